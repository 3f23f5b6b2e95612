//! Surveying the initial state, and putting it on the grid.

use super::shock_start::Profile;
use crate::case::{Case, Content, Plan, Survey};
use crate::error::{Error, Result};
use crate::grid::Region;
use crate::io::{FieldFile, checkpoint};
use crate::parallel::World;
use crate::solver::{Array, Machine, Solver};
use crate::thermo::State;

/// Collective. Opens the case's start file, if it has one, and passes it to `task`.
fn with_start_file(case: &Case, world: &World, task: impl FnOnce(&FieldFile) -> Result<()>) -> Result<()> {
    let Content::File(path) = &case.layers[0].content else { return Ok(()) };
    let open = FieldFile::open(path).and_then(|file| file.check_shape(case.domain.cells).map(|()| file));
    world
        .agree(open)
        .and_then(|file| task(&file))
        .map_err(|error| case.error(&format!("{}.file", case.layers[0].path), error))
}

/// The component along `axis` of a velocity that `file` stores as `value`, in the case's units and the laboratory's frame.
fn velocity(file: &FieldFile, axis: usize, value: f64) -> f64 {
    let frame = file.header.as_ref().map_or(0.0, |header| header.frame[axis]);
    if frame == 0.0 { value * file.velocity_unit() } else { value * file.velocity_unit() + frame }
}

/// Collective. Surveys the initial state, of whose start file this rank reads `block`, and plans the run.
pub fn plan(case: &Case, world: &World, block: Region) -> Result<Plan> {
    let mut survey = Survey::of(case)?;
    with_start_file(case, world, |file| {
        let snapshot = file.geometry().ok();
        if snapshot.is_some_and(|snapshot| snapshot.reduced != case.reduced) {
            log::warn!(
                "{} is in other units than this case, and its values are taken as they stand",
                file.path.display()
            );
        }
        let spacing = file.header.as_ref().map(|header| header.spacing).or(snapshot.map(|snapshot| snapshot.spacing));
        if let Some(spacing) = spacing.filter(|spacing| (spacing / case.domain.spacing - 1.0).abs() > 1e-6) {
            log::warn!(
                "{} has a spacing of {spacing:e}, and this case {:e}: its cells are taken one for one, so its flow changes in size",
                file.path.display(),
                case.domain.spacing
            );
        }
        let mut checksums = [0_u64; 5];
        world.agree(file.each_piece(block, |piece, arrays| {
            for (sum, values) in checksums.iter_mut().zip(&arrays) {
                *sum = sum.wrapping_add(checkpoint::checksum(case.domain.cells, piece, values));
            }
            piece.cells().enumerate().try_for_each(|(i, cell)| {
                let state = State {
                    density: arrays[0][i],
                    temperature: arrays[1][i],
                    velocity: [0, 1, 2].map(|a| velocity(file, a, arrays[2 + a][i])),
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

/// Collective. Sets every cell of `solver`, which takes steps of `time_step`.
pub fn paint(case: &Case, time_step: f64, solver: &mut Solver, machine: Machine) -> Result<()> {
    with_start_file(case, machine.world, |file| {
        machine.world.agree(file.each_piece(solver.owned(), |piece, mut arrays| {
            for (axis, component) in arrays[2..].iter_mut().enumerate() {
                component.iter_mut().for_each(|u| *u = velocity(file, axis, *u));
            }
            Array::STATE.into_iter().zip(&arrays).for_each(|(array, values)| solver.write(array, piece, values));
            Ok(())
        }))
    })?;
    let shocks =
        case.layers.iter().filter_map(|layer| layer.shock).filter(|shock| shock.captured && case.upwinds_jumps());
    let profiles = machine.world.agree(shocks.map(|shock| Profile::of(case, shock, time_step, machine)).collect())?;
    let (profiles, speed): (Vec<_>, _) = (profiles, case.units(time_step).velocity());
    let state = |cell: [isize; 3], below: State| {
        let state =
            case.initial_at(case.domain.centre_of(cell), below).ok().filter(|state| case.fluid.admits(state))?;
        let state = profiles.iter().flatten().fold(state, |state, profile| profile.over(cell, state));
        Some(State { velocity: state.velocity.map(|u| u / speed), ..state })
    };
    let Some(position) = solver.paint(state).map(|cell| case.domain.centre_of(cell)) else { return Ok(()) };
    let uncovered = (&case.layers[0], "no layer gives a state; begin with an [[initial]] that has no region".into());
    let (layer, reason) = case.initial_at(position, State::default()).err().unwrap_or(uncovered);
    Err(case.error(&layer.path, format!("at {position:?}, {reason}")))
}
