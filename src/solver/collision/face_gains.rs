//! What the regularized step's face fluxes bring to each cell, each face being computed once.
//!
//! A stretch of a row is taken one axis at a time, in loops of their own, which keep their addresses in registers.

use crate::grid::{Cell, Region, Row};
use crate::scheme::Parameters;
use crate::scheme::axis::{RADIAL, radial_source, spreading};
use crate::scheme::face_flux::{capillary_heat, flux};
use crate::simd::{MAX_LANES, Real, five, kernel};
use crate::solver::block::Block;
use crate::solver::schedule::{Buffer, GAINS_STRETCH, Scratch};

/// For one row of cells. Each row leaves its high faces for the next, so they must come in the tile's order.
#[derive(Clone, Copy)]
pub struct FaceGains {
    /// Along y and z, the five fluxes through the low faces.
    low: [Row; 2],
    /// Of the present stretch.
    gains: Row,
    cells: isize,
}

impl FaceGains {
    /// For the row at `(y, z)` of `tile`, with the low faces that no earlier row has left.
    #[inline(always)]
    pub fn of_row<V: Real, const D: usize>(block: &Block, scratch: &Scratch, tile: Region, y: isize, z: isize) -> Self {
        let [along_y, plane, gains] =
            [Buffer::FacesY, Buffer::FacesZ, Buffer::Gains].map(|buffer| scratch.buffer(buffer));
        let along_z = plane.moved::<V>((y - tile.start[1]) * 5 * block.fields.layout.strides[1]);
        let faces =
            Self { low: [along_y, along_z], gains: gains.moved::<V>(5 * MAX_LANES as isize), cells: tile.end[0] };
        if (D > 1 && y == tile.start[1]) || (D > 2 && z == tile.start[2]) {
            let (view, parameters) = (block.fields.view::<D>(), &block.setup.parameters);
            for x in (0..faces.cells).step_by(GAINS_STRETCH as usize) {
                if const { D > 1 } && y == tile.start[1] {
                    faces.add::<V, D, 1>(parameters, view.cell([x, y - 1, z]), x);
                }
                if const { D > 2 } && z == tile.start[2] {
                    faces.add::<V, D, 2>(parameters, view.cell([x, y, z - 1]), x);
                }
            }
        }
        faces
    }

    /// Adds what passes the faces along `AXIS` to the gains of the stretch that begins with `first`, at `start`. Along x, it starts them.
    #[inline(never)]
    fn add<V: Real, const D: usize, const AXIS: usize>(self, parameters: &Parameters, first: Cell<V, D>, start: isize) {
        kernel!(V, {
            let (view, parameters, lanes) = (first.as_origin(), *parameters, V::LANES as isize);
            let (low, mut before) = (self.low[AXIS.max(1) - 1].moved::<V>(5 * start), [V::zero(); 5]);
            for x in (if AXIS == 0 { -lanes } else { 0 }..GAINS_STRETCH.min(self.cells - start)).step_by(V::LANES) {
                let (cell, gains, faces) =
                    (view.cell::<V>([x, 0, 0]), self.gains.moved::<V>(5 * x), low.moved::<V>(5 * x));
                let high = flux(&parameters, cell, AXIS);
                let low = five!(|v| if AXIS == 0 { high[v].after(before[v]) } else { faces.get(v as isize * lanes) });
                let mut gained = five!(|v| if AXIS == 0 {
                    low[v] - high[v]
                } else {
                    gains.get::<V>(v as isize * lanes) + (low[v] - high[v])
                });
                if AXIS == 1 && parameters.has_axis::<D>() {
                    let spread = spreading(cell, low, high);
                    gained =
                        five!(|v| gained[v] + if v == RADIAL { radial_source(&parameters, cell) } else { -spread[v] });
                }
                five!(|v| if v != 3 || parameters.moves::<D>(2) {
                    gains.set(v as isize * lanes, gained[v]);
                    if AXIS > 0 {
                        faces.set(v as isize * lanes, high[v]);
                    }
                });
                before = high;
            }
        });
    }

    /// What ρ, ρu and ρE of `cell`, at `x` in this row, gain through its faces. The cells must come in their order.
    #[inline(always)]
    pub fn gains<V: Real, const D: usize>(self, parameters: &Parameters, cell: Cell<V, D>, x: isize) -> [V; 5] {
        let within = x & (GAINS_STRETCH - 1);
        if within == 0 {
            self.add::<V, D, 0>(parameters, cell, x);
            if const { D > 1 } {
                self.add::<V, D, 1>(parameters, cell, x);
            }
            if const { D > 2 } {
                self.add::<V, D, 2>(parameters, cell, x);
            }
        }
        let mut gains = five!(|v| self.gains.get::<V>(5 * within + (v * V::LANES) as isize));
        gains[4] = gains[4] + capillary_heat(parameters, cell, gains[0]);
        gains
    }
}
