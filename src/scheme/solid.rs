//! The state inside a solid that lets the scheme run up to its surface: the image of the flow outside.

use super::wall::Wall;
use crate::geometry::{along, difference, length};
use crate::simd::{dot, ramp};
use crate::thermo::{Fluid, State};

/// Beyond this ratio of densities, mixing two states of a real fluid may give none, and the nearest is taken.
const MIXABLE: f64 = 1.3;

/// The shares of its first slope between which a boundary layer that still rises comes to count as resolved.
const SHAPED: [f64; 2] = [0.02, 0.15];

/// What a solid's surface does at one point.
#[derive(Clone, Copy, Debug)]
pub struct Surface {
    /// None where the fluid slips.
    pub wall: Option<Wall>,
    /// The cotangent of the contact angle.
    pub wetting: f64,
}

impl Surface {
    /// The velocity with which it slides, where it has this `normal`.
    pub fn sliding(&self, normal: [f64; 3]) -> [f64; 3] {
        self.wall.map_or([0.0; 3], |wall| along(wall.velocity, normal, -dot(wall.velocity, normal)))
    }

    pub fn temperature(&self) -> Option<f64> {
        self.wall?.temperature
    }
}

/// The flow at a point: ρ, u, ρe and T.
pub type Flow = [f64; 6];

/// The flow between `cells`, each with its weight. The first is the nearest.
pub fn blend(mut cells: impl Iterator<Item = (Flow, f64)>, is_mixable: impl Fn(f64) -> bool) -> Flow {
    let (nearest, _) = cells.next().expect("a probe has a cell");
    let (mut blended, [mut lightest, mut densest]) = (nearest, [nearest[0]; 2]);
    for (flow, weight) in cells {
        (0..6).for_each(|i| blended[i] += weight * (flow[i] - nearest[i]));
        (lightest, densest) = (lightest.min(flow[0]), densest.max(flow[0]));
    }
    if densest < MIXABLE * lightest || is_mixable(blended[5]) { blended } else { nearest }
}

/// Where a cell lies behind the surface, and its probe before it.
#[derive(Clone, Copy, Debug)]
pub struct Mirror {
    /// It points into the fluid.
    pub normal: [f64; 3],
    /// The cell's depth, and the probe's distance from the surface, which is no less.
    pub depth: f64,
    pub height: f64,
}

impl Mirror {
    /// A value that is held on the surface differs from the probe's by this many times as much in the cell.
    pub fn leverage(&self) -> f64 {
        1.0 + self.depth / self.height
    }

    /// The cell's velocity behind a surface that slips, where the probe has `velocity`.
    pub fn slipping(&self, velocity: [f64; 3]) -> [f64; 3] {
        along(velocity, self.normal, -self.leverage() * dot(velocity, self.normal))
    }

    /// The same behind a `wall`: on the parabola through a second probe, which has its velocity and height `further` out.
    /// Where the boundary layer is too thin to have a shape, it is on the straight line.
    pub fn sticking(&self, wall: [f64; 3], velocity: [f64; 3], further: Option<([f64; 3], f64)>) -> [f64; 3] {
        let (Self { depth, height, .. }, near) = (*self, difference(velocity, wall));
        let straight = along(wall, near, -depth / height);
        let Some((far, far_height)) = further.map(|(far, height)| (difference(far, wall), height)) else {
            return straight;
        };
        // The rise from one probe to the other, over that from the wall to the first, per unit of height.
        let rise = length(difference(far, near)) * height / ((far_height - height) * length(near)).max(1e-300);
        let bend = along(far.map(|u| u / far_height), near, -1.0 / height).map(|u| u / (far_height - height));
        let reach = (depth * (depth + height)).min(depth / height * length(near) / length(bend).max(1e-300));
        along(straight, bend, reach * ramp(rise, SHAPED))
    }

    /// The cell's ρ and ρe, where the probe has `flow`: those that bear the weight of the fluid between the two.
    pub fn weighed(&self, fluid: &Fluid, flow: Flow, acceleration: [f64; 3]) -> [f64; 2] {
        let ([density, .., energy, temperature], head) =
            (flow, -(self.depth + self.height) * dot(acceleration, self.normal));
        if head == 0.0 {
            return [density, energy];
        }
        let response = fluid.response(&State::at_rest(density, temperature));
        let squared = response.sound_speed_squared(temperature);
        let strain = if squared > 10.0 * head.abs() { head / squared } else { 0.0 };
        [density * (1.0 + strain), energy + (energy + response.pressure) * strain]
    }
}
