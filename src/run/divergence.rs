//! Telling the user where a run diverged, and why it probably did.

use super::Simulation;
use crate::error::{Error, Kind};
use crate::grid::Var;
use crate::parallel::Reduction;
use crate::scheme::CollisionKind;
use crate::thermo::State;

/// Collective. The error for a simulation that has an unphysical cell.
pub fn explain(simulation: &Simulation) -> Error {
    let Simulation { case, world, solver, units, step, .. } = simulation;
    let cell = solver.first_unphysical().unwrap_or_default();
    let owner = world.reduced(Reduction::Min, if solver.owned().contains(cell) { world.rank } else { world.size });
    let place = world.share(owner, (world.rank == owner).then(|| {
        let (State { density, temperature, velocity }, pressure) = solver.sample(cell, |cell| (cell.state(), cell.value(Var::PRESSURE)));
        let ([x, y, z], [u, v, w]) = (case.domain.centre_of(cell), velocity.map(|u| u * units.velocity()));
        let pressure = pressure * units.velocity().powi(2);
        format!(
            "in cell {cell:?} at ({x:.4e}, {y:.4e}, {z:.4e}): density {density:.5e}, temperature {temperature:.5e}, \
             pressure {pressure:.5e}, velocity ({u:.4e}, {v:.4e}, {w:.4e})"
        )
    }));

    let unstable =
        solver.fold(false, |found, cell| *found |= cell.value(Var::SOUND_SPEED_SQUARED) < 0.0).contains(&true);
    let unstable = world.reduced(Reduction::Max, u8::from(unstable)) > 0;
    let cause = if case.collision == CollisionKind::Bgk {
        "the bgk collision is unstable at low viscosity and at negative pressure. Use collision = \"regularized\", or raise the viscosity"
    } else if case.given_step.is_some() {
        "the step is too long for the states that the flow reached. Lower time.step, or leave it out"
    } else if case.shock_capturing.is_none() {
        "a front grew too steep for the grid. Switch scheme.artificial_viscosity on, or raise the viscosity"
    } else if unstable {
        "the fluid entered the spinodal, and its interfaces are too thin for the grid. Raise transport.capillarity, or refine the grid"
    } else {
        "the flow outran the step that was chosen for it, or neared a vacuum. Set time.safety = 0.5, or smooth the start with `interface`"
    };
    Error::new(
        Kind::Diverged,
        format!("the solution diverged at step {step} (t = {:.5e}), {place}. Likely cause: {cause}", simulation.time()),
    )
}
