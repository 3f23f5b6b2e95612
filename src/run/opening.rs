//! Taking over an output folder, and getting the simulation that is to go on in it.

use super::clock::Clock;
use super::simulation::History;
use super::{Simulation, plan};
use crate::case::{Case, Content};
use crate::error::{Error, Result};
use crate::io::{Folder, Lock, checkpoint};
use crate::parallel::Decomposition;
use crate::solver::Machine;

/// What to do with the results that a folder holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Resume,
    Overwrite,
}

/// A simulation that is ready to run.
pub struct Opened<'a> {
    pub simulation: Simulation<'a>,
    /// The folder's lock, on the first rank.
    pub _lock: Option<Lock>,
}

/// Refuses to start afresh where that would destroy results unasked, or the case's own start file.
fn check_fresh(case: &Case, folder: &Folder, existing: Existing) -> Result<()> {
    let results = folder.results()?;
    if existing == Existing::Refuse && !results.is_empty() {
        let remedy = "continue them with --resume, replace them with --overwrite, or choose another --output";
        return Err(Error::input(format!("{} already holds results; {remedy}", folder.0.display())));
    }
    match &case.layers[0].content {
        Content::File(start)
            if results.iter().any(|result| {
                start.canonicalize().is_ok_and(|start| result.canonicalize().is_ok_and(|r| r == start))
            }) =>
        {
            let reason =
                "the start file is a result in the output folder, and would be removed; choose another --output";
            Err(case.error(&format!("{}.file", case.layers[0].path), reason))
        }
        _ => Ok(()),
    }
}

/// The clock and history with which `case` goes on from the checkpoint that has `header`, if it may.
fn continued(case: &Case, header: &checkpoint::Header) -> Result<(Clock, History)> {
    let earlier = case.checkpointed(&header.case)?;
    case.check_continues(&earlier, header.time_step)?;
    let (mut clock, mut history): (Clock, History) = match &header.run {
        Some(run) => {
            serde_json::from_str(run).map_err(|cause| Error::failure(format!("cannot read the checkpoint: {cause}")))?
        }
        None => {
            (Clock { step: header.step, ..Clock::new(header.time_step, earlier.follows_flow()) }, History::default())
        }
    };
    if !case.continues_averages(&earlier, header.time)? {
        history.averaged_time = 0.0;
    }
    clock.follows_flow &= case.follows_flow();
    case.steps_with(header.time_step)?;
    if clock.steps_left(case.length) < 0 {
        let place = format!("step {} and t = {:e}", header.step, header.time);
        return Err(
            case.error("time", format!("the run ends before the checkpoint, which is at {place}; make it longer"))
        );
    }
    Ok((clock, history))
}

/// Collective. Continues from the newest sound one of the checkpoints at `steps`.
fn resume<'a>(
    case: &'a Case,
    folder: &Folder,
    steps: &[u64],
    split: &Decomposition,
    machine: Machine<'a>,
) -> Result<Simulation<'a>> {
    let world = machine.world;
    for (i, &step) in steps.iter().enumerate().rev() {
        let path = folder.checkpoint(step);
        let damage = match checkpoint::read_header(world, &path)? {
            Err(damage) => damage,
            Ok(header) if header.step != step => {
                Error::failure(format!("{} holds step {}", path.display(), header.step))
            }
            Ok(header) => {
                let (clock, history) = continued(case, &header)?;
                let mut simulation = Simulation::allocate(case, clock, history, split, machine)?;
                let averages = Some(&mut simulation.averages).filter(|_| simulation.history.averaged_time > 0.0);
                match header.restore(world, &path, &mut simulation.solver, averages) {
                    Err(damage) => damage,
                    Ok(()) => {
                        world.on_root(|| steps[i + 1..].iter().try_for_each(|&damaged| folder.set_aside(damaged)))?;
                        log::info!("resuming from {}, at step {step} and t = {:.5e}", path.display(), clock.time());
                        return Ok(simulation);
                    }
                }
            }
        };
        log::warn!("passing over a damaged checkpoint: {damage}");
    }
    Err(Error::failure(format!(
        "no checkpoint in {} is sound; restore one, or start afresh with --overwrite",
        folder.0.display()
    )))
}

/// Collective. Nothing in the folder is removed until the new simulation is known to start.
pub fn open<'a>(
    case: &'a Case,
    folder: &Folder,
    existing: Existing,
    split: &Decomposition,
    machine: Machine<'a>,
) -> Result<Opened<'a>> {
    let (world, mut lock) = (machine.world, None);
    let mut take_lock = || {
        if lock.is_none() {
            lock = Some(folder.lock()?);
        }
        folder.checkpoints()
    };
    // A case that turns out to be wrong should not leave a new folder behind.
    let checkpoints = world.on_root(|| if folder.0.exists() { take_lock() } else { Ok(vec![]) })?;
    if existing == Existing::Resume && !checkpoints.is_empty() {
        let simulation = resume(case, folder, &checkpoints, split, machine)?;
        return Ok(Opened { simulation, _lock: lock });
    }
    world.on_root(|| check_fresh(case, folder, existing))?;
    let plan = plan(case, world, split.block(world.rank))?;
    let simulation = Simulation::start(case, plan.time_step, split, machine)?;
    world.on_root(|| {
        if take_lock()? != checkpoints {
            return Err(Error::failure(format!(
                "another job has just written to {}; choose another --output",
                folder.0.display()
            )));
        }
        check_fresh(case, folder, existing).and_then(|()| folder.clear())
    })?;
    if existing == Existing::Resume {
        log::info!("{} has no checkpoint; starting afresh", folder.0.display());
    }
    let kind = if case.follows_flow() { " at first, as the step follows the flow" } else { "" };
    log::info!("{} steps of {:.5e}{kind}; the tightest limit is {}", plan.steps, plan.time_step, plan.limits[0].name);
    case.warnings(&plan).iter().for_each(|warning| log::warn!("{warning}"));
    Ok(Opened { simulation, _lock: lock })
}
