//! No-slip walls.
//!
//! Populations reflect off a wall as off a mirror, which conserves mass exactly. The wall's shear
//! and heat flux are then added, from the gradients over the half cell that lies between.

use super::{Parameters, macroscopic::acceleration};
use crate::grid::{Cell, Side, Var};
use crate::simd::dot;

/// A wall on a face of the domain, or of a solid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wall {
    /// It slides in its own plane.
    pub velocity: [f64; 3],
    /// None for an adiabatic wall.
    pub temperature: Option<f64>,
    /// The cotangent of the contact angle.
    pub wetting: f64,
}

/// The area of the face on one `side` of `cell` along `axis`, over the cell's volume.
pub fn area<const D: usize>(parameters: &Parameters, (axis, side): (usize, Side), cell: Cell<f64, D>) -> f64 {
    if parameters.has_axis::<D>() && axis == 1 { 1.0 + side.outward() as f64 * super::axis::flare(cell) } else { 1.0 }
}

impl Wall {
    /// The momentum and energy that this wall, normal to `axis`, gives `cell` beside it in one step.
    /// The cell's sums hold what has streamed into it.
    ///
    /// The shear follows the trapezoidal rule. Taken from the old velocity alone, it would feed the
    /// mode that changes sign with each step, which BGK does not damp.
    pub fn transfer<const D: usize>(
        &self,
        parameters: &Parameters,
        (axis, side): (usize, Side),
        cell: Cell<f64, D>,
    ) -> ([f64; 3], f64) {
        let (viscosity, density, half_kick) =
            (parameters.viscosity(cell), cell.get(Var::SUMS[0]), acceleration(&parameters.transport, cell, 0.5));
        let drag = [0, 1, 2].map(|b| {
            let mean = 0.5 * (cell.velocity()[b] + cell.get(Var::SUMS[1 + b]) / density + half_kick[b]);
            if b == axis { 0.0 } else { 2.0 * viscosity * (self.velocity[b] - mean) / (1.0 + viscosity / density) }
        });
        let heat = self
            .temperature
            .map_or(0.0, |wall| 2.0 * parameters.conductivity(cell) * (wall - cell.get(Var::TEMPERATURE)));
        let area = area(parameters, (axis, side), cell);
        (drag.map(|drag| area * drag), area * (heat + dot(drag, self.velocity)))
    }

    /// The flux of ρ, ρu and ρE from `cell`, beside this wall, to the next one inwards that the regularized step lacks.
    ///
    /// Its stress N takes back a viscosity P/2 that sees a mirror, but is formed from ghosts that stick. Where the difference
    /// varies along the wall, it would feed sound and eddies that only a true viscosity of about P/100 damps.
    pub fn mirror_flux<const D: usize>(&self, (axis, side): (usize, Side), cell: Cell<f64, D>) -> [f64; 5] {
        let mut flux = [0.0; 5];
        for b in (0..D).filter(|&b| b != axis) {
            let [behind, here, ahead] = [-1, 0, 1].map(|steps| {
                let cell = cell.shifted(b, steps);
                0.5 * cell.get(Var::PRESSURE) * (cell.get(Var::VELOCITY[b]) - self.velocity[b])
            });
            flux[0] += 0.25 * (ahead - behind);
            flux[1 + b] = 0.25 * (2.0 * here - (ahead + behind));
        }
        let (mass, u) = (flux[0], cell.velocity());
        flux[1 + axis] = -side.outward() as f64 * mass;
        flux[4] = mass * cell.get(Var::ENERGY) / cell.get(Var::DENSITY) + dot(u, [flux[1], flux[2], flux[3]]);
        (0..3).for_each(|a| flux[1 + a] += mass * u[a]);
        flux
    }
}
