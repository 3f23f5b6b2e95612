//! The pass over a tile that collides, streams and sums, from the fields to [`Var::SUMS`].
//!
//! A tile collides the layer of cells around it too, and keeps only what lands inside. So tiles
//! share nothing that they write, a ghost layer is no different from another tile's edge, and a tile
//! can be cut short while it is swept; see [`super::front`].

use super::Block;
use super::ahead::Ahead;
use super::faces::Faces;
use super::populations::Populations;
use super::stored::Stored;
use super::streaming::Destination;
use super::window::Window;
use super::workspace::{Buffer, PLANE_SUMS, STAGGER, Workspace};
use crate::grid::{Region, Var, View};
use crate::scheme::record::NUMBERS;
use crate::scheme::{Collision, CollisionKind, Parameters};
use crate::simd::{MAX_LANES, Real, five, kernel, three};
use std::marker::PhantomData;
use std::ops::Range;

/// A sweep with the vector type `V` and the collision `C`.
pub struct Sweep<'a, V, C, const D: usize> {
    block: &'a Block,
    workspace: &'a Workspace,
    tile: Region,
    view: View<D>,
    window: Window,
    /// By axis and side.
    walls: [[bool; 2]; 3],
    ahead: Ahead,
    types: PhantomData<(V, C)>,
}

impl<'a, V: Real, C: Collision<V, D>, const D: usize> Sweep<'a, V, C, D> {
    pub fn run(block: &'a Block, workspace: &'a Workspace, tile: Region) {
        let window = Window::new(workspace.buffer(Buffer::Window));
        let mut sweep = Self {
            block,
            workspace,
            tile,
            view: block.fields.view(),
            window,
            walls: block.has_walls(),
            ahead: Ahead::new::<D>(block),
            types: PhantomData,
        };
        let outer = D.max(2) - 1;
        workspace.front.begin(tile);
        for layer in tile.grown(D, 1).start[outer].. {
            sweep.tile.end[outer] = workspace.front.advance(layer + 1);
            let grown = sweep.tile.grown(D, 1);
            if layer == grown.end[outer] {
                break;
            }
            sweep.layer(grown.layer(outer, layer));
        }
    }

    /// Collides and streams the rows of `layer`.
    #[inline(never)]
    fn layer(&self, layer: Region) {
        kernel!(V, {
            let (&Self { block, workspace, tile, view, .. }, parameters) = (self, self.block.setup.parameters);
            let z = layer.start[2];
            for y in layer.range(1) {
                let completed = [0, y - isize::from(D > 1), z - isize::from(D > 2)];
                let has_faces = C::KIND == CollisionKind::Regularized && tile.contains([0, y, z]);
                let faces = if has_faces { Some(Faces::of_row::<V, D>(block, workspace, tile, y, z)) } else { None };
                self.row(&view, &parameters, self.destination(y, z, completed), faces, y, z);
                if tile.contains(completed) {
                    let [_, y, z] = completed;
                    block.halos.density.fill_row(|_| block.fields.row(Var::SUMS[0], y, z));
                }
            }
        });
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
            (D > 2 && C::KIND == CollisionKind::Regularized && y + 2 == end[1]).then_some((end[1] + 1, z))
        }
    }

    #[inline(always)]
    fn destination(&self, y: isize, z: isize, completed: [isize; 3]) -> Destination {
        let (tile, workspace, stride) = (self.tile, self.workspace, self.block.fields.layout.strides[1]);
        let spare = workspace.buffer(Buffer::Rows).at(MAX_LANES as isize);
        let rows = three!(|j| three!(|k| spare.at(STAGGER * (3 * j + k) as isize)));
        let mut stored = Stored { rows, next: rows, sources: [[0; 3]; 2], cells: tile.end[0] };
        if let (CollisionKind::Bgk, Some(populations)) = (C::KIND, &self.block.populations) {
            stored.sources = populations.sources();
            self.claim(populations, &mut stored, y, z);
        }
        let plane_row = workspace.buffer(Buffer::PlaneSums).at((completed[1] - tile.start[1]) * stride * PLANE_SUMS);
        let [_, y, z] = completed;
        Destination {
            stored,
            row_sums: workspace.buffer(Buffer::RowSums),
            plane_sums: tile.range(1).contains(&y).then_some(plane_row),
            sums: if tile.contains(completed) {
                Some(five!(|v| self.block.fields.row(Var::SUMS[v], y, z)))
            } else {
                None
            },
        }
    }

    /// Points `stored` at those populations of a row that land in `tile`, and fills their ghosts along x.
    #[inline(never)]
    fn claim(&self, populations: &Populations, stored: &mut Stored, y: isize, z: isize) {
        let tile = self.tile;
        // By axis and index, the cells whose populations land in the tile.
        let [along_y, along_z] = [1, 2].map(|axis| {
            three!(|i| {
                let velocity = if axis < D { i as isize - 1 } else { 0 };
                tile.start[axis] - velocity..tile.end[axis] - velocity
            })
        });
        stored.rows = three!(|j| three!(|k| {
            let lands = along_y[j].contains(&y) && along_z[k].contains(&z);
            if lands { populations.ring_row(j, k, y, z) } else { stored.rows[j][k] }
        }));
        stored.next = three!(|j| {
            let (y, z) = if y + 1 < along_y[j].end { (y + 1, z) } else { (along_y[j].start, (z + 1).min(tile.end[2])) };
            three!(|k| populations.ring_row(j, k, y, z))
        });
        let rows = stored.by_id();
        self.block.halos.populations.fill_row(|id| rows.as_flattened().as_flattened().as_flattened()[id]);
    }

    /// Collides and streams the row at `(y, z)`. Behind a wall, the mirror image of the row inside collides.
    #[inline(always)]
    fn row(
        &self,
        view: &View<D>,
        parameters: &Parameters,
        destination: Destination,
        faces: Option<Faces>,
        y: isize,
        z: isize,
    ) {
        let (cells, walls) = (self.block.fields.layout.cells, self.walls);
        let inside = |axis: usize, i: isize| match walls[axis] {
            [true, _] if i < 0 => 0,
            [_, true] if i == cells[axis] => i - 1,
            _ => i,
        };
        let source = [inside(1, y), inside(2, z)];
        let mirrored = [false, source[0] != y, source[1] != z];
        let has_wall = mirrored[1] | mirrored[2] | walls[0][0] | walls[0][1];
        let (window, lanes, (next_y, next_z)) = (self.window, V::LANES as isize, self.after(y, z));
        let next = next_y * self.block.fields.layout.strides[1] + next_z * self.block.fields.layout.strides[2];
        let outside = self.outside(y, z);
        // Streaming needs one cell more on either side; a further vector's lead lets the stores settle.
        // The vector before the row serves the ghosts and the first face.
        for x in (-3 * lanes..cells[0]).step_by(V::LANES) {
            let collided = x + 2 * lanes;
            if collided <= cells[0] {
                C::collide(parameters, view.cell([collided, source[0], source[1]]), window.at(collided));
                if has_wall {
                    self.reflect(collided..collided + lanes, mirrored);
                }
            }
            if x < -lanes {
                continue;
            }
            self.ahead.fetch_fields(next + x);
            if let Some((y, z)) = outside {
                self.ahead.fetch_outside(view.cell::<V>([x, y, z]));
            }
            if x < 0 {
                if let Some(faces) = faces {
                    faces.enter::<V, D>(parameters, view.cell([x, y, z]));
                }
                if C::KIND == CollisionKind::Bgk {
                    destination.stored.fetch_ghosts::<D>();
                }
                continue;
            }
            let gains = match faces {
                Some(faces) => faces.gains(parameters, view.cell([x, y, z]), x),
                None => [V::splat(-0.0); 5],
            };
            destination.stream_mass::<V, C, D>(window, x, gains);
            self.ahead.fetch_sums(next + x);
            if C::KIND == CollisionKind::Bgk && D > 2 {
                self.ahead.fetch_flushed(view.cell::<V>([x, next_y, next_z]));
            }
            destination.stream_energy::<V, C, D>(window, x, gains[4]);
        }
    }

    /// Turns those of the newly `collided` cells that lie behind a wall into mirror images.
    #[cold]
    #[inline(never)]
    fn reflect(&self, collided: Range<isize>, mirrored: [bool; 3]) {
        let reflect = |from: isize, to: isize, axis: usize| {
            let [cell, image] = [from, to].map(|x| self.window.at::<f64>(x));
            for number in 0..NUMBERS {
                image.set(number, if C::is_odd(number, axis) { -cell.get(number) } else { cell.get(number) });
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
