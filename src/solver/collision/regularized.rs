//! The regularized collision in the sweep: it stores no populations, and adds its face fluxes.

use super::face_gains::FaceGains;
use crate::grid::{Cell, Region, View};
use crate::scheme::Parameters;
use crate::scheme::lattice::{Line, empty};
use crate::scheme::regularized::Regularized;
use crate::simd::Real;
use crate::solver::block::Block;
use crate::solver::populations::Set;
use crate::solver::schedule::Scratch;
use crate::solver::sweep::{RowUpdate, Slot, Sums};
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct RegularizedRow(FaceGains);

impl<V: Real, const D: usize> RowUpdate<V, D> for RegularizedRow {
    type Collided = Regularized<V>;
    const FACE_REACH: isize = 1;

    #[inline(always)]
    fn begin(block: &Block, scratch: &Scratch, tile: Region, y: isize, z: isize) -> Self {
        Self(FaceGains::of_row::<V>(block, scratch, tile, y, z))
    }

    #[inline(always)]
    fn prepare(&self, parameters: &Parameters, view: &View<D>, stretch: Range<isize>, row: [isize; 2]) {
        self.0.find::<V, D>(parameters, view, stretch, row);
    }

    #[inline(always)]
    fn gain(&self, v: usize, within: isize) -> V {
        self.0.gain(v, within)
    }

    #[inline(always)]
    fn arriving(&self, set: Set, cell: &Regularized<V>, _: isize, cx: usize, k: usize) -> Line<V> {
        set.add::<V, D>(cell, cx, k, empty())
    }

    #[inline(always)]
    fn arrived(&self, _: Set, _: isize, _: usize, _: Line<V>, _: Line<V>) {}

    #[inline(always)]
    fn add_resting(&self, set: Set, cell: &Regularized<V>, _: isize, k: usize, sum: Line<V>) -> Line<V> {
        set.add::<V, D>(cell, 1, k, sum)
    }

    #[inline(always)]
    fn carry_to_z(y: Sums<V>, defect: Line<V>, gain: V) -> [V; 2] {
        let none = V::splat(-0.0);
        let defect = if D > 2 { y.total(Slot::DefectZ.along_y(0), defect, none) } else { none };
        [defect, y.delay(Slot::GainZ.along_y(0), gain)]
    }

    #[inline(always)]
    fn prefetch(_: Cell<V, D>, _: &Parameters) {}
}
