//! The pass over a tile that collides, streams and sums, from the fields to [`Var::SUMS`].
//!
//! A tile collides the layer of cells around it too, and keeps only what lands inside. So tiles
//! share nothing that they write, and a ghost layer is no different from another tile's edge.

use super::Block;
use super::ahead::Ahead;
use super::faces::Faces;
use super::populations::{Population, Populations};
use super::stored::Stored;
use super::streaming::Destination;
use super::window::Window;
use super::workspace::{Buffer, PLANE_SUMS, Workspace};
use crate::grid::{Region, Side, Var, View};
use crate::scheme::{Collision, CollisionKind};
use crate::simd::{MAX_LANES, Real, five, kernel, three};
use std::marker::PhantomData;
use std::ops::Range;

/// A sweep with the vector type `V` and the collision `C`; `S` is that collision on single cells.
pub struct Sweep<'a, V, C, S, const D: usize> {
    block: &'a Block,
    workspace: &'a Workspace,
    tile: Region,
    view: View<D>,
    window: Window,
    /// By axis and side.
    walls: [[bool; 2]; 3],
    ahead: Ahead,
    types: PhantomData<(V, C, S)>,
}

impl<'a, V: Real, C: Collision<V, D>, S: Collision<f64, D>, const D: usize> Sweep<'a, V, C, S, D> {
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
            grown.layer(outer, layer).rows().for_each(|(y, z)| sweep.pass(y, z));
        }
    }

    fn pass(&self, y: isize, z: isize) {
        let Self { block, workspace, tile, .. } = *self;
        let completed = [0, y - isize::from(D > 1), z - isize::from(D > 2)];
        let has_faces = C::KIND == CollisionKind::Regularized && tile.contains([0, y, z]);
        let faces = has_faces.then(|| Faces::of_row::<V, D>(block, workspace, tile, y, z));
        self.row(&self.destination(y, z, completed), faces, y, z);
        if tile.contains(completed) {
            let [_, y, z] = completed;
            block.halos.density.fill_row(|_| block.fields.row(Var::SUMS[0], y, z));
        }
    }

    fn destination(&self, y: isize, z: isize, completed: [isize; 3]) -> Destination {
        let (tile, workspace, stride) = (self.tile, self.workspace, self.block.fields.layout.strides[1]);
        let spare = workspace.buffer(Buffer::Rows).at(MAX_LANES as isize);
        let mut stored =
            Stored { rows: [[spare; 3]; 3], next: [[spare; 3]; 3], stride, carry: workspace.buffer(Buffer::Carry) };
        if let Some(populations) = &self.block.populations {
            self.claim(populations, &mut stored, y, z);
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
    fn claim(&self, populations: &Populations, stored: &mut Stored, y: isize, z: isize) {
        let tile = self.tile;
        let lands =
            three!(|j| three!(|k| tile.contains([0, y + populations.velocity(1, j), z + populations.velocity(2, k)])));
        stored.rows =
            three!(|j| three!(|k| if lands[j][k] { populations.ring_row(j, k, y, z) } else { stored.rows[j][k] }));
        stored.next = three!(|j| three!(|k| {
            let landing = tile.moved([0, -populations.velocity(1, j), 0]).range(1);
            let (y, z) = if y + 1 < landing.end { (y + 1, z) } else { (landing.start, (z + 1).min(tile.end[2])) };
            populations.ring_row(j, k, y, z)
        }));
        let is_landing = |Population { index: [_, j, k], .. }: Population| lands[j][k];
        let ghosts = &self.block.halos.populations.ghosts[0];
        for pair in ghosts.iter().filter(|pair| is_landing(Population::from_id(pair[0].id))) {
            for side in Side::BOTH {
                pair[side as usize].fill_end(side, tile.end[0], 1, |id| stored.row_of(id));
            }
        }
    }

    /// Collides and streams the row at `(y, z)`. Behind a wall, the mirror image of the row inside collides.
    #[inline(never)]
    fn row(&self, destination: &Destination, faces: Option<Faces>, y: isize, z: isize) {
        let (cells, walls) = (self.block.fields.layout.cells, self.walls);
        let inside = |axis: usize, i: isize| match walls[axis] {
            [true, _] if i < 0 => 0,
            [_, true] if i == cells[axis] => i - 1,
            _ => i,
        };
        let source = [inside(1, y), inside(2, z)];
        let mirrored = [false, source[0] != y, source[1] != z];
        let has_wall = mirrored.contains(&true) || walls[0].contains(&true);
        kernel!(V, {
            let (view, window, parameters, destination) =
                (self.view, self.window, self.block.setup.parameters, *destination);
            let lanes = V::LANES as isize;
            let next_plane = D > 2 && y == self.tile.end[1];
            let (next_y, next_z) = if next_plane { (self.tile.start[1] - 1, z + 1) } else { (y + 1, z) };
            let next = next_y * self.block.fields.layout.strides[1] + next_z * self.block.fields.layout.strides[2];
            if C::KIND == CollisionKind::Bgk {
                destination.stored.begin::<V, D>(cells[0]);
            }
            self.ahead.fetch_fields(next + cells[0]);
            // Streaming needs one cell more on either side; a further vector's lead lets the stores settle.
            for x in (-3 * lanes..cells[0]).step_by(V::LANES) {
                let collided = x + 2 * lanes;
                if collided <= cells[0] {
                    window.set(collided, C::collide(&parameters, view.cell([collided, source[0], source[1]])));
                    if has_wall {
                        self.reflect(collided..collided + lanes, mirrored);
                    }
                }
                if x < 0 {
                    continue;
                }
                self.ahead.fetch_fields(next + x);
                let gains = match faces {
                    Some(faces) if C::KIND == CollisionKind::Regularized => {
                        faces.gains(&parameters, view.cell([x, y, z]), x)
                    }
                    _ => [V::splat(-0.0); 5],
                };
                destination.stream_mass::<V, C, D>(window, x, gains);
                self.ahead.fetch_sums(next + x);
                if C::KIND == CollisionKind::Bgk && D > 2 {
                    self.ahead.fetch_flushed(view.cell::<V>([x, next_y, next_z]));
                }
                destination.stream_energy::<V, C, D>(window, x, gains[4]);
            }
        });
    }

    /// Turns those of the newly `collided` cells that lie behind a wall into mirror images.
    #[cold]
    #[inline(never)]
    fn reflect(&self, collided: Range<isize>, mirrored: [bool; 3]) {
        let reflect = |from: isize, to: isize, axis: usize| {
            let mut cell: S = self.window.get(from);
            cell.mirror(axis);
            self.window.set(to, cell);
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
