//! The state within the smooth edge between two layers.

use crate::thermo::{Fluid, State};
use std::sync::{Arc, OnceLock};

/// What an edge blends, besides the density.
#[derive(Clone, Debug)]
pub enum Blend {
    /// The temperature and the velocity.
    Plain,
    /// Between a liquid and a gas, the momentum, and the pressure that the two have in equilibrium. Within one phase, the
    /// velocity, and the pressure if it is `isobaric`, or else the temperature.
    ByPhase { isobaric: bool, mixture: Mixture },
}

/// The fluid with the equilibrium mixture in its dome, made when first needed.
pub type Mixture = Arc<OnceLock<Option<Fluid>>>;

fn between(weight: f64, [own, below]: [f64; 2]) -> f64 {
    below + weight * (own - below)
}

/// The temperature at which `fluid` has the blended pressure of two `states` at `density`.
fn isobaric_temperature(fluid: &Fluid, density: f64, states: [State; 2], weight: f64) -> Option<f64> {
    fluid.temperature_at_pressure(density, between(weight, states.map(|state| fluid.pressure(&state))))
}

/// Whether two states lie on the two sides of the saturation dome.
fn straddle_dome(fluid: &Fluid, [a, b]: [State; 2]) -> bool {
    fluid.max_density().is_finite()
        && a.temperature.min(b.temperature) < fluid.constants.critical_temperature
        && (a.density > fluid.critical_density()) != (b.density > fluid.critical_density())
}

impl Blend {
    /// The state where the first of `states` has the share `weight` of the volume, and lies over the second.
    pub fn of(&self, states @ [own, below]: [State; 2], weight: f64, fluid: &Fluid, capillarity: f64) -> State {
        let velocity = |share: f64| [0, 1, 2].map(|a| between(share, states.map(|state| state.velocity[a])));
        let (density, [a, b]) = (between(weight, [own.density, below.density]), [own.temperature, below.temperature]);
        let plain = State { density, temperature: between(weight, [a, b]), velocity: velocity(weight) };
        let Self::ByPhase { isobaric, mixture } = self else { return plain };
        if !fluid.admits(&below) {
            return plain;
        }
        let straddles = straddle_dome(fluid, states);
        let is_interface = straddles && (capillarity > 0.0 || a == b);
        let temperature = if is_interface {
            // Capillarity balances all of an interface's pressure but that of the mixture.
            let mixture = (a != b).then(|| mixture.get_or_init(|| fluid.flattened(0.0)).as_ref()).flatten();
            let found = mixture.and_then(|mixture| isobaric_temperature(mixture, density, states, weight));
            found.map(|temperature| temperature.clamp(a.min(b), a.max(b)))
        } else {
            isobaric.then(|| isobaric_temperature(fluid, density, states, weight)).flatten()
        };
        let is_subcritical = |state: &State| fluid.pressure(state) < fluid.constants.critical_pressure;
        let has_two_phases = is_interface || (straddles && states.iter().any(is_subcritical));
        State {
            density,
            temperature: temperature.unwrap_or(plain.temperature),
            velocity: if has_two_phases { velocity(weight * own.density / density) } else { plain.velocity },
        }
    }
}
