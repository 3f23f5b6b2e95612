//! No-slip walls.
//!
//! Populations reflect off a wall as off a mirror, which conserves mass exactly. The wall's shear
//! and heat flux are then added, from the gradients over the half cell that lies between.

use super::Transport;

/// A wall on a face of the domain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wall {
    /// It slides in its own plane.
    pub velocity: [f64; 3],
    /// None for an adiabatic wall.
    pub temperature: Option<f64>,
}

impl Wall {
    /// The momentum and energy that this wall, normal to `axis`, gives the cell beside it in one step.
    pub fn transfer(&self, transport: &Transport, axis: usize, u: [f64; 3], temperature: f64) -> ([f64; 3], f64) {
        let drag =
            [0, 1, 2].map(|b| if b == axis { 0.0 } else { 2.0 * transport.viscosity * (self.velocity[b] - u[b]) });
        let heat = self.temperature.map_or(0.0, |wall| 2.0 * transport.conductivity * (wall - temperature));
        (drag, heat + crate::simd::dot(drag, self.velocity))
    }
}
