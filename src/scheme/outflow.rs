//! Non-reflecting outflow.
//!
//! Ghosts that only repeat the last cell put a kink into a sound wave on its way out, and a tenth
//! of it or more comes back. So the outgoing wave, and nothing else, is continued into them.

use crate::grid::Var;
use crate::thermo::{Fluid, State};

/// The largest relative change of density that is continued from one cell to the next; a shock
/// or an interface is not extrapolated beyond it.
const STEEPEST: f64 = 0.05;

/// What each field gains from one cell to the next through the outgoing sound wave alone.
///
/// `last` and `before` give the fields of the two cells inside the face, which is normal to `axis`,
/// and `outward` is the sign of its normal.
pub fn outgoing_wave(
    fluid: &Fluid,
    axis: usize,
    outward: f64,
    last: impl Fn(Var) -> f64,
    before: impl Fn(Var) -> f64,
) -> [(Var, f64); 6] {
    let (normal, change) = (Var::VELOCITY[axis], |var: Var| last(var) - before(var));
    let state = State::at_rest(last(Var::DENSITY), last(Var::TEMPERATURE));
    let (density, squared, response) = (state.density, last(Var::SOUND_SPEED_SQUARED), fluid.response(&state));
    let speed = outward * squared.max(0.0).sqrt();
    // δρ/ρ of the wave, from δP = ρc² δρ/ρ and δu = c δρ/ρ.
    let strain =
        if squared > 0.0 { 0.5 * (change(Var::PRESSURE) / (density * squared) + change(normal) / speed) } else { 0.0 };
    let per_strain = [
        (Var::DENSITY, density),
        (normal, speed),
        (Var::PRESSURE, density * squared),
        (Var::ENTHALPY, squared),
        (Var::TEMPERATURE, state.temperature * response.dp_dt_over_rho / response.cv),
        (Var::ENERGY, last(Var::ENERGY) + last(Var::PRESSURE) + density * last(normal) * speed),
    ];
    per_strain.map(|(var, gain)| (var, gain * strain.clamp(-STEEPEST, STEEPEST)))
}
