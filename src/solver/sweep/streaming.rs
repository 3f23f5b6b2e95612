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
use super::running_sums::{Slot, Sums, row_sums};
use crate::grid::Row;
use crate::scheme::Collision;
use crate::scheme::lattice::{Line, empty, plus};
use crate::simd::{Real, three, unrolled};
use crate::solver::populations::Set;
use crate::solver::schedule::PLANE_SUMS;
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
        Sums::new(
            if D > 1 { Some(self.row_sums.moved::<V>(x * row_sums(D, self.moves_along_z))) } else { None },
            C::Collided::BASIS,
        )
        .around_axis(if D == 2 { self.rings } else { None })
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

    /// By c_x, the cells whose populations arrive at `x`.
    #[inline(always)]
    fn sources(&self, x: isize) -> [C::Collided; 3] {
        three!(|cx| self.cell(x + 1 - cx as isize))
    }

    /// The sum of the f that arrive at `x` from `cells` with the index `k` along z, and that of c_x f.
    #[inline(always)]
    fn along_x(&self, cells: &[C::Collided; 3], x: isize, k: usize) -> [Line<V>; 2] {
        let [back, forward] = unrolled!([0, 2], |cx| self.update.arriving(Set::F, &cells[cx], x, cx, k));
        self.update.arrived(Set::F, x, k, back, forward);
        let mut momentum = three!(|j| forward[j] - back[j]);
        three!(|cx| momentum = cells[cx].add_x_defect(cx, k, momentum));
        [self.update.add_resting(Set::F, &cells[1], x, k, plus(forward, back)), momentum]
    }

    /// Streams f into the vector of cells at `x`, and adds the gains of mass and momentum.
    /// It takes one index along z at a time, so that few lines are ever in registers.
    #[inline(always)]
    pub fn mass(&self, x: isize, within: isize) {
        // A neighbour's vector may straddle two cache lines, so it is read only once.
        let (cells, y, mut defects) = (self.sources(x), self.sums_along_y(x), [empty(); 2]);
        three!(|cx| defects = cells[cx].add_defects(cx, defects));
        let (mut density, mut x_momentum, mut y_momentum) = (empty(), empty(), empty());
        // Without a z axis only the sums over c_z are needed, and Σ c_z f.
        three!(|k| if D > 2 || k == 0 {
            let ([mass, along_x], gains) = (self.along_x(&cells, x, k), three!(|v| self.update.gain(v, within)));
            x_momentum[k] = self.along_y(Slot::MomentumX, k, along_x, x, gains[1]);
            density[k] = self.along_y(Slot::Mass, k, mass, x, gains[0]);
            y_momentum[k] = y.momentum(Slot::MomentumY.along_y(k), mass, defects[0][k], zeroth(k, gains[2]));
        });
        self.along_z(Slot::Mass, density, x);
        self.along_z(Slot::MomentumX, x_momentum, x);
        self.along_z(Slot::MomentumY, y_momentum, x);
        if D > 2 || self.moves_along_z {
            if D < 3 {
                density[1] = y.total(Slot::Mass.along_y(1), self.along_x(&self.sources(x), x, 1)[0], V::splat(-0.0));
            }
            let [z_defect, z_gain] = C::carry_to_z(y, defects[1], self.update.gain(3, within));
            if let Some(z) = self.sums_along_z(x) {
                self.complete(Slot::MomentumZ, x, z.momentum(Slot::MomentumZ.along_z(), density, z_defect, z_gain));
            }
        }
    }

    /// Likewise for g, one c_x at a time.
    #[inline(always)]
    pub fn energy(&self, x: isize, within: isize) {
        let cell = self.cell(x + 1);
        let back = three!(|k| self.update.arriving(Set::G, &cell, x, 0, k));
        let cell = self.cell(x - 1);
        let moving = three!(|k| {
            let forward = self.update.arriving(Set::G, &cell, x, 2, k);
            self.update.arrived(Set::G, x, k, back[k], forward);
            plus(forward, back[k])
        });
        let (cell, gain) = (self.cell(x), self.update.gain(4, within));
        let line =
            three!(|k| self.along_y(Slot::Energy, k, self.update.add_resting(Set::G, &cell, x, k, moving[k]), x, gain));
        self.along_z(Slot::Energy, line, x);
    }
}
