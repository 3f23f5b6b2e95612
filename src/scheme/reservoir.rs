//! The flow out of a reservoir: along the isentrope of its state of rest, with h + u²/2 the enthalpy of that.

use super::open_face::Acoustic;
use crate::thermo::{Fluid, State, bisect_to, newton};

/// The least density of a choked flow, over that at rest. A cold liquid that flashes needs the most room.
const THINNEST: f64 = 1e-3;

/// The state and the speed u that have the pressure `stopped` + `impedance` × u; or the choked ones.
pub fn inflow(fluid: &Fluid, rest: Acoustic, stopped: f64, impedance: f64) -> (State, f64) {
    iterated(fluid, rest, stopped, impedance).unwrap_or_else(|| bisected(fluid, rest.state, stopped, impedance))
}

/// The quick way, which does not settle where the speed of sound jumps, at the edge of the dome.
fn iterated(fluid: &Fluid, rest: Acoustic, stopped: f64, impedance: f64) -> Option<(State, f64)> {
    let (enthalpy, entropy, mut here) = (fluid.enthalpy(&rest.state), fluid.entropy(&rest.state), rest);
    let mut speed = 0.0;
    for _ in 0..30 {
        // By Bernoulli's equation, the pressure falls by ρ(h + u²/2 − h₀) on the way back to that enthalpy.
        let (density, surplus) = (here.state.density, fluid.enthalpy(&here.state) - enthalpy);
        let at_rest = here.pressure - density * surplus;
        let drive = (at_rest - stopped).max(0.0);
        let wanted = 2.0 * drive / (impedance + (impedance * impedance + 2.0 * density * drive).sqrt());
        // The sound speed falls as the flow speeds up, so the way to it is halved.
        speed = wanted.min(0.5 * (here.sound_speed + if speed > 0.0 { speed } else { 0.8 * here.sound_speed }));
        let mut next = here.at_pressure(at_rest - 0.5 * density * speed * speed);
        next.temperature *= ((entropy - fluid.entropy(&next)) / fluid.response(&next).cv).clamp(-0.2, 0.2).exp();
        if (next.density / density - 1.0).abs() < 1e-8 {
            return Some((next, speed));
        }
        here = Acoustic::new(fluid, next);
    }
    None
}

/// The sure way: the densest state that is sonic or faster, or that has fallen to the pressure.
fn bisected(fluid: &Fluid, rest: State, stopped: f64, impedance: f64) -> (State, f64) {
    let (enthalpy, entropy) = (fluid.enthalpy(&rest), fluid.entropy(&rest));
    let mut found = (rest, 0.0);
    bisect_to(THINNEST * rest.density, rest.density, 1e-10 * rest.density, |density| {
        let temperature = newton([0.0, 2.0 * rest.temperature], found.0.temperature, |temperature| {
            let state = State::at_rest(density, temperature);
            [fluid.entropy(&state) - entropy, fluid.response(&state).cv / temperature]
        });
        let Some(here) = temperature.map(|t| Acoustic::new(fluid, State::at_rest(density, t))) else { return false };
        let speed = (2.0 * (enthalpy - fluid.enthalpy(&here.state))).max(0.0).sqrt();
        let is_short = speed < here.sound_speed && here.pressure > stopped + impedance * speed;
        if is_short {
            found = (here.state, speed);
        }
        is_short
    });
    found
}
