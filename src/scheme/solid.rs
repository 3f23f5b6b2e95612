//! The state inside a solid that lets the scheme run up to its surface: the image of the flow outside.

use super::wall::Wall;
use crate::geometry::{along, length};
use crate::grid::{Cell, Var};
use crate::simd::{dot, minmod, ramp};
use crate::thermo::{Fluid, State};

/// Beyond this ratio of densities, mixing two states of a real fluid may give none, and the nearest is taken.
const MIXABLE: f64 = 1.3;

/// The sines of the angles between which a wall's velocity comes to count as pointing through it. Below them, it is the
/// grid's normal that is off.
const ASKEW: [f64; 2] = [0.03, 0.06];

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
        let velocity = self.wall.map_or([0.0; 3], |wall| wall.velocity);
        let through = dot(velocity, normal);
        along(velocity, normal, -through * ramp(through.abs() / length(velocity).max(1e-300), ASKEW))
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

/// What a part of the face after `cell` along `axis` passes beyond its share of the whole, as it lies off the centre by this
/// first `moment`. Without it, a boundary layer would not be of second order.
pub fn off_centre_flux(cell: Cell<f64, 3>, axis: usize, moment: [f64; 2]) -> [f64; 5] {
    let (pair, mut speed) = ([cell, cell.shifted(axis, 1)], 0.0);
    for (across, moment) in [(axis + 1) % 3, (axis + 2) % 3].into_iter().zip(moment).filter(|part| part.1 != 0.0) {
        let [low, middle, high] = [-1, 0, 1]
            .map(|steps| pair.iter().map(|cell| cell.shifted(across, steps).get(Var::VELOCITY[axis])).sum::<f64>());
        speed += 0.5 * moment * minmod(middle - low, high - middle);
    }
    let lighter = pair[usize::from(pair[1].get(Var::DENSITY) < pair[0].get(Var::DENSITY))];
    let ([u, v, w], mass) = (lighter.velocity(), speed * lighter.get(Var::DENSITY));
    [mass, mass * u, mass * v, mass * w, speed * (lighter.get(Var::ENERGY) + lighter.get(Var::PRESSURE))]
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

    /// The cell's velocity, where the probe has `velocity`, and the surface slips or else slides with `wall`.
    /// A parabola through a second probe is less accurate: it excites the shortest wave across the boundary layer.
    pub fn velocity(&self, velocity: [f64; 3], wall: Option<[f64; 3]>) -> [f64; 3] {
        match wall {
            None => along(velocity, self.normal, -self.leverage() * dot(velocity, self.normal)),
            Some(wall) => [0, 1, 2].map(|a| velocity[a] + self.leverage() * (wall[a] - velocity[a])),
        }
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
