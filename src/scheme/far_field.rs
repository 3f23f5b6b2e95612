//! The state on a face beyond which the flow is undisturbed.

use super::Parameters;
use super::open_face::{Acoustic, Normal};
use crate::thermo::{Fluid, State};

/// The sine of the most oblique sound that a far field is matched to.
const GRAZING: f64 = 0.9;
/// The largest impedance of a porous wall, over ρc. That of a sonic stream would be infinite.
const HARDEST: f64 = 2.0;
/// The Mach number of a stream past a drop from which a far field along it is all that wall.
const VENTILATED: f64 = 0.2;

/// The state that sends into `outer` just the wave that `inner` brings, so that none comes back.
pub fn state(parameters: &Parameters, fluid: &Fluid, [inner, outer]: [&Acoustic; 2], normal: Normal) -> State {
    // Sound at an angle to the normal meets ρc over its cosine, and moves the fluid along the face by its
    // sine times δP/ρc. More motion than that is a vortex's.
    let along =
        (0..3).filter(|&a| a != normal.axis).map(|a| (inner.state.velocity[a] - outer.state.velocity[a]).powi(2));
    let sine = outer.impedance() * along.sum::<f64>().sqrt() / (inner.pressure - outer.pressure).abs().max(1e-300);
    let is_sound = (3.0 - 2.0 * sine).clamp(0.0, 1.0);
    let sine = sine.min(GRAZING).min(is_sound);
    // To the steady flow round a body, ρc would be all but a wall. That flow goes with the stream along the face, and
    // half of the stream's ρu lies between a wall and a free jet, whose errors have opposite signs.
    let stream = (0..3).filter(|&a| a != normal.axis).map(|a| outer.state.velocity[a].powi(2)).sum::<f64>().sqrt()
        / outer.sound_speed;
    let yielding = (1.0 - 2.0 * stream).max(0.5 * stream).min(1.0);
    let matched = (yielding + is_sound * (1.0 - yielding)) / (1.0 - sine * sine).sqrt();
    // The drag of a drop shifts the whole stream, which then passes for sound. That drag matters more than an echo,
    // and beside a porous wall with the impedance ρu/√(1 − M²) it is that of a far larger box.
    let ventilated = if parameters.has_interfaces() && stream < 1.0 { (stream / VENTILATED).min(1.0) } else { 0.0 };
    let porous = (stream / (1.0 - stream * stream).abs().sqrt()).min(HARDEST);
    let impedance = outer.impedance() * (matched + ventilated * (porous - matched));
    let is_sound = is_sound * (1.0 - ventilated);

    // A wave that adds the speed δu sweeps up the mass ρ(Γδu/2 + √(c² + (Γδu/2)²)), exactly so for a shock in an ideal gas.
    let surplus =
        inner.pressure - outer.pressure + inner.impedance() * (normal.speed(&inner.state) - normal.speed(&outer.state));
    let mut push = surplus / (inner.impedance() + impedance);
    if push.abs() > 1e-3 * outer.sound_speed {
        let steepening = 0.5 * fluid.fundamental_derivative(&outer.state).clamp(0.0, 10.0) / outer.sound_speed;
        for _ in 0..4 {
            let root = (1.0 + (steepening * push).powi(2)).sqrt();
            let swept = impedance * (steepening * push + root);
            push -= ((inner.impedance() + swept) * push - surplus)
                / (inner.impedance() + swept * (1.0 + steepening * push / root));
        }
    }
    let speed = (normal.speed(&outer.state) + push).clamp(-outer.sound_speed, inner.sound_speed);
    let pressure = inner.pressure + inner.impedance() * (normal.speed(&inner.state) - speed);
    let mut state = if speed > 0.0 { inner } else { outer }.at_pressure(pressure);
    if speed <= 0.0 && ventilated > 0.0 {
        // What is drawn in has the stream's total head, or it would lay a sheet of vorticity along the face.
        let fall = 4.0 * (outer.pressure - pressure) / (state.density + outer.state.density);
        let gain = (fall + normal.speed(&outer.state).powi(2) - speed * speed) / (stream * outer.sound_speed).powi(2);
        state.velocity = state.velocity.map(|u| u * (1.0 + ventilated * gain.clamp(-0.75, 3.0)).sqrt());
    }
    state.velocity = [0, 1, 2].map(|a| state.velocity[a] + is_sound * (inner.state.velocity[a] - state.velocity[a]));
    normal.with_speed(state, speed)
}
