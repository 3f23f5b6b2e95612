//! What the flow does to the solids.

use crate::parallel::{Reduction, fixed_point_unit, sum_exactly};
use crate::solver::solids::Load;
use crate::solver::step::Solver;

impl Solver<'_> {
    /// Collective. The force on each of the first `count` solids; around an axis, per radian.
    pub fn forces(&self, count: usize) -> Vec<[f64; 3]> {
        let (world, pieces) = (
            self.exchange.world,
            self.solids.as_ref().map_or(vec![], |solids| solids.forces(&self.block, &self.workers)),
        );
        let largest = pieces.iter().flat_map(|piece| piece.1).fold(0.0, |most: f64, part| most.max(part.abs()));
        let (unit, mut sums) = (fixed_point_unit(world.reduced(Reduction::Max, largest)), vec![[0; 3]; count]);
        for (solid, force) in pieces {
            (0..3).for_each(|a| sums[solid][a] += (force[a] / unit) as i128);
        }
        sum_exactly(world, sums.as_flattened_mut());
        sums.into_iter().map(|sum| sum.map(|part| part as f64 * unit)).collect()
    }

    /// Collective. The loads on this rank's facets of the solids that are watched.
    pub fn loads(&self) -> Vec<Load> {
        self.solids.as_ref().map_or(vec![], |solids| solids.loads(&self.block, (self.exchange.world, &self.workers)))
    }
}
