//! Adding the regularized step's face fluxes to a row of sums, each face being computed once.

use super::Block;
use super::workspace::{Buffer, Workspace};
use crate::grid::{Region, Row, Var, View};
use crate::scheme::{Parameters, face_flux::flux};
use crate::simd::{Real, five, kernel, three};
use std::marker::PhantomData;

pub struct Faces<V, const D: usize> {
    view: View<D>,
    parameters: Parameters,
    tile: Region,
    stride: isize,
    /// By axis, the fluxes through the low faces: five rows for each row of cells.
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
        self.subtract_outflow(low, y, z);
    }

    #[inline(never)]
    fn low_faces<const AXIS: usize>(&self, to: Row, y: isize, z: isize) {
        kernel!(V, {
            let (view, parameters, stride) = (self.view, self.parameters, self.stride);
            for x in (0..self.tile.end[0] + isize::from(AXIS == 0)).step_by(V::LANES) {
                let flux = flux::<V, D>(&parameters, view.cell([x, y, z]).shifted(AXIS, -1), AXIS);
                five!(|v| to.set(v as isize * stride + x, flux[v]));
            }
        });
    }

    #[inline(never)]
    fn subtract_outflow(&self, low: [Row; 3], y: isize, z: isize) {
        kernel!(V, {
            let (view, parameters, stride) = (self.view, self.parameters, self.stride);
            for x in (0..self.tile.end[0]).step_by(V::LANES) {
                let cell = view.cell::<V>([x, y, z]);
                let mut sums = five!(|v| cell.get(Var::SUMS[v]));
                three!(|axis| if axis < D {
                    let faces = five!(|v| low[axis].at(v as isize * stride + x));
                    let high = if axis == 0 { five!(|v| faces[v].get(1)) } else { flux(&parameters, cell, axis) };
                    five!(|v| {
                        sums[v] = sums[v] + (faces[v].get::<V>(0) - high[v]);
                        if axis > 0 {
                            faces[v].set(0, high[v]);
                        }
                    });
                });
                five!(|v| cell.set(Var::SUMS[v], sums[v]));
            }
        });
    }
}
