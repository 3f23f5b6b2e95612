//! The layer in which a vortex fades before it reaches a far-field face.
//!
//! No condition on the face alone lets a vortex out quietly: its pressure would have to be told from sound. The
//! velocity and the pressure relax at one rate, so the layer reflects no sound that meets it head on. Entropy is left alone.

use crate::grid::{Cell, Var};
use crate::simd::dot;

/// The logarithm of the factor by which a vortex fades on its way through.
const FADING: f64 = 2.5;

/// The share that relaxes in one step, `depth` cells from the face, in a layer of `cells` that the flow leaves at `speed`.
pub fn rate(speed: f64, depth: isize, cells: isize) -> f64 {
    let within = 1.0 - (depth as f64 + 0.5) / cells as f64;
    (2.0 * FADING * speed / cells as f64 * within).min(0.25)
}

/// What ρ, ρu and ρE of `cell` gain as that share of its way to the undisturbed `pressure` and `velocity`.
pub fn gains(cell: Cell<f64, 3>, rate: f64, pressure: f64, velocity: [f64; 3]) -> [f64; 5] {
    let (density, u) = (cell.get(Var::DENSITY), cell.velocity());
    let compression = (pressure - cell.get(Var::PRESSURE)) / cell.get(Var::SOUND_SPEED_SQUARED).abs().max(1e-200);
    let mass = rate * compression.clamp(-0.5 * density, 0.5 * density);
    let push = [0, 1, 2].map(|a| rate * density * (velocity[a] - u[a]));
    // All the kinetic energy of the push: a cold fluid has no heat to make up for a part of it.
    let work = dot(u, push) + 0.5 * dot(push, push) / (density + mass);
    let energy = mass * (cell.get(Var::ENTHALPY) + 0.5 * dot(u, u)) + work;
    [mass, mass * u[0] + push[0], mass * u[1] + push[1], mass * u[2] + push[2], energy]
}
