//! What a kind of face must provide, and what it may work on.

use crate::grid::{Cell, Fields, Region, Side, Var};
use crate::parallel::Team;
use crate::scheme::open_face::Condition;
use crate::simd::five;
use crate::solver::ghosts::Fill;
use crate::solver::populations::{Population, Populations};
use crate::solver::schedule::busy_threads;
use crate::solver::setup::Setup;
use crate::thermo::Fluid;

/// The fewest cells of a face that are worth a thread.
const FACE_SHARE: usize = 24;

pub trait Face {
    /// The rule for the field `var` beyond this face, which is normal to `axis`.
    fn field_fill(&self, var: Var, axis: usize, fluid: &Fluid) -> Fill;

    /// The rule for a `population` that enters through this face, on a grid with `axes` axes, if one sets it.
    fn population_fill(&self, population: Population, axis: usize, axes: usize, fluid: &Fluid) -> Option<Fill>;

    fn continuation(&self, _axis: usize) -> Continuation {
        Continuation::Flat
    }

    /// Amends the ghosts, once the rules and messages have filled them.
    fn before_sweep(&self, _site: &Site) {}

    /// Amends the sums of the cells beside the face. The fields still hold the old step.
    fn after_sweep(&self, _site: &Site) {}

    /// How many layers of cells that reaches. It is called for each block that has some of them.
    fn reach(&self) -> isize {
        1
    }
}

/// What the open faces are told in this step, in lattice units: by axis, side and the global indices of a cell beside one.
pub type Conditions<'a> = &'a (dyn Fn(usize, Side, [isize; 3]) -> Condition + Sync);

/// How the domain goes on beyond one of its faces, for the ghosts of another face that lie there.
#[derive(Clone, Copy, Default)]
pub enum Continuation {
    /// It repeats its last cell.
    #[default]
    Flat,
    Periodic,
    /// As its mirror image, in which each component of the velocity is `offset` + `sign` times itself.
    Mirrored {
        sign: [f64; 3],
        offset: [f64; 3],
    },
}

/// One face of the domain, where a block touches it.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub axis: usize,
    pub side: Side,
    pub setup: &'a Setup,
    pub fields: &'a Fields,
    pub populations: Option<&'a Populations>,
    pub team: &'a Team,
    pub conditions: Conditions<'a>,
    /// The block's cells in global indices.
    pub owned: Region,
    /// By axis and side.
    pub continuations: [[Continuation; 2]; 3],
}

impl Site<'_> {
    /// The cell that lies `layers` further out than `cell`.
    pub fn beyond(&self, mut cell: [isize; 3], layers: isize) -> [isize; 3] {
        cell[self.axis] += self.side.outward() * layers;
        cell
    }

    /// Asks for the flow a few rows on from `cell`, on a face that is normal to x. Each of its cells has a cache line of its own.
    #[inline]
    pub fn prefetch_ahead(&self, cell: Cell<f64, 3>) {
        if self.axis == 0 {
            let thermal = [Var::TEMPERATURE, Var::PRESSURE, Var::ENTHALPY, Var::SOUND_SPEED_SQUARED, Var::JUMP];
            for ahead in [-2, 2].map(|offset| cell.shifted(1, 2).shifted(0, offset)) {
                five!(|i| (ahead.prefetch(Var::STATE[i]), ahead.prefetch(thermal[i])));
            }
        }
    }

    /// Runs `task` on the threads' shares of the cells beside the face, and of `margin` ghosts along it.
    pub fn share_out(&self, margin: isize, task: impl Fn(Region) + Sync) {
        let (layout, axis) = (&self.fields.layout, self.axis);
        let cells = layout.owned().grown(layout.axes, margin).layer(axis, self.side.layer(layout.cells[axis], 0));
        let workers = busy_threads(layout, self.team).min(cells.count() / FACE_SHARE).max(1);
        let across = if axis + 1 == layout.axes { 0 } else { layout.axes - 1 };
        self.team.each(workers, |worker| task(cells.part(across, worker, workers)));
    }
}
