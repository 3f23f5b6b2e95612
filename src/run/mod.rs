//! The time loop: when it writes, and when it stops.

mod averages;
mod clock;
mod divergence;
mod drop;
mod faces;
mod fragments;
mod frame;
mod initial;
mod memory;
mod monitors;
mod opening;
mod progress;
mod recorder;
mod shock_start;
mod simulation;
mod slurm;
mod solids;
mod stop;
mod watch;

pub use initial::plan;
pub use memory::{check_memory, memory_per_rank};
pub use opening::Existing;
pub use simulation::Simulation;
pub use stop::Stop;

use crate::case::Case;
use crate::error::{Error, Kind, Result};
use crate::io::{Folder, Spread, Status, Summary, Times, VERSION};
use crate::parallel::{Decomposition, Reduction};
use crate::solver::{Footprint, Machine};
use opening::Opened;
use progress::Progress;
use recorder::Recorder;
use simulation::Stepped;
use std::time::{Duration, Instant};
use watch::Watch;

/// How one job is to run a case.
pub struct Job<'a> {
    pub folder: Folder,
    pub existing: Existing,
    pub wall_time: Option<Duration>,
    pub split: Decomposition,
    pub machine: Machine<'a>,
    pub stop: Stop,
}

impl<'a> Job<'a> {
    /// Collective. Runs `case` until it finishes or is stopped.
    pub fn run(mut self, case: &'a Case) -> Result<Status> {
        let folder = self.folder.clone();
        let Opened { mut simulation, _lock } = opening::open(case, &folder, self.existing, &self.split, self.machine)?;
        let (world, first_step, path) = (self.machine.world, simulation.step(), folder.file(Folder::SUMMARY));
        if simulation.solver.busy_threads() < self.machine.team.threads() {
            log::info!("this grid keeps {} thread(s) busy in a rank", simulation.solver.busy_threads());
        }
        if world.is_root() {
            let arrays =
                Footprint::of(simulation.solver.setup(), &self.split).checkpoint_arrays + case.averaged_arrays();
            if let Some(left) = self.stop.limit(self.wall_time, 8.0 * arrays as f64 * case.domain.count() as f64) {
                log::info!(
                    "will checkpoint and stop within {}",
                    humantime::format_duration(Duration::from_secs(left.as_secs()))
                );
            }
        }
        // A summary always describes the last job that had something to do.
        let done = world.on_root(|| {
            let done = simulation.steps_left() == 0
                && Summary::read(&path).is_ok_and(|old| old.status == Status::Finished && old.steps == first_step);
            if !done {
                let _ = std::fs::remove_file(&path);
            }
            Ok(done)
        })?;
        if done {
            log::info!("the run had already finished");
            return Ok(Status::Finished);
        }

        let (started, mut recorder) = (Instant::now(), Recorder::open(&folder, &simulation)?);
        let (status, error) = match self.time_loop(&mut simulation, &mut recorder) {
            Ok(status) => (status, None),
            Err(error @ Error { kind: Kind::Diverged, .. }) => {
                let snapshot = recorder.record_divergence(&simulation);
                let outcome = snapshot.map_or_else(
                    |failure| format!("No snapshot: {failure}"),
                    |path| format!("Inspect {}", path.display()),
                );
                (Status::Diverged, Some(Error::new(Kind::Diverged, format!("{error}. {outcome}"))))
            }
            // A face has been told what is not physical. The flow itself is sound.
            Err(error @ Error { kind: Kind::Input, .. }) => {
                let path = recorder.checkpoint(&simulation)?;
                return Err(Error::input(format!("{error}. The flow up to then is in {}", path.display())));
            }
            Err(error) => return Err(error),
        };
        let summary = self.summarise(&simulation, status, first_step, started.elapsed());
        let written = world.on_root(|| summary.write(&path));
        error.map_or(written, Err)?;
        let ending = if status == Status::Finished { "finished" } else { "stopped early; continue with --resume" };
        log::info!(
            "step {}, t = {:.5e}, {:.1} MLUPS, results in {}: {ending}",
            summary.steps,
            summary.time,
            summary.mlups,
            folder.0.display()
        );
        Ok(status)
    }

    fn time_loop(&mut self, simulation: &mut Simulation, recorder: &mut Recorder) -> Result<Status> {
        let (schedule, first_step) = (simulation.case.checkpoints, simulation.step());
        let mut progress = Progress::new(first_step, simulation.case.domain.count());
        let (mut asked, mut last_checkpoint, mut watch) =
            (Stepped::default(), Instant::now(), Watch::new(simulation.case));
        loop {
            let (step, start) = (simulation.step(), Instant::now());
            let last = simulation.steps_left() == 0;
            watch.look(simulation).iter().for_each(|warning| progress.say(log::Level::Warn, warning));
            recorder.record(simulation, last)?;
            self.stop.note_output(start.elapsed());
            let scheduled = step > first_step && simulation.clock.is_due(schedule.every);
            // A resumed run always ends on a checkpoint, or the next --resume would wind it back.
            let closing = last && if first_step == 0 { schedule.wanted } else { step > first_step };
            if asked.checkpoint || scheduled || closing {
                let start = Instant::now();
                let path = recorder.checkpoint(simulation)?;
                self.stop.note_checkpoint(start.elapsed());
                progress.say(
                    log::Level::Info,
                    &format!("wrote {} in {:.2} s", path.display(), start.elapsed().as_secs_f64()),
                );
                last_checkpoint = Instant::now();
            }
            if last || asked.stop {
                return Ok(if last { Status::Finished } else { Status::Stopped });
            }
            let start = Instant::now();
            asked = simulation.advance(f64::INFINITY, || Stepped {
                stop: self.stop.is_due(start.elapsed()),
                checkpoint: schedule.every_wall_time.is_some_and(|interval| last_checkpoint.elapsed() >= interval),
            })?;
            progress.update(simulation.step(), simulation.steps_left(), simulation.time(), simulation.stepping);
        }
    }

    /// Collective.
    fn summarise(&self, simulation: &Simulation, status: Status, first_step: u64, elapsed: Duration) -> Summary {
        let Simulation { case, world, solver, stepping, .. } = simulation;
        let spread = |time: Duration| {
            let over_ranks = |reduction: Reduction| world.reduced(reduction, time.as_secs_f64());
            Spread {
                min: over_ranks(Reduction::Min),
                mean: over_ranks(Reduction::Sum) / world.size as f64,
                max: over_ranks(Reduction::Max),
            }
        };
        let (exchange, footprint) = (solver.exchange_time(), Footprint::of(solver.setup(), &self.split));
        let waiting = exchange.waiting;
        Summary {
            status,
            steps: simulation.step(),
            time: simulation.time(),
            time_step: simulation.clock.time_step,
            cells: case.domain.cells[..case.domain.listed].to_vec(),
            ranks: world.size,
            threads: self.machine.team.threads(),
            mlups: simulation.mlups(simulation.step() - first_step),
            first_step,
            ranks_per_axis: self.split.ranks,
            simd: solver.level().name.into(),
            loop_seconds: spread(*stepping).max,
            seconds: Times {
                compute: spread(stepping.saturating_sub(exchange.working + waiting)),
                exchange: spread(exchange.working),
                waiting: spread(waiting),
                io: spread(elapsed.saturating_sub(*stepping)),
            },
            checkpoint_seconds: self.stop.checkpoint_time().as_secs_f64(),
            ghost_bytes_per_step: footprint.ghost_bytes,
            messages_per_step: footprint.messages,
            version: VERSION.into(),
        }
    }
}
