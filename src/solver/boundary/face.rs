//! What a kind of face must provide, and what it may work on.

use crate::grid::{Fields, Region, Side, Var};
use crate::parallel::Team;
use crate::scheme::Parameters;
use crate::solver::ghosts::Fill;
use crate::solver::populations::{Population, Populations};
use crate::thermo::Fluid;

/// A face with fewer cells is not worth waking threads for.
const THREADED_FACE: usize = 2048;

pub trait Face {
    /// The rule for the field `var` beyond this face, which is normal to `axis`.
    fn field_fill(&self, var: Var, axis: usize, fluid: &Fluid) -> Fill;

    /// The rule for a `population` that enters through this face, on a grid with `axes` axes, if one sets it.
    fn population_fill(&self, population: Population, axis: usize, axes: usize, fluid: &Fluid) -> Option<Fill>;

    /// Amends the ghosts, once the rules and messages have filled them.
    fn before_sweep(&self, _site: &Site) {}

    /// Amends the sums of the cells beside the face. The fields still hold the old step.
    fn after_sweep(&self, _site: &Site) {}
}

/// One face of the domain, where a block touches it.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub axis: usize,
    pub side: Side,
    pub fields: &'a Fields,
    pub populations: Option<&'a Populations>,
    pub fluid: &'a Fluid,
    pub parameters: &'a Parameters,
    pub team: &'a Team,
}

impl Site<'_> {
    /// The cell that lies `layers` further out than `cell`.
    pub fn beyond(&self, mut cell: [isize; 3], layers: isize) -> [isize; 3] {
        cell[self.axis] += self.side.outward() * layers;
        cell
    }

    /// Runs `task` on the threads' shares of the cells beside the face, and of `margin` ghosts along it.
    pub fn share_out(&self, margin: isize, task: impl Fn(Region) + Sync) {
        let (layout, axis) = (&self.fields.layout, self.axis);
        let cells = layout.owned().grown(layout.axes, margin).layer(axis, self.side.layer(layout.cells[axis], 0));
        let workers = if cells.count() < THREADED_FACE { 1 } else { self.team.threads() };
        let across = if axis + 1 == layout.axes { 0 } else { layout.axes - 1 };
        self.team.each(workers, |worker| task(cells.part(across, worker, workers)));
    }
}
