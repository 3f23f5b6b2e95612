//! The paper's collision in the sweep: it updates its stored populations in place, a row at a time.

use crate::grid::{Arrays, Cell, Region, Row, Var, View};
use crate::scheme::lattice::{Line, add_scaled, empty, plus};
use crate::scheme::{Parameters, bgk::Bgk, record::Record};
use crate::simd::{Real, Scalar, WIDE_LANES, kernel, opaque, three, unrolled};
use crate::solver::block::{Block, specialised};
use crate::solver::populations::{Population, Populations, Set};
use crate::solver::schedule::{Buffer, STAGGER, Scratch};
use crate::solver::sweep::{RowUpdate, Sums};
use std::ops::Range;

/// The stored populations of one row of cells.
#[derive(Clone, Copy)]
pub struct BgkRow {
    /// By c_y and c_z.
    rows: [[Row; 3]; 3],
    /// The rows that will be updated after these.
    next: [[Row; 3]; 3],
    /// By set and c_x, where in a row the population lies that arrives in cell 0.
    sources: [[isize; 3]; 2],
    /// The cells in a row.
    cells: isize,
}

impl BgkRow {
    #[inline(always)]
    fn has<const D: usize>(set: Set, j: usize, k: usize) -> bool {
        j < set.width(1, D) && k < set.width(2, D)
    }

    /// The row of each population, by [`Population::id`].
    #[inline(always)]
    fn by_id(&self) -> [[[[Row; 3]; 3]; 3]; 2] {
        unrolled!([0, 1], |set| three!(|cx| {
            three!(|j| three!(|k| self.rows[j][k].moved::<Scalar>(self.sources[set][cx] + cx as isize - 1)))
        }))
    }

    /// Points this row at those populations of a row that land in `tile`, and fills their ghosts along x.
    #[inline(never)]
    fn claim<const D: usize>(&mut self, block: &Block, populations: &Populations, tile: Region, y: isize, z: isize) {
        // By axis and index, the cells whose populations land in the tile.
        let [along_y, along_z] = [1, 2].map(|axis| {
            three!(|i| {
                let velocity = if axis < D { i as isize - 1 } else { 0 };
                tile.start[axis] - velocity..tile.end[axis] - velocity
            })
        });
        self.rows = three!(|j| three!(|k| {
            let lands = along_y[j].contains(&y) && along_z[k].contains(&z);
            if lands { populations.ring_row(j, k, y, z) } else { self.rows[j][k] }
        }));
        self.next = three!(|j| {
            let (y, z) = if y + 1 < along_y[j].end { (y + 1, z) } else { (along_y[j].start, (z + 1).min(tile.end[2])) };
            three!(|k| populations.ring_row(j, k, y, z))
        });
        let rows = self.by_id();
        block.halos.populations.fill_row(|id| rows.as_flattened().as_flattened().as_flattened()[id]);
    }

    /// The populations that arrive at `x` with one c_x and one index along z.
    #[inline(always)]
    fn pull<V: Real, const D: usize>(&self, set: Set, cx: usize, k: usize, x: isize) -> Line<V> {
        let index = opaque(self.sources[set as usize][cx] + x);
        three!(|j| if Self::has::<D>(set, j, k) { self.rows[j][k].get::<V>(index) } else { V::zero() })
    }

    /// Stores those that have arrived in place of the opposite ones, and asks for the next vector's and row's.
    #[inline(always)]
    fn store<V: Real, const D: usize>(&self, set: Set, cx: usize, k: usize, x: isize, line: Line<V>) {
        let index = opaque(self.sources[set as usize][2 - cx] + x);
        // The next row's last cache line is asked for first, as filling its ghosts needs it.
        let ahead = opaque(index + if x < WIDE_LANES as isize { self.cells - 1 } else { -1 });
        three!(|j| if Self::has::<D>(set, j, k) {
            self.rows[j][k].set(index, line[j]);
            self.rows[j][k].prefetch_near::<V>(index + 2 * WIDE_LANES as isize);
            self.next[j][k].prefetch::<V>(ahead);
        });
    }
}

impl<V: Real, const D: usize> RowUpdate<V, D> for BgkRow {
    type Collided = Bgk<V>;
    const FACE_REACH: isize = 0;

    #[inline(always)]
    fn begin(block: &Block, scratch: &Scratch, tile: Region, y: isize, z: isize) -> Self {
        let populations = block.populations.as_ref().expect("bgk stores its populations");
        let spare = scratch.buffer(Buffer::Rows).at(WIDE_LANES as isize);
        let rows = three!(|j| three!(|k| spare.at(STAGGER * (3 * j + k) as isize)));
        let mut row = Self { rows, next: rows, sources: populations.sources(), cells: tile.end[0] };
        row.claim::<D>(block, populations, tile, y, z);
        row
    }

    /// Asks once for the ghosts of the next row.
    #[inline(always)]
    fn prepare(&self, _: &Parameters, _: &View<D>, stretch: Range<isize>, _: [isize; 2]) {
        if stretch.start > 0 {
            return;
        }
        for set in [Set::F, Set::G] {
            let [back, _, forward] = self.sources[set as usize];
            three!(|j| three!(|k| if Self::has::<D>(set, j, k) {
                self.next[j][k].prefetch::<V>(back - 1);
                self.next[j][k].prefetch::<V>(forward);
            }));
        }
    }

    #[inline(always)]
    fn gain(&self, _: usize, _: isize) -> V {
        V::splat(-0.0)
    }

    #[inline(always)]
    fn arriving(&self, set: Set, cell: &Bgk<V>, x: isize, cx: usize, k: usize) -> Line<V> {
        let line = add_scaled(set.add::<V, D>(cell, cx, k, empty()), self.pull::<V, D>(set, cx, k, x), cell.retained);
        three!(|j| line[j].pinned())
    }

    /// Each takes the other's place, so both had to be read first.
    #[inline(always)]
    fn arrived(&self, set: Set, x: isize, k: usize, back: Line<V>, forward: Line<V>) {
        self.store::<V, D>(set, 2, k, x, forward);
        self.store::<V, D>(set, 0, k, x, back);
    }

    #[inline(always)]
    fn add_resting(&self, set: Set, cell: &Bgk<V>, x: isize, k: usize, sum: Line<V>) -> Line<V> {
        let line = <Self as RowUpdate<V, D>>::arriving(self, set, cell, x, 1, k);
        self.store::<V, D>(set, 1, k, x, line);
        plus(sum, line)
    }

    #[inline(always)]
    fn carry_to_z(_: Sums<V>, _: Line<V>, _: V) -> [V; 2] {
        [V::splat(-0.0); 2]
    }

    /// Asks for what is differenced in the earlier planes, which the populations have flushed from the cache.
    #[inline(always)]
    fn prefetch(next: Cell<V, D>, parameters: &Parameters) {
        if D < 3 {
            return;
        }
        next.prefetch(Var::VELOCITY[2]);
        unrolled!([1, 2], |axis| {
            let cell = next.shifted(axis, if axis == 1 { 1 } else { -1 });
            for var in [Var::VELOCITY[axis], Var::DENSITY, Var::PRESSURE, Var::ENTHALPY, Var::TEMPERATURE] {
                cell.prefetch(var);
            }
            if parameters.transport.capillarity > 0.0 {
                cell.prefetch(Var::DENSITY_LAPLACIAN);
            }
        });
    }
}

/// Sets the populations whose sums return the fields, if the block stores any.
pub fn start_populations(block: &Block, scratch: &Scratch, region: Region) {
    specialised!(short, block, V, D => start_with::<<V as Real>::Wide, D>(block, scratch, region));
}

fn start_with<V: Real, const D: usize>(block: &Block, scratch: &Scratch, region: Region) {
    let Some(populations) = &block.populations else { return };
    let (view, parameters) = (block.fields.view::<D>(), block.setup.parameters);
    for (y, z) in region.rows() {
        kernel!(V, {
            for x in (0..region.end[0]).step_by(V::LANES) {
                let cell =
                    Bgk::start(&parameters, view.cell::<V>([x, y, z]), Record::new(scratch.buffer(Buffer::Collided)));
                for (set, cx) in [Set::F, Set::G].into_iter().flat_map(|set| [0, 1, 2].map(|cx| (set, cx))) {
                    three!(|k| if k < set.width(2, D) {
                        let line = set.add::<V, D>(&cell, cx, k, empty());
                        for j in 0..set.width(1, D) {
                            populations.row_of(Population { set, index: [cx, j, k] }.id(), y, z).set(x, line[j]);
                        }
                    });
                }
            }
        });
    }
}
