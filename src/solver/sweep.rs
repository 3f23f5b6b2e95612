//! The pass over a tile that collides, streams and sums, from the fields to [`Var::SUMS`].
//!
//! A tile collides the layer of cells around it too, and keeps only what lands inside. So tiles
//! share nothing that they write, and a ghost layer is no different from another tile's edge.

use super::Block;
use super::faces::Faces;
use super::populations::Populations;
use super::streaming::{Chunk, Destination, Stored};
use super::workspace::{Buffer, CHUNK, PLANE_SUMS, Workspace};
use crate::grid::{Arrays, Region, Side, Var, View};
use crate::scheme::{Collision, CollisionKind};
use crate::simd::{MAX_LANES, Real, five, kernel, three};
use std::marker::PhantomData;
use std::ops::Range;

/// A sweep with the vector type `V` and the collision `C`; `S` is that collision on single cells.
pub struct Sweep<'a, V, C, S, const D: usize> {
    block: &'a Block,
    workspace: &'a Workspace,
    view: View<D>,
    chunk: Chunk,
    types: PhantomData<(V, C, S)>,
}

impl<'a, V: Real, C: Collision<V, D>, S: Collision<f64, D>, const D: usize> Sweep<'a, V, C, S, D> {
    /// How far the collisions run ahead of the streaming, which needs one cell on either side.
    const LEAD: isize = if V::LANES < 2 { 2 } else { V::LANES as isize };

    pub fn run(block: &'a Block, workspace: &'a Workspace) {
        let chunk = Chunk(workspace.buffer(Buffer::Chunk));
        let sweep = Self { block, workspace, view: block.fields.view(), chunk, types: PhantomData };
        for &tile in &workspace.tiles {
            let faces = Faces::<V, D>::new(block, workspace, tile);
            for (y, z) in tile.grown(D, 1).rows() {
                let completed = [0, y - isize::from(D > 1), z - isize::from(D > 2)];
                sweep.row(&sweep.destination(tile, y, z, completed), y, z);
                if tile.contains(completed) {
                    let [_, y, z] = completed;
                    if C::KIND == CollisionKind::Regularized {
                        faces.apply(y, z);
                    }
                    block.halos.density.fill_row(|_| block.fields.row(Var::SUMS[0], y, z));
                }
            }
        }
    }

    fn destination(&self, tile: Region, y: isize, z: isize, completed: [isize; 3]) -> Destination {
        let (workspace, stride) = (self.workspace, self.block.fields.layout.strides[1]);
        let spare = workspace.buffer(Buffer::Rows).at(MAX_LANES as isize);
        let mut stored = Stored { rows: [[spare; 3]; 3], stride, carry: workspace.buffer(Buffer::Carry) };
        if let Some(populations) = &self.block.populations {
            self.claim(populations, &mut stored, tile, y, z);
        }
        let plane_row = workspace.buffer(Buffer::PlaneSums).at((completed[1] - tile.start[1]) * stride * PLANE_SUMS);
        Destination {
            stored,
            row_sums: workspace.buffer(Buffer::RowSums),
            plane_sums: tile.range(1).contains(&completed[1]).then_some(plane_row),
            sums: tile
                .contains(completed)
                .then(|| five!(|v| self.block.fields.row(Var::SUMS[v], completed[1], completed[2]))),
        }
    }

    /// Points `stored` at those populations of a row that land in `tile`, and fills their ghosts along x.
    fn claim(&self, populations: &Populations, stored: &mut Stored, tile: Region, y: isize, z: isize) {
        let lands =
            three!(|j| three!(|k| tile.contains([0, y + populations.velocity(1, j), z + populations.velocity(2, k)])));
        stored.rows =
            three!(|j| three!(|k| if lands[j][k] { populations.ring_row(j, k, y, z) } else { stored.rows[j][k] }));
        for pair in
            self.block.halos.populations.ghosts[0].iter().filter(|pair| lands[pair[0].id / 3 % 3][pair[0].id % 3])
        {
            for side in Side::BOTH {
                pair[side as usize].fill_end(side, tile.end[0], 1, |id| populations.row_of(id, y, z));
            }
        }
    }

    /// Collides and streams the row at `(y, z)`. Behind a wall, the mirror image of the row inside collides.
    fn row(&self, destination: &Destination, y: isize, z: isize) {
        let (cells, walls) = (self.block.fields.layout.cells, &self.block.walls);
        let inside = |axis: usize, i: isize| match walls[axis] {
            [Some(_), _] if i < 0 => 0,
            [_, Some(_)] if i == cells[axis] => i - 1,
            _ => i,
        };
        let source = [0, inside(1, y), inside(2, z)];
        let mirrored = [false, source[1] != y, source[2] != z];
        let padded = (cells[0] as usize).next_multiple_of(V::LANES) as isize;
        for start in (0..padded).step_by(CHUNK as usize) {
            // The chunk holds the cell `start` − 1 at index 0.
            let length = CHUNK.min(padded - start);
            let fresh = if start == 0 { 0 } else { Self::LEAD }..length + Self::LEAD;
            self.collide(fresh.clone(), [start - 1, source[1], source[2]]);
            for axis in (1..D).filter(|&axis| mirrored[axis]) {
                fresh.clone().for_each(|index| self.reflect(index, index, axis));
            }
            if walls[0][0].is_some() && start == 0 {
                self.reflect(1, 0, 0);
            }
            if walls[0][1].is_some() && start + length == padded {
                self.reflect(cells[0] - start, cells[0] - start + 1, 0);
            }
            self.stream(destination, start, length);
        }
    }

    /// Collides the cells at `indices` after `first`. Indices below them take over the last chunk's end.
    #[inline(never)]
    fn collide(&self, indices: Range<isize>, [x, y, z]: [isize; 3]) {
        kernel!(V, {
            let (view, chunk, parameters) = (self.view, self.chunk, self.block.setup.parameters);
            for index in (0..indices.start).step_by(V::LANES) {
                chunk.set(index, chunk.get::<V, C, D>(CHUNK + index));
            }
            for index in indices.step_by(V::LANES) {
                chunk.set(index, C::collide(&parameters, view.cell([x + index, y, z])));
            }
        });
    }

    fn reflect(&self, from: isize, to: isize, axis: usize) {
        let mut cell: S = self.chunk.get(from);
        cell.mirror(axis);
        self.chunk.set(to, cell);
    }

    #[inline(never)]
    fn stream(&self, destination: &Destination, start: isize, length: isize) {
        kernel!(V, {
            let (destination, chunk) = (*destination, self.chunk);
            if C::KIND == CollisionKind::Bgk && start == 0 {
                destination.stored.begin::<V, D>();
            }
            for index in (0..length).step_by(V::LANES) {
                destination.stream_mass::<V, C, D>(chunk, index, start + index);
                destination.stream_energy::<V, C, D>(chunk, index, start + index);
            }
        });
    }
}
