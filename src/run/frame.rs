//! A box that follows the drop.
//!
//! It moves at a steady velocity for some steps, and then changes it at once. That is an exact Galilean transformation
//! of the fields, so no inertial force is needed, and the drop rests on the grid, where it is smeared least.

use super::Simulation;
use serde::{Deserialize, Serialize};

/// The steps between two changes of velocity.
const INTERVAL: u64 = 50;
/// The steps in which the box would make up for the drop's distance from its place in it.
const CATCHING_UP: f64 = 500.0;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Frame {
    pub velocity: [f64; 3],
    /// The time since which it has had that velocity, and where its corner then lay.
    since: (f64, [f64; 3]),
    /// Where in the box the drop is to stay.
    anchor: Option<[f64; 3]>,
}

impl Frame {
    pub fn corner_at(&self, time: f64) -> [f64; 3] {
        [0, 1, 2].map(|a| self.since.1[a] + self.velocity[a] * (time - self.since.0))
    }
}

impl Simulation<'_> {
    /// Where the corner of the box lies in the laboratory.
    pub fn corner(&self) -> [f64; 3] {
        self.history.frame.corner_at(self.time())
    }

    /// Where the centre of `cell` does.
    pub fn place_of(&self, cell: [isize; 3]) -> [f64; 3] {
        let (centre, corner) = (self.case.domain.centre_of(cell), self.corner());
        [0, 1, 2].map(|a| centre[a] + corner[a])
    }

    /// Collective. Gives the box the drop's velocity, if it follows one and that is due.
    pub(super) fn follow_drop(&mut self) {
        if !(self.case.domain.follows_drop && self.step().is_multiple_of(INTERVAL)) {
            return;
        }
        let (liquid, corner, old) = (self.liquid(self.case.drop_level()), self.corner(), self.history.frame);
        if liquid.mass <= 0.0 {
            return;
        }
        let (place, time_step) = ([0, 1, 2].map(|a| liquid.centre[a] - corner[a]), self.clock.time_step);
        let anchor = old.anchor.unwrap_or(place);
        let velocity = [0, 1, 2].map(|a| {
            let lag = (place[a] - anchor[a]) / (CATCHING_UP * time_step);
            // However far the drop has strayed, the box gains a hundredth of a cell a step at most.
            let most = 0.01 * self.units().velocity();
            if self.case.moves_along(a) { liquid.velocity[a] + lag.clamp(-most, most) } else { 0.0 }
        });
        self.history.frame = Frame { velocity, since: (self.time(), corner), anchor: Some(anchor) };
        let boost = [0, 1, 2].map(|a| (velocity[a] - old.velocity[a]) / self.units().velocity());
        self.solver.convert(self.case.setup_moving(time_step, velocity), 1.0, boost);
    }
}
