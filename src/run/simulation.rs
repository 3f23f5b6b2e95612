//! A case being solved, with no files but its start file.

use super::clock::Clock;
use super::{divergence, initial};
use crate::case::{Case, Demands, Length, Limit};
use crate::error::Result;
use crate::io::Units;
use crate::parallel::{Decomposition, Reduction, World};
use crate::scheme::CollisionKind;
use crate::solver::{Machine, Solver};
use serde::{Deserialize, Serialize};
use std::time::{Duration, Instant};

/// How often a step that leaves cells unphysical is repeated with their faces at first order; and then,
/// if it follows the flow, at half the length each time.
const REPEATS: [usize; 2] = [3, 8];

/// The share of the time so far below which a step has collapsed, and the run would never end.
const COLLAPSED: f64 = 1e-11;

/// What a step ended with.
#[derive(Clone, Copy, Default)]
pub struct Stepped {
    /// Whether any rank asked to stop.
    pub stop: bool,
    /// Whether any rank asked for a checkpoint.
    pub checkpoint: bool,
}

/// What a run has gathered since step 0, and a checkpoint carries.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct History {
    /// The attempts at a step that were undone.
    pub repeated_steps: u64,
    /// The energy that contacts have gained to keep their pressure, summed over the cells, per cell volume.
    pub contact_energy: f64,
}

pub struct Simulation<'a> {
    pub case: &'a Case,
    pub world: &'a World,
    pub solver: Solver<'a>,
    pub clock: Clock,
    pub history: History,
    face_demands: Demands,
    /// The time spent in [`Self::advance`].
    pub stepping: Duration,
}

impl<'a> Simulation<'a> {
    /// Collective. Allocates the grid, and leaves it empty.
    pub fn allocate(case: &'a Case, clock: Clock, split: &Decomposition, machine: Machine<'a>) -> Result<Self> {
        let (world, face_demands) = (machine.world, case.face_demands());
        let solver = world.agree(Solver::new(case.setup(clock.time_step), split, machine))?;
        Ok(Self { case, world, solver, clock, history: History::default(), face_demands, stepping: Duration::ZERO })
    }

    /// Collective. The case at step 0.
    pub fn start(case: &'a Case, time_step: f64, split: &Decomposition, machine: Machine<'a>) -> Result<Self> {
        let mut simulation = Self::allocate(case, Clock::new(time_step, case.follows_flow()), split, machine)?;
        initial::paint(case, time_step, &mut simulation.solver, machine)?;
        simulation.solver.start();
        Ok(simulation)
    }

    pub fn step(&self) -> u64 {
        self.clock.step
    }

    pub fn time(&self) -> f64 {
        self.clock.time()
    }

    pub fn units(&self) -> Units {
        self.case.units(self.clock.time_step)
    }

    /// The steps to the end of the case, if they keep their length.
    pub fn steps_left(&self) -> u64 {
        self.clock.steps_left(self.case.length).max(0) as u64
    }

    /// What limits the step in the present flow; none for `bgk`, which does not measure it.
    pub fn limit(&self) -> Option<Limit> {
        let peaks = Some(&self.solver.peaks).filter(|_| self.case.collision == CollisionKind::Regularized)?;
        Some(self.case.limit_of_flow(peaks, &self.units(), &self.face_demands))
    }

    /// Collective.
    fn change_step(&mut self, time_step: f64) {
        if time_step != self.clock.time_step {
            self.solver.rescale(self.case.setup(time_step), time_step / self.clock.time_step);
            self.clock.change_step(time_step);
        }
    }

    /// The next time to land on with steps of `limit`. Checkpoints are none, so that they change no result.
    fn target(&self, limit: f64, pause: f64) -> f64 {
        let Self { case, clock, .. } = self;
        let end = if let Length::Time(end) = case.length { end } else { f64::INFINITY };
        let outputs = [case.output.every, case.monitors.every].map(|every| clock.next(every, limit));
        let times = outputs.into_iter().flatten().chain([end, pause]);
        times.filter(|&time| clock.step == 0 || !clock.has_reached(time)).fold(f64::INFINITY, f64::min)
    }

    /// Collective. Takes one step, not past `pause` if it follows the flow. Late in the step the ranks agree on what
    /// `asks` for.
    pub fn advance(&mut self, pause: f64, asks: impl Fn() -> Stepped) -> Result<Stepped> {
        let (start, limit, mut target) = (Instant::now(), self.limit(), f64::INFINITY);
        if let Some(limit) = limit.filter(|_| self.clock.follows_flow) {
            let longest = limit.safe * self.case.safety;
            if longest <= COLLAPSED * self.time() {
                return Err(divergence::collapsed(self, limit));
            }
            target = self.target(longest, pause);
            self.change_step(self.clock.choose(longest, target));
        }
        // The gravest wins; a stop brings its own checkpoint.
        let request = || {
            let asked = asks();
            2 * u8::from(asked.stop) + u8::from(asked.checkpoint)
        };
        let repeats = REPEATS[0] + if self.clock.follows_flow { REPEATS[1] } else { 0 };
        let (mut outcome, mut failed) = (self.solver.step(&request), vec![]);
        for repeat in 0..if self.case.upwinds_jumps() { repeats } else { 0 } {
            if outcome.is_some() {
                break;
            }
            failed.extend(self.solver.unphysical_cells());
            self.solver.undo();
            if repeat >= REPEATS[0] {
                self.change_step(0.5 * self.clock.time_step);
            }
            self.solver.lower_order(&failed);
            self.history.repeated_steps += 1;
            outcome = self.solver.step(&request);
        }
        self.clock.tick(target);
        self.stepping += start.elapsed();
        let attempt = outcome.ok_or_else(|| divergence::explain(self, limit))?;
        self.history.contact_energy += attempt.contact_energy * self.units().velocity().powi(2);
        Ok(Stepped { stop: attempt.request >= 2, checkpoint: attempt.request > 0 })
    }

    /// Collective. Takes the steps up to `step`.
    pub fn advance_to(&mut self, step: u64) -> Result<()> {
        (self.step()..step).try_for_each(|_| self.advance(f64::INFINITY, Stepped::default).map(drop))
    }

    /// Collective. Takes the steps up to `time`, or with a fixed step, up to the nearest.
    pub fn advance_until(&mut self, time: f64) -> Result<()> {
        if !self.clock.follows_flow {
            return self.advance_to((time / self.clock.time_step).round() as u64);
        }
        while !self.clock.has_reached(time) {
            self.advance(time, Stepped::default)?;
        }
        Ok(())
    }

    /// Collective. Million cell updates a second, over the last `steps` steps: all that were timed.
    pub fn mlups(&self, steps: u64) -> f64 {
        let seconds = self.world.reduced(Reduction::Max, self.stepping.as_secs_f64());
        if steps == 0 { 0.0 } else { 1e-6 * self.case.domain.count() as f64 * steps as f64 / seconds }
    }
}
