//! What the flow does to the solids.

use crate::parallel::ExactSums;
use crate::solver::solids::Load;
use crate::solver::step::Solver;

impl Solver<'_> {
    /// Collective. The force on each of the first `count` solids; around an axis, per radian.
    pub fn forces(&self, count: usize) -> Vec<[f64; 3]> {
        let mut sums = vec![ExactSums::default(); count];
        for (solid, force) in self.solids.iter().flat_map(|solids| solids.forces(&self.block, &self.workers)) {
            sums[solid].add(force);
        }
        sums.into_iter().map(|sums| sums.total(self.exchange.world)).collect()
    }

    /// Collective. The loads on this rank's facets of the solids that are watched.
    pub fn loads(&self) -> Vec<Load> {
        self.solids.as_ref().map_or(vec![], |solids| solids.loads(&self.block, (self.exchange.world, &self.workers)))
    }
}
