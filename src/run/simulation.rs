//! A case being solved, with no files but its start file.

use super::clock::Clock;
use super::faces::{FiledStates, OpenFaces, gather_filed_states};
use super::frame::Frame;
use super::{divergence, initial};
use crate::case::{Averages, Case, Length, Limit};
use crate::error::Result;
use crate::io::{Moment, Statistic, Tally, Units};
use crate::parallel::{Decomposition, Reduction, World};
use crate::scheme::CollisionKind;
use crate::solver::{Attempt, Machine, Setup, Solver};
use serde::{Deserialize, Serialize};
use std::cell::Cell;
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
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct History {
    /// The attempts at a step that were undone.
    pub repeated_steps: u64,
    /// The energy that contacts have gained to keep their pressure, summed over the cells, per cell volume.
    #[serde(deserialize_with = "number_or_nan")]
    pub contact_energy: f64,
    /// The time that the averages span.
    pub averaged_time: f64,
    pub filed_states: FiledStates,
    pub frame: Frame,
    /// The time of the last row of `drop.csv`, and the drop's speed along the shock's axis then.
    pub drop_speed: Cell<Option<(f64, f64)>>,
}

/// JSON has `null` for what is not finite, and that must not keep a run from going on.
fn number_or_nan<'de, D: serde::Deserializer<'de>>(from: D) -> std::result::Result<f64, D::Error> {
    Ok(Option::deserialize(from)?.unwrap_or(f64::NAN))
}

pub struct Simulation<'a> {
    pub case: &'a Case,
    pub world: &'a World,
    pub solver: Solver<'a>,
    pub clock: Clock,
    pub history: History,
    pub averages: Tally,
    faces: OpenFaces<'a>,
    /// The time spent in [`Self::advance`].
    pub stepping: Duration,
}

/// Collective. The solver of `case`, with its solids.
fn new_solver<'a>(case: &Case, setup: Setup, split: &Decomposition, machine: Machine<'a>) -> Result<Solver<'a>> {
    let mut solver = machine.world.agree(Solver::new(setup, split, machine))?;
    if !case.solids.is_empty() {
        solver.cut_out(case, &case.monitors.surfaces, split)?;
    }
    Ok(solver)
}

impl<'a> Simulation<'a> {
    /// Collective. The case as `clock` and `history` have it, with a grid that is yet to be filled.
    pub fn allocate(
        case: &'a Case,
        clock: Clock,
        history: History,
        split: &Decomposition,
        machine: Machine<'a>,
    ) -> Result<Self> {
        let solver = new_solver(case, case.setup_moving(clock.time_step, history.frame.velocity), split, machine)?;
        Self::around(solver, case, clock, history, machine.world)
    }

    /// Collective. The case at step 0.
    pub fn start(case: &'a Case, time_step: f64, split: &Decomposition, machine: Machine<'a>) -> Result<Self> {
        let mut solver = new_solver(case, case.setup(time_step), split, machine)?;
        initial::paint(case, time_step, &mut solver, machine)?;
        solver.mirror_in_solids();
        solver.start();
        let filed_states = gather_filed_states(case, machine.world, &solver, case.units(time_step).velocity());
        let (clock, history) =
            (Clock::new(time_step, case.follows_flow()), History { filed_states, ..History::default() });
        Self::around(solver, case, clock, history, machine.world)
    }

    fn around(solver: Solver<'a>, case: &'a Case, clock: Clock, history: History, world: &'a World) -> Result<Self> {
        let faces = OpenFaces::new(
            case,
            world,
            solver.owned(),
            (clock.time(), history.frame.corner_at(clock.time())),
            &history.filed_states,
        )?;
        let averages = Tally::new(case.averages.as_ref().map_or(vec![], Averages::names));
        Ok(Self { case, world, solver, clock, history, averages, faces, stepping: Duration::ZERO })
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

    /// Now, for a snapshot, or for what is `averaged` up to now.
    pub fn moment(&self, averaged: Option<(Statistic, f64)>) -> Moment {
        Moment { step: self.step(), time: self.time(), corner: self.corner(), averaged }
    }

    /// The steps to the end of the case, if they keep their length.
    pub fn steps_left(&self) -> u64 {
        self.clock.steps_left(self.case.length).max(0) as u64
    }

    /// What limits the step in the present flow; none for `bgk`, which does not measure it.
    pub fn limit(&self) -> Option<Limit> {
        let peaks = Some(&self.solver.peaks).filter(|_| self.case.collision == CollisionKind::Regularized)?;
        // The faces' speeds count until the grid has seen them, and the box has begun to move.
        let faces =
            if self.history.frame.velocity == [0.0; 3] { self.faces.demands } else { self.faces.demands.at_rest() };
        Some(self.case.limit_of_flow(peaks, &self.units(), &faces))
    }

    /// Collective.
    fn change_step(&mut self, time_step: f64) {
        if time_step != self.clock.time_step {
            let setup = self.case.setup_moving(time_step, self.history.frame.velocity);
            self.solver.convert(setup, time_step / self.clock.time_step, [0.0; 3]);
            self.clock.change_step(time_step);
        }
    }

    /// Collective.
    fn attempt(&mut self, request: &dyn Fn() -> u8) -> Option<Attempt> {
        let (faces, frame, unit) = (&self.faces, self.history.frame.velocity, self.units().velocity());
        self.solver.step(&|axis, side, cell| faces.at(axis, side, cell).seen_from(frame, unit), request)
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
        let start = Instant::now();
        self.follow_drop();
        self.faces.update(self.world, (self.time(), self.corner()), &self.history.filed_states)?;
        let (limit, mut target) = (self.limit(), f64::INFINITY);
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
        let (mut outcome, mut failed) = (self.attempt(&request), vec![]);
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
            outcome = self.attempt(&request);
        }
        self.clock.tick(target);
        if outcome.is_some() {
            self.average();
        }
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
