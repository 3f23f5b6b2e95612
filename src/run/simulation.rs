//! A case being solved, with no files but its start file.

use super::divergence;
use crate::case::{Case, Content, Plan, Survey, layered};
use crate::error::{Error, Result};
use crate::grid::Region;
use crate::io::{FieldFile, Units, checkpoint};
use crate::parallel::{Decomposition, Reduction, World};
use crate::solver::{Array, Machine, Solver};
use crate::thermo::State;
use std::time::{Duration, Instant};

/// Collective. Opens the case's start file, if it has one, and passes it to `task`.
fn with_start_file(case: &Case, world: &World, task: impl FnOnce(&FieldFile) -> Result<()>) -> Result<()> {
    let Content::File(path) = &case.layers[0].content else { return Ok(()) };
    let open = FieldFile::open(path).and_then(|file| file.check_shape(case.domain.cells).map(|()| file));
    world
        .agree(open)
        .and_then(|file| task(&file))
        .map_err(|error| case.error(&format!("{}.file", case.layers[0].path), error))
}

/// Collective. Surveys the initial state, of whose start file this rank reads `block`, and plans the run.
pub fn plan(case: &Case, world: &World, block: Region) -> Result<Plan> {
    let mut survey = Survey::of(case)?;
    with_start_file(case, world, |file| {
        if file.geometry().is_ok_and(|snapshot| snapshot.reduced != case.reduced) {
            log::warn!(
                "{} is in other units than this case, and its values are taken as they stand",
                file.path.display()
            );
        }
        let (mut checksums, unit) = ([0_u64; 5], file.velocity_unit());
        world.agree(file.each_piece(block, |piece, arrays| {
            for (sum, values) in checksums.iter_mut().zip(&arrays) {
                *sum = sum.wrapping_add(checkpoint::checksum(case.domain.cells, piece, values));
            }
            piece.cells().enumerate().try_for_each(|(i, cell)| {
                let state = State {
                    density: arrays[0][i],
                    temperature: arrays[1][i],
                    velocity: [2, 3, 4].map(|a| arrays[a][i] * unit),
                };
                if !case.fluid.admits(&state) {
                    let reason = format!("cell {cell:?} has {state:?}, outside the range of the equation of state");
                    return Err(Error::input(format!(
                        "{reason}; keep the temperature positive, and the density between 0 and {:.6}",
                        case.fluid.max_density()
                    )));
                }
                survey.add(&state);
                Ok(())
            })
        }))?;
        let Some(header) = &file.header else { return Ok(()) };
        Array::STATE
            .iter()
            .zip(checksums)
            .try_for_each(|(array, part)| header.verify(world, &file.path, &array.name(), part))
    })?;
    survey.merge(world);
    case.plan(survey.states())
}

/// What a step ended with.
pub struct Stepped {
    /// Whether any rank asked to stop.
    pub stop: bool,
    /// Whether any rank asked for a checkpoint.
    pub checkpoint: bool,
}

pub struct Simulation<'a> {
    pub case: &'a Case,
    pub world: &'a World,
    pub solver: Solver<'a>,
    pub units: Units,
    pub step: u64,
    /// The time spent in [`Self::advance`], and the part of it spent agreeing with the other ranks.
    pub stepping: Duration,
    pub agreeing: Duration,
}

impl<'a> Simulation<'a> {
    /// Collective. Allocates the grid, and leaves it empty.
    pub fn allocate(case: &'a Case, time_step: f64, split: &Decomposition, machine: Machine<'a>) -> Result<Self> {
        if let Some((name, _)) = case.transport_origins.first() {
            return Err(
                case.error(&format!("transport.{name}"), "the solver takes only a constant here; give a number")
            );
        }
        let (world, solver) = (machine.world, machine.world.agree(Solver::new(case.setup(time_step), split, machine))?);
        Ok(Self {
            case,
            world,
            solver,
            units: case.units(time_step),
            step: 0,
            stepping: Duration::ZERO,
            agreeing: Duration::ZERO,
        })
    }

    /// Collective. The case at step 0.
    pub fn start(case: &'a Case, time_step: f64, split: &Decomposition, machine: Machine<'a>) -> Result<Self> {
        let mut simulation = Self::allocate(case, time_step, split, machine)?;
        let (solver, speed) = (&mut simulation.solver, simulation.units.velocity());
        with_start_file(case, machine.world, |file| {
            machine.world.agree(file.each_piece(solver.owned, |piece, mut arrays| {
                arrays[2..].iter_mut().flatten().for_each(|u| *u *= file.velocity_unit());
                Array::STATE.into_iter().zip(&arrays).for_each(|(array, values)| solver.write(array, piece, values));
                Ok(())
            }))
        })?;
        let (layers, fluid, domain, capillarity) =
            (&case.layers, &case.fluid, &case.domain, case.transport.capillarity);
        let layered =
            |cell: [isize; 3], below: State| layered(layers, below, domain.centre_of(cell), fluid, capillarity);
        let in_lattice_units = |state: State| State { velocity: state.velocity.map(|u| u / speed), ..state };
        if let Some(cell) = solver
            .paint(|cell, below| layered(cell, below).ok().filter(|state| fluid.admits(state)).map(in_lattice_units))
        {
            let uncovered = (&layers[0], "no layer gives a state; begin with an [[initial]] that has no region".into());
            let (layer, reason) = layered(cell, State::default()).err().unwrap_or(uncovered);
            return Err(case.error(&layer.path, format!("at {:?}, {reason}", domain.centre_of(cell))));
        }
        solver.start();
        Ok(simulation)
    }

    pub fn time(&self) -> f64 {
        self.step as f64 * self.units.time_step
    }

    /// Collective. Takes one step, then agrees with the other ranks on its health and on what `asks` for.
    pub fn advance(&mut self, asks: impl FnOnce() -> Stepped) -> Result<Stepped> {
        let start = Instant::now();
        let physical = self.solver.step();
        self.step += 1;
        let (asked, stepped) = (asks(), Instant::now());
        // The gravest wins; a stop brings its own checkpoint.
        let verdict = self
            .world
            .reduced(Reduction::Max, if physical { 2 * u8::from(asked.stop) + u8::from(asked.checkpoint) } else { 4 });
        self.agreeing += stepped.elapsed();
        self.stepping += start.elapsed();
        if verdict == 4 {
            Err(divergence::explain(self))
        } else {
            Ok(Stepped { stop: verdict >= 2, checkpoint: verdict > 0 })
        }
    }

    /// Collective. Takes the steps up to `step`.
    pub fn advance_to(&mut self, step: u64) -> Result<()> {
        (self.step..step).try_for_each(|_| self.advance(|| Stepped { stop: false, checkpoint: false }).map(drop))
    }

    /// Collective. Million cell updates a second, over the last `steps` steps: all that were timed.
    pub fn mlups(&self, steps: u64) -> f64 {
        let seconds = self.world.reduced(Reduction::Max, self.stepping.as_secs_f64());
        if steps == 0 { 0.0 } else { 1e-6 * self.case.domain.count() as f64 * steps as f64 / seconds }
    }
}
