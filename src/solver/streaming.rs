//! Streaming and summing, one axis at a time.
//!
//! The next step needs only five sums of the 54 populations that arrive in a cell. Along x a
//! vector of cells pulls them from its neighbours. Along y and z they go into running sums, which
//! are complete one row, and one plane, later. Every cell adds its terms in the same order, so
//! the result does not depend on where a tile, a thread or a rank ends. What a cell gains through
//! its faces joins the running sums as a population at rest.
//!
//! Populations are made and put away a line at a time, which spreads the stores among the arithmetic.

use super::populations::Set;
use super::stored::Stored;
use super::window::Window;
use super::workspace::{PLANE_SUMS, ROW_SUMS};
use crate::grid::Row;
use crate::scheme::lattice::{Basis, Line, Sheet, add_scaled, empty, plus};
use crate::scheme::{Collision, CollisionKind};
use crate::simd::{Real, three};
use std::marker::PhantomData;

/// The running sums along y or z for one vector of cells.
#[derive(Clone, Copy)]
struct Sums<V> {
    /// None along an axis that the grid lacks, where lines are moments and nothing streams.
    row: Option<Row>,
    basis: Basis,
    lanes: PhantomData<V>,
}

impl<V: Real> Sums<V> {
    /// The populations of `line`. From moments, the two that move come doubled, which saves an operation.
    #[inline(always)]
    fn populations(self, [a, b, c]: Line<V>) -> Line<V> {
        if self.basis == Basis::Moments { [c - b, a - c, c + b] } else { [a, b, c] }
    }

    /// Takes this layer's [`Self::populations`], and returns all that arrives in the layer before it.
    #[inline(always)]
    fn advance(self, row: Row, slot: usize, [back, rest, forward]: Line<V>) -> V {
        let (one_term, two_terms) = ((2 * slot * V::LANES) as isize, ((2 * slot + 1) * V::LANES) as isize);
        let share = V::splat(if self.basis == Basis::Moments { 0.5 } else { 1.0 });
        let complete = back.fma(share, row.get(two_terms));
        row.set(two_terms, row.get::<V>(one_term).fma(share, rest));
        row.set(one_term, forward);
        complete
    }

    /// Σ of what arrives, and `gain`, which stays in its layer.
    #[inline(always)]
    fn total(self, slot: usize, line: Line<V>, gain: V) -> V {
        let Some(row) = self.row else { return line[0] + gain };
        let [back, rest, forward] = self.populations(line);
        self.advance(row, slot, [back, rest + gain, forward])
    }

    /// Σ c of what arrives, and `gain`. Moments get `defect` added to their third.
    #[inline(always)]
    fn momentum(self, slot: usize, line: Line<V>, defect: V, gain: V) -> V {
        let Some(row) = self.row else { return line[1] + gain };
        let [back, _, forward] = self.populations(line);
        self.advance(row, slot, [defect - back, gain - defect, defect + forward])
    }

    /// Takes this layer's `value`, and returns that of the layer before it. It uses half of a slot.
    #[inline(always)]
    fn delay(self, slot: usize, value: V) -> V {
        let Some(row) = self.row else { return value };
        let before = row.get((2 * slot * V::LANES) as isize);
        row.set((2 * slot * V::LANES) as isize, value);
        before
    }
}

/// `gain` for the moment of order 0, and nothing for the others.
#[inline(always)]
fn zeroth<V: Real>(order: usize, gain: V) -> V {
    if order == 0 { gain } else { V::splat(-0.0) }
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

impl Destination {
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

    /// Streams the line `k` of a sum along y, through the row slots from `slot` on, and adds `gain`.
    #[inline(always)]
    fn along_y<V: Real, C: Collision<V, D>, const D: usize>(
        &self,
        slot: usize,
        k: usize,
        line: Line<V>,
        x: isize,
        gain: V,
    ) -> V {
        if D > 2 || k < 1 { self.sums_along_y::<V, C, D>(x).total(slot + k, line, zeroth(k, gain)) } else { V::zero() }
    }

    /// Streams `line` along z into the sum `sum`.
    #[inline(always)]
    fn along_z<V: Real, C: Collision<V, D>, const D: usize>(&self, sum: usize, line: Line<V>, x: isize) {
        if let Some(z) = self.sums_along_z::<V, C, D>(x) {
            self.complete(sum, x, z.total(sum, line, V::splat(-0.0)));
        }
    }

    /// The populations of `set` that arrive at `x` from `cell`, with one c_x and one index along z.
    #[inline(always)]
    fn arriving<V: Real, C: Collision<V, D>, const D: usize>(
        &self,
        set: Set,
        cell: &C,
        x: isize,
        cx: usize,
        k: usize,
    ) -> Line<V> {
        let made = set.add(cell, cx, k, empty());
        if C::KIND == CollisionKind::Regularized {
            return made;
        }
        let line = add_scaled(made, self.stored.pull::<V, D>(set, cx, k, x), cell.retained());
        three!(|j| line[j].pinned())
    }

    /// The sum and the difference of those that arrive at `x` moving forward and back along x.
    #[inline(always)]
    fn moving<V: Real, C: Collision<V, D>, const D: usize>(&self, set: Set, window: Window, x: isize) -> [Sheet<V>; 2] {
        let cell = C::read(window.at(x + 1));
        let back = three!(|k| self.arriving(set, &cell, x, 0, k));
        let (cell, [mut sum, mut difference]) = (C::read(window.at(x - 1)), [back; 2]);
        three!(|k| {
            let forward = self.arriving(set, &cell, x, 2, k);
            if C::KIND == CollisionKind::Bgk {
                // Each takes the other's place, so both had to be read first.
                self.stored.store::<V, D>(set, 2, k, x, forward);
                self.stored.store::<V, D>(set, 0, k, x, back[k]);
            }
            (sum[k], difference[k]) = (plus(forward, back[k]), three!(|j| forward[j] - back[k][j]));
        });
        [sum, difference]
    }

    /// Adds to `sum` those of `cell`, which lies at `x`, that do not move along x.
    #[inline(always)]
    fn resting<V: Real, C: Collision<V, D>, const D: usize>(
        &self,
        set: Set,
        cell: &C,
        x: isize,
        k: usize,
        sum: Line<V>,
    ) -> Line<V> {
        if C::KIND == CollisionKind::Regularized {
            return set.add(cell, 1, k, sum);
        }
        let line = self.arriving(set, cell, x, 1, k);
        self.stored.store::<V, D>(set, 1, k, x, line);
        plus(sum, line)
    }

    /// Streams f into the vector of cells at `x`, and adds the `gains` of mass and momentum.
    /// In this order, no more than two sheets are ever in registers.
    #[inline(always)]
    pub fn stream_mass<V: Real, C: Collision<V, D>, const D: usize>(&self, window: Window, x: isize, gains: [V; 5]) {
        let [moving, mut x_momentum] = self.moving::<V, C, D>(Set::F, window, x);
        three!(|cx| x_momentum = three!(|k| C::read(window.at(x + 1 - cx as isize)).add_x_defect(cx, k, x_momentum[k])));
        self.along_z::<V, C, D>(1, three!(|k| self.along_y::<V, C, D>(3, k, x_momentum[k], x, gains[1])), x);
        let mut defects = [empty(); 2];
        three!(|cx| defects = C::read(window.at(x + 1 - cx as isize)).add_defects(cx, defects));
        let (y, none, cell) = (self.sums_along_y::<V, C, D>(x), V::splat(-0.0), C::read(window.at(x)));
        let z_defect =
            if D > 2 && C::KIND == CollisionKind::Regularized { y.total(12, defects[1], none) } else { none };
        let z_gain = if C::KIND == CollisionKind::Regularized { y.delay(13, gains[3]) } else { none };
        let (mut density, mut y_momentum) = (empty(), empty());
        // Without a z axis only the sums over c_z are needed, and Σ c_z f.
        three!(|k| if D > 2 || k < 2 {
            let mass = self.resting(Set::F, &cell, x, k, moving[k]);
            density[k] = y.total(k, mass, zeroth(k, gains[0]));
            if D > 2 || k < 1 {
                y_momentum[k] = y.momentum(6 + k, mass, defects[0][k], zeroth(k, gains[2]));
            }
        });
        if let Some(z) = self.sums_along_z::<V, C, D>(x) {
            self.complete(0, x, z.total(0, density, none));
            self.complete(2, x, z.total(2, y_momentum, none));
            self.complete(3, x, z.momentum(3, density, z_defect, z_gain));
        }
    }

    /// Likewise for g.
    #[inline(always)]
    pub fn stream_energy<V: Real, C: Collision<V, D>, const D: usize>(&self, window: Window, x: isize, gain: V) {
        let [moving, _] = self.moving::<V, C, D>(Set::G, window, x);
        let cell = C::read(window.at(x));
        let line = three!(|k| self.along_y::<V, C, D>(9, k, self.resting(Set::G, &cell, x, k, moving[k]), x, gain));
        self.along_z::<V, C, D>(4, line, x);
    }
}
