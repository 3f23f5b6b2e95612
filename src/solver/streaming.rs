//! Streaming and summing, one axis at a time.
//!
//! The next step needs only five sums of the 54 populations that arrive in a cell. Along x a
//! vector of cells pulls them from its neighbours. Along y and z they go into running sums, which
//! are complete one row, and one plane, later. Every cell adds its terms in the same order, so
//! the result does not depend on where a tile, a thread or a rank ends.

use super::populations::{Populations, Set};
use super::workspace::{CHUNK_STRIDE, PLANE_SUMS, ROW_SUMS};
use crate::grid::Row;
use crate::scheme::lattice::{Basis, Line, Sheet, populations};
use crate::scheme::{Collision, CollisionKind};
use crate::simd::{Real, three};
use std::marker::PhantomData;

/// The collided cells of one chunk of a row: each of their numbers in a row of its own.
#[derive(Clone, Copy)]
pub struct Chunk(pub Row);

impl Chunk {
    #[inline(always)]
    pub fn get<V: Real, C: Collision<V, D>, const D: usize>(self, mut index: isize) -> C {
        let mut cell = C::blank();
        cell.each(
            #[inline(always)]
            |value| {
                *value = self.0.get(index);
                index += CHUNK_STRIDE;
            },
        );
        cell
    }

    #[inline(always)]
    pub fn set<V: Real, C: Collision<V, D>, const D: usize>(self, mut index: isize, mut cell: C) {
        cell.each(
            #[inline(always)]
            |value| {
                self.0.set(index, *value);
                index += CHUNK_STRIDE;
            },
        );
    }
}

/// The stored populations of one row of cells.
#[derive(Clone, Copy)]
pub struct Stored {
    /// By c_y and c_z.
    pub rows: [[Row; 3]; 3],
    pub stride: isize,
    /// What moves towards +x would be overwritten before it is read, so it is read a vector ahead.
    pub carry: Row,
}

impl Stored {
    #[inline(always)]
    fn has<const D: usize>(set: Set, j: usize, k: usize) -> bool {
        j < set.width(1, D) && k < set.width(2, D)
    }

    #[inline(always)]
    fn read_ahead<V: Real>(&self, set: Set, j: usize, k: usize, x: isize) -> V {
        let slot = ((9 * set as usize + 3 * j + k) * V::LANES) as isize;
        let carried = self.carry.get(slot);
        self.carry.set::<V>(slot, self.rows[j][k].get(Populations::offset(set, 2, self.stride) + x - 1));
        carried
    }

    /// Prepares for the first vector of the row.
    #[inline(always)]
    pub fn begin<V: Real, const D: usize>(&self) {
        for set in [Set::F, Set::G] {
            three!(|j| three!(|k| if Self::has::<D>(set, j, k) {
                self.read_ahead::<V>(set, j, k, 0);
            }));
        }
    }

    /// Completes the collision of the populations that arrive at `x`, and stores them there.
    #[inline(always)]
    fn relax<V: Real, const D: usize>(
        &self,
        set: Set,
        cx: usize,
        x: isize,
        attractor: Sheet<V>,
        retained: V,
    ) -> Sheet<V> {
        three!(|j| three!(|k| {
            if Self::has::<D>(set, j, k) {
                let row = self.rows[j][k].at(Populations::offset(set, cx, self.stride));
                let old = if cx == 2 {
                    self.read_ahead(set, j, k, x + V::LANES as isize)
                } else {
                    row.get(x + 1 - cx as isize)
                };
                let new = retained.fma(old, attractor[j][k]);
                row.set(x, new);
                row.prefetch(x + if Self::has::<D>(Set::G, j, k) { 6 } else { 3 } * self.stride);
                new
            } else {
                V::zero()
            }
        }))
    }
}

/// The running sums along y or z for one vector of cells.
#[derive(Clone, Copy)]
struct Sums<V> {
    /// None along an axis that the grid lacks, where lines are moments and nothing streams.
    row: Option<Row>,
    basis: Basis,
    lanes: PhantomData<V>,
}

impl<V: Real> Sums<V> {
    /// Takes this layer's populations, and returns all that arrives in the layer before it.
    #[inline(always)]
    fn advance(row: Row, slot: usize, [back, rest, forward]: Line<V>) -> V {
        let (one_term, two_terms) = ((2 * slot * V::LANES) as isize, ((2 * slot + 1) * V::LANES) as isize);
        let complete = row.get::<V>(two_terms) + back;
        row.set(two_terms, row.get::<V>(one_term) + rest);
        row.set(one_term, forward);
        complete
    }

    #[inline(always)]
    fn populations(self, line: Line<V>) -> Line<V> {
        if self.basis == Basis::Moments { populations(line) } else { line }
    }

    /// Σ of what arrives.
    #[inline(always)]
    fn total(self, slot: usize, line: Line<V>) -> V {
        match self.row {
            Some(row) => Self::advance(row, slot, self.populations(line)),
            None => line[0],
        }
    }

    /// Σ c of what arrives, with `defect` added to the third moment.
    #[inline(always)]
    fn momentum(self, slot: usize, line: Line<V>, defect: Option<V>) -> V {
        let Some(row) = self.row else { return line[1] };
        let ([back, _, forward], half) = (self.populations(line), V::splat(0.5));
        match defect {
            Some(defect) => Self::advance(row, slot, [defect.fma(half, -back), -defect, defect.fma(half, forward)]),
            None => Self::advance(row, slot, [-back, V::zero(), forward]),
        }
    }
}

/// Where one row of collided cells streams to.
#[derive(Clone, Copy)]
pub struct Destination {
    pub stored: Stored,
    pub row_sums: Row,
    /// For the row before this one, if that lies in the tile.
    pub plane_sums: Option<Row>,
    /// The five sums of the row that this one completes, if that lies in the tile.
    pub sums: Option<[Row; 5]>,
}

#[inline(always)]
fn column<V: Real>(sheet: Sheet<V>, k: usize) -> Line<V> {
    three!(|j| sheet[j][k])
}

#[inline(always)]
fn sum_over_cx<V: Real>(sheets: [Sheet<V>; 3]) -> Sheet<V> {
    three!(|j| three!(|k| sheets[0][j][k] + sheets[1][j][k] + sheets[2][j][k]))
}

impl Destination {
    /// The populations of `set` that arrive at `x` along x, by c_x. The cell x − 1 is at `index` in `chunk`.
    #[inline(always)]
    fn arriving<V: Real, C: Collision<V, D>, const D: usize>(
        &self,
        set: Set,
        chunk: Chunk,
        index: isize,
        x: isize,
    ) -> [Sheet<V>; 3] {
        three!(|cx| {
            let cell: C = chunk.get(index + 2 - cx as isize);
            let sheet = if set == Set::F { cell.mass(cx) } else { cell.energy(cx) };
            if C::KIND == CollisionKind::Bgk {
                self.stored.relax::<V, D>(set, cx, x, sheet, cell.retained())
            } else {
                sheet
            }
        })
    }

    #[inline(always)]
    fn sums_along_y<V: Real, C: Collision<V, D>, const D: usize>(&self, x: isize) -> Sums<V> {
        Sums {
            row: if D > 1 { Some(self.row_sums.at(x * ROW_SUMS)) } else { None },
            basis: C::BASIS,
            lanes: PhantomData,
        }
    }

    #[inline(always)]
    fn sums_along_z<V: Real, C: Collision<V, D>, const D: usize>(&self, x: isize) -> Option<Sums<V>> {
        let row = if D > 2 { Some(self.plane_sums?.at(x * PLANE_SUMS)) } else { None };
        Some(Sums { row, basis: C::BASIS, lanes: PhantomData })
    }

    #[inline(always)]
    fn complete<V: Real>(&self, sum: usize, x: isize, value: V) {
        if let Some(sums) = &self.sums {
            sums[sum].set(x, value);
        }
    }

    /// Streams f into the vector of cells at `x`: the density and the momentum.
    #[inline(always)]
    pub fn stream_mass<V: Real, C: Collision<V, D>, const D: usize>(&self, chunk: Chunk, index: isize, x: isize) {
        let f = self.arriving::<V, C, D>(Set::F, chunk, index, x);
        let (mass, mut x_momentum) = (sum_over_cx(f), three!(|j| three!(|k| f[2][j][k] - f[0][j][k])));
        let (mut y_defect, mut z_defect) = ([None; 3], None);
        let y = self.sums_along_y::<V, C, D>(x);
        if let [Some(a), Some(b), Some(c)] = three!(|cx| chunk.get::<V, C, D>(index + 2 - cx as isize).defect(cx)) {
            let along_x = sum_over_cx([a.x, b.x, c.x]);
            x_momentum = three!(|j| three!(|k| x_momentum[j][k] + along_x[j][k]));
            y_defect = three!(|k| Some(a.y[k] + b.y[k] + c.y[k]));
            if D > 2 {
                z_defect = Some(y.total(12, three!(|j| a.z[j] + b.z[j] + c.z[j])));
            }
        }
        // Without a z axis only the sums over c_z are needed, and Σ c_z f.
        let none = V::zero();
        let density = three!(|k| if D > 2 || k < 2 { y.total(k, column(mass, k)) } else { none });
        let x_momentum = three!(|k| if D > 2 || k < 1 { y.total(3 + k, column(x_momentum, k)) } else { none });
        let y_momentum =
            three!(|k| if D > 2 || k < 1 { y.momentum(6 + k, column(mass, k), y_defect[k]) } else { none });
        if let Some(z) = self.sums_along_z::<V, C, D>(x) {
            self.complete(0, x, z.total(0, density));
            self.complete(1, x, z.total(1, x_momentum));
            self.complete(2, x, z.total(2, y_momentum));
            self.complete(3, x, z.momentum(3, density, z_defect));
        }
    }

    /// Streams g into the vector of cells at `x`: the energy.
    #[inline(always)]
    pub fn stream_energy<V: Real, C: Collision<V, D>, const D: usize>(&self, chunk: Chunk, index: isize, x: isize) {
        let g = sum_over_cx(self.arriving::<V, C, D>(Set::G, chunk, index, x));
        let y = self.sums_along_y::<V, C, D>(x);
        let energy = three!(|k| if D > 2 || k < 1 { y.total(9 + k, column(g, k)) } else { V::zero() });
        if let Some(z) = self.sums_along_z::<V, C, D>(x) {
            self.complete(4, x, z.total(4, energy));
        }
    }
}
