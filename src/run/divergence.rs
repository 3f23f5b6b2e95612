//! Telling the user where a run diverged, and why.

use super::Simulation;
use crate::case::Limit;
use crate::error::{Error, Kind};
use crate::grid::Var;
use crate::scheme::CollisionKind;
use crate::thermo::State;

/// Collective. The error for a simulation that has an unphysical cell. `limit` is that of the step before.
pub fn explain(simulation: &Simulation, limit: Option<Limit>) -> Error {
    let Simulation { case, solver, clock, .. } = simulation;
    let (cell, speed) = (solver.first_unphysical().unwrap_or_default(), simulation.units().velocity());
    // Numbers that are not finite travel only as text.
    let (place, before): (String, [f64; 2]) = solver.share_sample(cell, |sample| {
        let State { density, temperature, velocity } = sample.state_in_laboratory();
        let ([x, y, z], [u, v, w]) = (simulation.place_of(cell), velocity.map(|u| u * speed));
        let (pressure, before) = (sample.value(Var::PRESSURE) * speed * speed, sample.state_before_failure());
        let place = format!(
            "in cell {cell:?} at ({x:.4e}, {y:.4e}, {z:.4e}): density {density:.5e}, temperature {temperature:.5e}, \
             pressure {pressure:.5e}, velocity ({u:.4e}, {v:.4e}, {w:.4e})"
        );
        (place, [before.density, before.temperature])
    });
    let before = State::at_rest(before[0], before[1]);
    let in_dome =
        |phases: crate::thermo::Saturation| (phases.vapour.density..phases.liquid.density).contains(&before.density);
    let two_phase = case.fluid.saturation(before.temperature).is_some_and(in_dome);
    let outrun = limit.filter(|limit| clock.time_step > 1.05 * limit.safe);
    let cause = if case.collision == CollisionKind::Bgk {
        "the bgk collision is unstable at jumps, at low viscosity and at negative pressure. Use collision = \"regularized\", \
         or raise the viscosity"
            .into()
    } else if let Some(Limit { name, safe, .. }) = outrun {
        let remedy =
            if clock.follows_flow { "Lower time.safety" } else { "Leave time.step out, and the step follows the flow" };
        format!("the step of {:.3e} is too long: {name} allowed {safe:.3e} just before. {remedy}", clock.time_step)
    } else if case.shock_capturing.is_none() {
        "a front grew too steep for the grid, and shock capturing is off. Remove scheme.artificial_viscosity = false"
            .into()
    } else if two_phase && case.has_interfaces() {
        "an interface grew too thin for the grid. Raise transport.interface_cells or transport.capillarity, or refine the grid".into()
    } else if two_phase && case.fluid.flattening.is_none() {
        "the fluid entered the two-phase region, and nothing there holds its pressure. Set fluid.two_phase = \"equilibrium\", \
         or give transport.surface_tension"
            .into()
    } else if !clock.follows_flow {
        "a jump set off waves that are too fast for the fixed step. Leave time.step out, and the step follows the flow"
            .into()
    } else {
        format!(
            "the flow left the range of the equation of state, even at first order and with a far shorter step: just before, the \
             cell had the density {:.5e} and the temperature {:.5e}. Check the states and the faces that drive it there",
            before.density, before.temperature
        )
    };
    diverged(simulation, &format!("{place}. Likely cause: {cause}"))
}

/// The error for a simulation whose step has shrunk to nothing.
pub fn collapsed(simulation: &Simulation, Limit { name, safe, .. }: Limit) -> Error {
    let cause = "a cell is nearing a vacuum or the densest packing; extremes.csv shows which";
    diverged(simulation, &format!("as {name} allows only a step of {safe:.3e}. Likely cause: {cause}"))
}

fn diverged(simulation: &Simulation, detail: &str) -> Error {
    let (step, time) = (simulation.step(), simulation.time());
    Error::new(Kind::Diverged, format!("the solution diverged at step {step} (t = {time:.5e}), {detail}"))
}
