//! Adding the regularized step's face fluxes to a row of sums, each face being computed once.

use super::Block;
use super::workspace::{Buffer, Workspace};
use crate::grid::{Region, Row, Var, View};
use crate::scheme::{
    Parameters,
    face_flux::{capillary_heat, flux},
};
use crate::simd::{Real, five, kernel};
use std::marker::PhantomData;

pub struct Faces<V, const D: usize> {
    view: View<D>,
    parameters: Parameters,
    tile: Region,
    stride: isize,
    /// By axis, the fluxes through the low faces: along x a row for each conserved field, and
    /// along y and z the five of each vector together.
    low: [Row; 3],
    lanes: PhantomData<V>,
}

impl<V: Real, const D: usize> Faces<V, D> {
    pub fn new(block: &Block, workspace: &Workspace, tile: Region) -> Self {
        let low = [Buffer::FacesX, Buffer::FacesY, Buffer::FacesZ].map(|buffer| workspace.buffer(buffer));
        let stride = block.fields.layout.strides[1];
        Self { view: block.fields.view(), parameters: block.setup.parameters, tile, stride, low, lanes: PhantomData }
    }

    /// Rows must come in the tile's order, since each leaves its high faces for the next.
    pub fn apply(&self, y: isize, z: isize) {
        let low = [self.low[0], self.low[1], self.low[2].at((y - self.tile.start[1]) * 5 * self.stride)];
        self.low_faces::<0>(low[0], y, z);
        if D > 1 && y == self.tile.start[1] {
            self.low_faces::<1>(low[1], y, z);
        }
        if D > 2 && z == self.tile.start[2] {
            self.low_faces::<2>(low[2], y, z);
        }
        // One loop for each axis, so that none runs out of registers.
        match D {
            1 => self.subtract_outflow::<0, 0>(low, y, z),
            _ => self.subtract_outflow::<0, 1>(low, y, z),
        }
        if D > 2 {
            self.subtract_outflow::<2, 2>(low, y, z);
        }
    }

    #[inline(never)]
    fn low_faces<const AXIS: usize>(&self, to: Row, y: isize, z: isize) {
        kernel!(V, {
            let (view, parameters, stride) = (self.view, self.parameters, self.stride);
            for x in (0..self.tile.end[0] + isize::from(AXIS == 0)).step_by(V::LANES) {
                let flux = flux::<V, D>(&parameters, view.cell([x, y, z]).shifted(AXIS, -1), AXIS);
                five!(|v| to
                    .set(if AXIS == 0 { v as isize * stride + x } else { 5 * x + (v * V::LANES) as isize }, flux[v]));
            }
        });
    }

    /// Applies the fluxes along the axes `FIRST` to `LAST`.
    #[inline(never)]
    fn subtract_outflow<const FIRST: usize, const LAST: usize>(&self, low: [Row; 3], y: isize, z: isize) {
        kernel!(V, {
            let (view, parameters, stride) = (self.view, self.parameters, self.stride);
            for x in (0..self.tile.end[0]).step_by(V::LANES) {
                let cell = view.cell::<V>([x, y, z]);
                let high = if LAST > 0 { flux(&parameters, cell, LAST) } else { [V::zero(); 5] };
                let mut gains = five!(|v| {
                    let mut gain = V::splat(-0.0);
                    if FIRST == 0 {
                        let faces = low[0].at(v as isize * stride + x);
                        gain = faces.get::<V>(0) - faces.get::<V>(1);
                    }
                    if LAST > 0 {
                        let face = low[LAST].at(5 * x + (v * V::LANES) as isize);
                        gain = gain + (face.get::<V>(0) - high[v]);
                        face.set(0, high[v]);
                    }
                    gain
                });
                gains[4] = gains[4] + capillary_heat(&parameters, cell, gains[0]);
                five!(|v| cell.set(Var::SUMS[v], cell.get(Var::SUMS[v]) + gains[v]));
            }
        });
    }
}
