//! What the regularized step's face fluxes bring to each cell, each face being computed once.
//!
//! A stretch of a row is taken one axis and one kind of face at a time, in loops short enough to stay in registers.

use crate::grid::{Region, Row, View};
use crate::scheme::Parameters;
use crate::scheme::axis::{RADIAL, radial_source, spreading};
use crate::scheme::face_flux::{capillary_heat, flux_of, warmth};
use crate::simd::{MAX_LANES, Real, five, kernel, unrolled};
use crate::solver::block::Block;
use crate::solver::schedule::{Buffer, Scratch};
use std::ops::Range;

/// For one row of cells. Each row leaves its high faces for the next, so they must come in the tile's order.
#[derive(Clone, Copy)]
pub struct FaceGains {
    /// Along y and z, the five fluxes through the low and the high faces.
    faces: [[Row; 2]; 2],
    /// Of the present stretch. They take the place of its fluxes along x.
    gains: Row,
    /// Along y and z, whether no earlier row has left the low faces.
    is_first: [bool; 2],
    /// A row outside the tile has no faces. What it gains is never used.
    is_inside: bool,
}

impl FaceGains {
    /// For the row at `(y, z)` of `tile`.
    #[inline(always)]
    pub fn of_row<V: Real>(block: &Block, scratch: &Scratch, tile: Region, y: isize, z: isize) -> Self {
        // Each buffer is a ring with one row to spare: the high faces go where the low ones of the row before were.
        let ring = |buffer: Buffer, high: isize, rows: isize| {
            let row = |i: isize| {
                scratch.buffer(buffer).moved::<V>(i.rem_euclid(rows + 1) * 5 * block.fields.layout.strides[1])
            };
            [row(high + 1), row(high)]
        };
        Self {
            faces: [ring(Buffer::FacesY, y, 1), ring(Buffer::FacesZ, y - z, tile.end[1] - tile.start[1])],
            gains: scratch.buffer(Buffer::Gains).moved::<V>(5 * MAX_LANES as isize),
            is_first: [y == tile.start[1], z == tile.start[2]],
            is_inside: tile.contains([0, y, z]),
        }
    }

    /// Finds the gains of a `stretch` of this row, which lies at `[y, z]`.
    #[inline(always)]
    pub fn find<V: Real, const D: usize>(
        &self,
        parameters: &Parameters,
        view: &View<D>,
        stretch: Range<isize>,
        [y, z]: [isize; 2],
    ) {
        if !self.is_inside {
            return;
        }
        let (gains, lead) = (self.gains.moved::<V>(-5 * stretch.start), stretch.start - V::LANES as isize);
        if const { D > 2 } {
            for side in usize::from(!self.is_first[1])..2 {
                fluxes::<V, D, 2>(parameters, view, stretch.clone(), [y, z + side as isize - 1], self.faces[1][side]);
            }
        }
        if const { D > 1 } {
            for side in usize::from(!self.is_first[0])..2 {
                fluxes::<V, D, 1>(parameters, view, stretch.clone(), [y + side as isize - 1, z], self.faces[0][side]);
            }
        }
        fluxes::<V, D, 0>(parameters, view, lead..stretch.end, [y, z], gains);
        balance::<V, D>(parameters, view, stretch, [y, z], gains, &self.faces);
    }

    /// What the conserved field `v` gains, so far `within` that stretch.
    #[inline(always)]
    pub fn gain<V: Real>(&self, v: usize, within: isize) -> V {
        self.gains.moved::<V>(5 * within).get((v * V::LANES) as isize)
    }
}

/// The five values of the vector at `x` of `row`.
#[inline(always)]
fn values<V: Real>(row: Row, x: isize) -> [V; 5] {
    five!(|v| row.moved::<V>(5 * x).get((v * V::LANES) as isize))
}

/// Sets them, but for the momentum along z where nothing `moves_along_z`.
#[inline(always)]
fn set_values<V: Real>(row: Row, x: isize, values: [V; 5], moves_along_z: bool) {
    five!(|v| if v != 3 || moves_along_z {
        row.moved::<V>(5 * x).set((v * V::LANES) as isize, values[v]);
    });
}

/// Leaves in `faces` the fluxes through the faces after some `cells` of the row at `[y, z]`, along `AXIS`.
#[inline(always)]
fn fluxes<V: Real, const D: usize, const AXIS: usize>(
    parameters: &Parameters,
    view: &View<D>,
    cells: Range<isize>,
    row: [isize; 2],
    faces: Row,
) {
    if fluxes_of::<V, D, AXIS, false>(parameters, view, cells.clone(), row, faces) {
        fluxes_of::<V, D, AXIS, true>(parameters, view, cells, row, faces);
    }
}

/// The same for the warm faces, or after them for the `COLD` ones. Returns whether it has met one of the other kind.
#[inline(never)]
fn fluxes_of<V: Real, const D: usize, const AXIS: usize, const COLD: bool>(
    parameters: &Parameters,
    view: &View<D>,
    cells: Range<isize>,
    [y, z]: [isize; 2],
    faces: Row,
) -> bool {
    kernel!(V, {
        let (view, parameters, mut has_others) = (*view, *parameters, false);
        let (mut next, has_interfaces) = (cells.start, COLD || parameters.has_interfaces());
        while next < cells.end {
            let (x, cell) = (next, view.cell::<V>([next, y, z]));
            next += V::LANES as isize;
            if has_interfaces {
                let warmth = warmth(&parameters, cell, AXIS);
                if !COLD && warmth.any_negative() {
                    has_others = true;
                    if !(-warmth - V::TINY).any_negative() {
                        continue;
                    }
                } else if COLD && !warmth.any_negative() {
                    continue;
                }
            }
            let mut flux = flux_of::<V, D, COLD>(&parameters, cell, AXIS);
            if COLD {
                let (coldness, warm) = (-warmth(&parameters, cell, AXIS), values(faces, x));
                if (coldness - V::TINY).any_negative() {
                    flux = five!(|v| coldness.if_positive(flux[v], warm[v]));
                }
            }
            set_values(faces, x, flux, parameters.moves::<D>(2));
        }
        has_others
    })
}

/// Turns the fluxes along x in `gains`, and those of the other `faces`, into what some `cells` of the row at `[y, z]` gain.
#[inline(never)]
fn balance<V: Real, const D: usize>(
    parameters: &Parameters,
    view: &View<D>,
    cells: Range<isize>,
    [y, z]: [isize; 2],
    gains: Row,
    faces: &[[Row; 2]; 2],
) {
    kernel!(V, {
        let (view, parameters, faces, mut x) = (*view, *parameters, *faces, cells.start);
        let mut before = values::<V>(gains, x - V::LANES as isize);
        while x < cells.end {
            let (cell, high) = (view.cell::<V>([x, y, z]), values::<V>(gains, x));
            let mut gained = five!(|v| high[v].after(before[v]) - high[v]);
            unrolled!([1, 2], |axis| if axis < D {
                let (low, high) = (values::<V>(faces[axis - 1][0], x), values::<V>(faces[axis - 1][1], x));
                gained = five!(|v| gained[v] + (low[v] - high[v]));
                if parameters.has_axis::<D>() {
                    let spread = spreading(cell, low, high);
                    gained =
                        five!(|v| gained[v] + if v == RADIAL { radial_source(&parameters, cell) } else { -spread[v] });
                }
            });
            gained[4] = gained[4] + capillary_heat(&parameters, cell, gained[0]);
            set_values(gains, x, gained, parameters.moves::<D>(2));
            (x, before) = (x + V::LANES as isize, high);
        }
    });
}
