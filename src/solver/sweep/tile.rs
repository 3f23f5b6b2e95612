//! The pass over a tile that collides, streams and sums, from the fields to [`Var::SUMS`].
//!
//! A tile collides the layer of cells around it too, and keeps only what lands inside. So tiles
//! share nothing that they write, a ghost layer is no different from another tile's edge, and a tile
//! can be cut short while it is swept. Sweeping several planes at once is slower.

use super::collided_cells::CollidedCells;
use super::row_update::RowUpdate;
use super::running_sums::Sums;
use super::streaming::Streaming;
use crate::grid::{Layout, Region, Var, View};
use crate::scheme::Collision;
use crate::scheme::record::NUMBERS;
use crate::simd::{Real, five, kernel};
use crate::solver::block::Block;
use crate::solver::schedule::{Buffer, PLANE_SUMS, Prefetch, Scratch, Worker, stretches};
use std::marker::PhantomData;
use std::ops::Range;

/// The most cells by which a plane grid prefetches ahead. Of a long row, the start would have left L2 by its turn.
const FURTHEST: isize = 512;

/// A sweep with the vector type `V` and the collision `C`.
pub struct Sweep<'a, V, C, const D: usize> {
    block: &'a Block,
    scratch: &'a Scratch,
    tile: Region,
    view: View<D>,
    collided: CollidedCells,
    /// By axis and side.
    walls: [[bool; 2]; 3],
    prefetch: Prefetch,
    types: PhantomData<(V, C)>,
}

impl<'a, V: Real, C: RowUpdate<V, D>, const D: usize> Sweep<'a, V, C, D> {
    /// Hands each layer to `swept` as soon as its sums are complete.
    pub fn run(block: &'a Block, worker: &'a Worker, tile: Region, swept: &mut dyn FnMut(Region)) {
        let mut sweep = Self {
            block,
            scratch: &worker.scratch,
            tile,
            view: block.fields.view(),
            collided: CollidedCells::new(worker.scratch.buffer(Buffer::Collided)),
            walls: block.walls(),
            prefetch: Prefetch::new::<D>(&block.fields, C::FACE_REACH, |var| {
                block.setup.uses(var) && !block.setup.is_still(var)
            }),
            types: PhantomData,
        };
        let outer = block.fields.layout.outer_axis();
        worker.progress.begin(tile);
        for layer in tile.grown(D, 1).start[outer].. {
            sweep.tile.end[outer] = worker.progress.advance(layer + 1);
            let grown = sweep.tile.grown(D, 1);
            if layer == grown.end[outer] {
                break;
            }
            sweep.layer(grown.layer(outer, layer));
            let complete = layer - isize::from(D > 1);
            if complete >= tile.start[outer] {
                swept(tile.layer(outer, complete));
            }
        }
    }

    /// Collides and streams the rows of `layer`.
    fn layer(&self, layer: Region) {
        let (&Self { block, tile, .. }, z) = (self, layer.start[2]);
        for y in layer.range(1) {
            let completed = [0, y - isize::from(D > 1), z - isize::from(D > 2)];
            let streaming = self.streaming(y, z, completed);
            for stretch in stretches(tile.range(0)) {
                streaming.update.prepare(&block.setup.parameters, &self.view, stretch.clone(), [y, z]);
                self.stretch(&streaming, stretch, y, z);
            }
            if tile.contains(completed) {
                let [_, y, z] = completed;
                block.halos.density.fill_row(|_| block.fields.row(Var::SUMS[0], y, z));
            }
        }
    }

    /// The row that is swept after the one at `(y, z)`.
    #[inline(always)]
    fn after(&self, y: isize, z: isize) -> (isize, isize) {
        if D > 2 && y == self.tile.end[1] { (self.tile.start[1] - 1, z + 1) } else { (y + 1, z) }
    }

    /// A row just outside the collided ones that is first read after the one at `(y, z)`.
    #[inline(always)]
    fn outside(&self, y: isize, z: isize) -> Option<(isize, isize)> {
        let Region { start, end } = self.tile;
        if D > 2 && y == end[1] {
            Some((start[1] - 2, z + 1))
        } else {
            (D > 2 && C::FACE_REACH > 0 && y + 2 == end[1]).then_some((end[1] + 1, z))
        }
    }

    #[inline(always)]
    fn streaming(&self, y: isize, z: isize, completed: [isize; 3]) -> Streaming<V, C, D> {
        let (tile, scratch, stride) = (self.tile, self.scratch, self.block.fields.layout.strides[1]);
        let update = C::begin(self.block, scratch, tile, y, z);
        let plane_row = scratch.buffer(Buffer::PlaneSums).at((completed[1] - tile.start[1]) * stride * PLANE_SUMS);
        let has_axis = C::FACE_REACH > 0 && self.block.setup.parameters.has_axis::<D>();
        let rings = has_axis.then(|| Sums::<V>::rings((y + self.block.owned.start[1]) as f64 + 0.5));
        let [_, y, z] = completed;
        Streaming {
            rings,
            moves_along_z: C::FACE_REACH == 0 || self.block.setup.parameters.moves::<D>(2),
            update,
            collided: self.collided,
            lanes: PhantomData,
            row_sums: scratch.buffer(Buffer::RowSums),
            plane_sums: tile.range(1).contains(&y).then_some(plane_row),
            sums: if tile.contains(completed) {
                Some(five!(|v| self.block.fields.row(Var::SUMS[v], y, z)))
            } else {
                None
            },
        }
    }

    /// Collides and streams a `stretch` of the row at `(y, z)`. Behind a wall, the mirror image of the row inside collides.
    #[inline(never)]
    fn stretch(&self, streaming: &Streaming<V, C, D>, stretch: Range<isize>, y: isize, z: isize) {
        let (Layout { cells, strides, .. }, walls) = (self.block.fields.layout, self.walls);
        let inside = |axis: usize, i: isize| match walls[axis] {
            [true, _] if i < 0 => 0,
            [_, true] if i == cells[axis] => i - 1,
            _ => i,
        };
        let source = [inside(1, y), inside(2, z)];
        let mirrored = [false, source[0] != y, source[1] != z];
        let has_wall = mirrored[1] | mirrored[2] | walls[0][0] | walls[0][1];
        let (lanes, (next_y, next_z), outside) = (V::LANES as isize, self.after(y, z), self.outside(y, z));
        let next =
            if D == 2 { y * strides[1] + strides[1].min(FURTHEST) } else { next_y * strides[1] + next_z * strides[2] };
        kernel!(V, {
            let (view, parameters, streaming) = (self.view, self.block.setup.parameters, *streaming);
            // Streaming needs one cell more on either side; a further vector's lead lets the stores settle.
            // The vector before the row serves the ghosts.
            let mut x = if stretch.start == 0 { -3 * lanes } else { stretch.start };
            while x < stretch.end {
                let collided = x + 2 * lanes;
                self.prefetch.fetch::<V, 0>(next, x);
                if collided <= cells[0] {
                    let cell = view.cell([collided, source[0], source[1]]);
                    C::Collided::collide(&parameters, cell, streaming.collided.at(collided));
                    if has_wall {
                        self.reflect(collided..collided + lanes, mirrored);
                    }
                }
                self.prefetch.fetch::<V, 1>(next, x);
                if let Some((y, z)) = outside {
                    self.prefetch.fetch_outside(view.cell::<V>([x, y, z]));
                }
                if x >= 0 {
                    streaming.mass(x, x - stretch.start);
                    self.prefetch.fetch::<V, 2>(next, x);
                    C::prefetch(view.cell([x, next_y, next_z]), &parameters);
                    streaming.energy(x, x - stretch.start);
                }
                x += lanes;
            }
        });
    }

    /// Turns those of the newly `collided` cells that lie behind a wall into mirror images.
    #[cold]
    #[inline(never)]
    fn reflect(&self, collided: Range<isize>, mirrored: [bool; 3]) {
        let reflect = |from: isize, to: isize, axis: usize| {
            let [cell, image] = [from, to].map(|x| self.collided.at::<f64>(x));
            for number in 0..NUMBERS {
                image.set(number, if C::Collided::is_odd(number, axis) { -cell.get(number) } else { cell.get(number) });
            }
        };
        for axis in (1..D).filter(|&axis| mirrored[axis]) {
            collided.clone().for_each(|x| reflect(x, x, axis));
        }
        let ([low, high], cells) = (self.walls[0], self.block.fields.layout.cells[0]);
        if low && collided.contains(&0) {
            reflect(0, -1, 0);
        }
        if high && collided.contains(&cells) {
            reflect(cells - 1, cells, 0);
        }
    }
}
