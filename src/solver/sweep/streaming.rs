//! Streaming and summing, one axis at a time.
//!
//! The next step needs only five sums of the 54 populations that arrive in a cell. Along x a
//! vector of cells pulls them from its neighbours. Along y and z they go into running sums, which
//! are complete one row, and one plane, later. Every cell adds its terms in the same order, so
//! the result does not depend on where a tile, a thread or a rank ends. What a cell gains through
//! its faces joins the running sums as a population at rest.
//!
//! Populations are made and put away a line at a time, which spreads the stores among the arithmetic.

use super::collided_cells::CollidedCells;
use super::row_update::RowUpdate;
use super::running_sums::{Slot, Sums};
use crate::grid::Row;
use crate::scheme::Collision;
use crate::scheme::lattice::{Line, Sheet, empty, plus};
use crate::simd::{Real, three};
use crate::solver::populations::Set;
use crate::solver::schedule::{PLANE_SUMS, ROW_SUMS};
use std::marker::PhantomData;

/// `gain` for the moment of order 0, and nothing for the others.
#[inline(always)]
fn zeroth<V: Real>(order: usize, gain: V) -> V {
    if order == 0 { gain } else { V::splat(-0.0) }
}

/// One row of collided cells, and where it streams to.
#[derive(Clone, Copy)]
pub struct Streaming<V, C, const D: usize> {
    pub update: C,
    pub collided: CollidedCells,
    pub row_sums: Row,
    pub rings: Option<[f64; 3]>,
    /// Otherwise that momentum is left alone.
    pub moves_along_z: bool,
    /// For the row before this one, if that lies in the tile.
    pub plane_sums: Option<Row>,
    /// The five sums of the row that this one completes, if that lies in the tile.
    pub sums: Option<[Row; 5]>,
    pub lanes: PhantomData<V>,
}

impl<V: Real, C: RowUpdate<V, D>, const D: usize> Streaming<V, C, D> {
    #[inline(always)]
    fn cell(&self, x: isize) -> C::Collided {
        C::Collided::read(self.collided.at(x))
    }

    #[inline(always)]
    fn sums_along_y(&self, x: isize) -> Sums<V> {
        Sums::new(if D > 1 { Some(self.row_sums.moved::<V>(x * ROW_SUMS)) } else { None }, C::Collided::BASIS)
            .around_axis(self.rings)
    }

    #[inline(always)]
    fn sums_along_z(&self, x: isize) -> Option<Sums<V>> {
        Some(Sums::new(
            if D > 2 { Some(self.plane_sums?.moved::<V>(x * PLANE_SUMS)) } else { None },
            C::Collided::BASIS,
        ))
    }

    #[inline(always)]
    fn complete(&self, sum: Slot, x: isize, value: V) {
        if let Some(sums) = &self.sums {
            sums[sum as usize].set(x, value);
        }
    }

    /// Streams the line `k` of `sum` along y, and adds `gain`.
    #[inline(always)]
    fn along_y(&self, sum: Slot, k: usize, line: Line<V>, x: isize, gain: V) -> V {
        if D > 2 || k < 1 { self.sums_along_y(x).total(sum.along_y(k), line, zeroth(k, gain)) } else { V::zero() }
    }

    /// Streams `line` along z into `sum`.
    #[inline(always)]
    fn along_z(&self, sum: Slot, line: Line<V>, x: isize) {
        if let Some(z) = self.sums_along_z(x) {
            self.complete(sum, x, z.total(sum.along_z(), line, V::splat(-0.0)));
        }
    }

    /// The sum and the difference of the populations that arrive at `x` moving forward and back along x.
    #[inline(always)]
    fn moving(&self, set: Set, x: isize) -> [Sheet<V>; 2] {
        let cell = self.cell(x + 1);
        let back = three!(|k| self.update.arriving(set, &cell, x, 0, k));
        let (cell, [mut sum, mut difference]) = (self.cell(x - 1), [back; 2]);
        three!(|k| {
            let forward = self.update.arriving(set, &cell, x, 2, k);
            self.update.arrived(set, x, k, back[k], forward);
            (sum[k], difference[k]) = (plus(forward, back[k]), three!(|j| forward[j] - back[k][j]));
        });
        [sum, difference]
    }

    /// Streams f into the vector of cells at `x`, and adds the gains of mass and momentum.
    /// In this order, no more than two sheets are ever in registers.
    #[inline(always)]
    pub fn mass(&self, x: isize, [mass_gain, x_gain, y_gain, z_gain, _]: [V; 5]) {
        let [moving, mut x_momentum] = self.moving(Set::F, x);
        three!(|cx| x_momentum = three!(|k| self.cell(x + 1 - cx as isize).add_x_defect(cx, k, x_momentum[k])));
        self.along_z(Slot::MomentumX, three!(|k| self.along_y(Slot::MomentumX, k, x_momentum[k], x, x_gain)), x);
        let mut defects = [empty(); 2];
        three!(|cx| defects = self.cell(x + 1 - cx as isize).add_defects(cx, defects));
        let (y, none, cell) = (self.sums_along_y(x), V::splat(-0.0), self.cell(x));
        let (mut density, mut y_momentum) = (empty(), empty());
        // Without a z axis only the sums over c_z are needed, and Σ c_z f.
        three!(|k| if D > 2 || k < 1 {
            let mass = self.update.add_resting(Set::F, &cell, x, k, moving[k]);
            density[k] = y.total(Slot::Mass.along_y(k), mass, zeroth(k, mass_gain));
            y_momentum[k] = y.momentum(Slot::MomentumY.along_y(k), mass, defects[0][k], zeroth(k, y_gain));
        });
        if self.moves_along_z {
            if D < 3 {
                density[1] =
                    y.total(Slot::Mass.along_y(1), self.update.add_resting(Set::F, &cell, x, 1, moving[1]), none);
            }
            let [z_defect, z_gain] = C::carry_to_z(y, defects[1], z_gain);
            if let Some(z) = self.sums_along_z(x) {
                self.complete(Slot::MomentumZ, x, z.momentum(Slot::MomentumZ.along_z(), density, z_defect, z_gain));
            }
        }
        self.along_z(Slot::Mass, density, x);
        self.along_z(Slot::MomentumY, y_momentum, x);
    }

    /// Likewise for g.
    #[inline(always)]
    pub fn energy(&self, x: isize, [.., gain]: [V; 5]) {
        let ([moving, _], cell) = (self.moving(Set::G, x), self.cell(x));
        let line =
            three!(|k| self.along_y(Slot::Energy, k, self.update.add_resting(Set::G, &cell, x, k, moving[k]), x, gain));
        self.along_z(Slot::Energy, line, x);
    }
}
