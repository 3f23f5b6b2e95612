//! What the regularized step's face fluxes bring to each cell, each face being computed once.
//! One vector is taken at a time: there are too few registers for two.

use crate::grid::{Cell, Region, Row};
use crate::scheme::Parameters;
use crate::scheme::axis::{RADIAL, radial_source, spreading};
use crate::scheme::face_flux::{capillary_heat, flux};
use crate::simd::{Real, five, kernel, three};
use crate::solver::block::Block;
use crate::solver::schedule::{Buffer, Scratch};

/// By axis, the five fluxes through the low faces of a row of cells. Each vector of cells leaves
/// its high faces there for the next, so they must come in the tile's order.
#[derive(Clone, Copy)]
pub struct FaceGains([Row; 3]);

impl FaceGains {
    /// For the row at `(y, z)` of `tile`, with the low faces that no earlier row has left.
    #[inline(always)]
    pub fn of_row<V: Real, const D: usize>(block: &Block, scratch: &Scratch, tile: Region, y: isize, z: isize) -> Self {
        let [along_x, along_y, plane] =
            [Buffer::FacesX, Buffer::FacesY, Buffer::FacesZ].map(|buffer| scratch.buffer(buffer));
        let faces = Self([along_x, along_y, plane.at((y - tile.start[1]) * 5 * block.fields.layout.strides[1])]);
        if D > 1 && y == tile.start[1] {
            faces.begin::<V, D, 1>(block, y - 1, z);
        }
        if D > 2 && z == tile.start[2] {
            faces.begin::<V, D, 2>(block, y, z - 1);
        }
        faces
    }

    /// Leaves the high faces of the row at `(y, z)`.
    #[inline(never)]
    fn begin<V: Real, const D: usize, const AXIS: usize>(self, block: &Block, y: isize, z: isize) {
        kernel!(V, {
            let (view, parameters) = (block.fields.view::<D>(), block.setup.parameters);
            for x in (0..block.fields.layout.cells[0]).step_by(V::LANES) {
                self.exchange(AXIS, x, flux::<V, D>(&parameters, view.cell([x, y, z]), AXIS));
            }
        });
    }

    /// Leaves the high face along x of `cell`, which lies just before the row.
    #[inline(always)]
    pub fn enter<V: Real, const D: usize>(self, parameters: &Parameters, cell: Cell<V, D>) {
        self.exchange(0, 0, flux::<V, D>(parameters, cell, 0));
    }

    /// Leaves `high`, and returns what was left before.
    #[inline(always)]
    fn exchange<V: Real>(self, axis: usize, x: isize, high: [V; 5]) -> [V; 5] {
        five!(|v| {
            let face = self.0[axis].moved::<V>((v * V::LANES) as isize + if axis == 0 { 0 } else { 5 * x });
            let before = face.get(0);
            face.set(0, high[v]);
            before
        })
    }

    /// What ρ, ρu and ρE of `cell`, at `x` in this row, gain through its faces.
    #[inline(always)]
    pub fn gains<V: Real, const D: usize>(self, parameters: &Parameters, cell: Cell<V, D>, x: isize) -> [V; 5] {
        let mut gains = [V::splat(-0.0); 5];
        three!(|axis| if axis < D {
            let high = flux(parameters, cell, axis);
            let before = self.exchange(axis, x, high);
            let low = five!(|v| if axis == 0 { high[v].after(before[v]) } else { before[v] });
            gains = five!(|v| (gains[v] + (low[v] - high[v])).pinned());
            if axis == 1 && parameters.has_axis::<D>() {
                let spread = spreading(cell, low, high);
                gains = five!(|v| gains[v] + if v == RADIAL { radial_source(parameters, cell) } else { -spread[v] });
            }
        });
        gains[4] = gains[4] + capillary_heat(parameters, cell, gains[0]);
        gains
    }
}
