//! Faces whose points each have a [`Condition`]: inlets, outlets, far fields, and walls with such patches.
//!
//! The ghosts continue the flow through the state on the face, and ask for the upwind flux there. That flux
//! takes only what enters from them, so no odd-even ripple makes up for a state that says too much.

use super::face::{Continuation, Face, Site};
use super::symmetry::Symmetry;
use crate::grid::{Cell, GHOSTS, Var, with_axes};
use crate::scheme::absorbing_layer;
use crate::scheme::jump::{FORCED, SEALED};
use crate::scheme::open_face::{Acoustic, Condition, Normal, face_state};
use crate::simd::{five, minmod, three};
use crate::solver::ghosts::Fill;
use crate::solver::populations::Population;
use crate::solver::setup::Setup;
use crate::thermo::{Fluid, State};

/// The largest relative change of ρ or T that is continued from one cell to the next.
const STEEPEST: f64 = 0.1;
/// How much the curvature counts in the slope towards a face that reflects. A standing wave has a crest there, which 1
/// continues as a mirror would. With less, the face overshoots the crest and feeds the wave; an inlet with a stream needs this much.
const BENDING: f64 = 3.0;
/// Where the flow differs from the face by less than this, no wave has arrived, and the costly flux can wait.
const CALM: f64 = 1e-11;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Open {
    /// The cells of the absorbing layer of its far field.
    pub layer: isize,
}

/// ρ, T, u and P.
type Values = [f64; 6];

fn state([density, temperature, u, v, w, _]: Values) -> State {
    State { density, temperature, velocity: [u, v, w] }
}

fn values(State { density, temperature, velocity: [u, v, w] }: State, pressure: f64) -> Values {
    [density, temperature, u, v, w, pressure]
}

/// `from`, continued for `distance` cells along `slope`. Its pressure is that of its ρ and T, unless it goes `by_pressure`.
fn continued(fluid: &Fluid, from: Values, slope: Values, distance: f64, by_pressure: bool) -> State {
    let continued: Values = std::array::from_fn(|i| {
        let most = STEEPEST * [from[0].min(fluid.max_density() - from[0]), from[1], f64::INFINITY][i.min(2)];
        from[i] + distance * slope[i].min(most).max(-most)
    });
    if by_pressure { Acoustic::new(fluid, state(continued)).at_pressure(continued[5]) } else { state(continued) }
}

/// The two ghosts beyond `last`, which has the global indices `global`, and their value of [`Var::JUMP`].
fn ghosts(site: &Site, last: Cell<f64, 3>, global: [isize; 3]) -> ([State; 2], f64) {
    let Site { axis, side, setup: Setup { fluid, parameters, .. }, .. } = *site;
    let inside = three!(|depth| {
        let cell = last.shifted(axis, -side.outward() * depth as isize);
        let (density, temperature) = (cell.get(Var::DENSITY), cell.get(Var::TEMPERATURE));
        values(State { density, temperature, velocity: cell.velocity() }, cell.get(Var::PRESSURE))
    });
    let condition = (site.conditions)(axis, side, global);
    if let Condition::Sealed(wall) = condition {
        let mirror = wall.map_or(Symmetry.continuation(axis), |wall| wall.continuation(axis));
        return ([0, 1].map(|depth| image(mirror, state(inside[depth]))), SEALED);
    }
    let difference = |a: Values, b: Values, factor: f64| -> Values { std::array::from_fn(|i| factor * (a[i] - b[i])) };
    // A liquid flashes within a cell. Continued, that fan would seem to push back at the reservoir, and throttle it.
    let flashes = matches!(condition, Condition::Reservoir(_)) && fluid.is_flattened_at(&state(inside[0]));
    let [near, far] = [0, 1].map(|i| difference(inside[i], inside[i + 1], f64::from(!flashes)));
    let reflects = matches!(condition, Condition::Inlet { .. } | Condition::Outlet(_) | Condition::Reservoir(_));
    let slope: Values = std::array::from_fn(|i| {
        let lesser = minmod(near[i], far[i]);
        if reflects { (near[i] + BENDING * (near[i] - far[i])).min(lesser.abs()).max(-lesser.abs()) } else { lesser }
    });
    let normal = Normal { axis, sign: side.outward() as f64 };
    // Sound makes short waves of entropy at an inlet. Limited apart, their ρ and T would turn them back into sound.
    let by_pressure = matches!(condition, Condition::Inlet { .. })
        && !inside.iter().any(|&cell| fluid.is_flattened_at(&state(cell)))
        && inside[0][1] >= parameters.interface_temperature;
    let face = face_state(parameters, fluid, condition, continued(fluid, inside[0], slope, 0.5, by_pressure), normal);
    let face = values(face, if by_pressure { fluid.pressure(&face) } else { 0.0 });
    let slope: Values = std::array::from_fn(|i| minmod(near[i], 2.0 * (face[i] - inside[0][i])));
    let spread = f64::from(!matches!(condition, Condition::Held(_) | Condition::Forced(_) | Condition::Free));
    let scales = [face[0], face[1], 1.0, 1.0, 1.0];
    let is_calm = inside.iter().all(|cell| (0..5).all(|i| (cell[i] - face[i]).abs() < CALM * scales[i]));
    let ghost = |distance: f64| {
        let ghost = continued(fluid, face, slope, spread * distance, by_pressure);
        // A mixture's slope would squeeze a pure liquid to a vast pressure.
        let is_squeezed = ghost.density > face[0].max(fluid.critical_density())
            && fluid.is_flattened_at(&state(inside[0]))
            && !fluid.is_flattened_at(&ghost);
        if is_squeezed { state(face) } else { ghost }
    };
    ([0.5, 1.5].map(ghost), if matches!(condition, Condition::Forced(_)) { FORCED } else { f64::from(!is_calm) })
}

fn image(continuation: Continuation, state: State) -> State {
    let Continuation::Mirrored { sign, offset } = continuation else { return state };
    State { velocity: [0, 1, 2].map(|a| offset[a] + sign[a] * state.velocity[a]), ..state }
}

fn set_ghost(site: &Site, ghost: Cell<f64, 3>, state: State, jump: f64) {
    let (response, energy) = (site.setup.fluid.response(&state), site.setup.fluid.energy(&state));
    let ([u, v, w], kinetic) = (state.velocity, 0.5 * state.velocity.iter().map(|u| u * u).sum::<f64>());
    let conserved = [state.density, u, v, w, state.density * (energy + kinetic)];
    five!(|i| ghost.set(Var::STATE[i], conserved[i]));
    ghost.set(Var::TEMPERATURE, state.temperature);
    ghost.set(Var::PRESSURE, response.pressure);
    ghost.set(Var::ENTHALPY, energy + response.pressure / state.density);
    ghost.set(Var::SOUND_SPEED_SQUARED, response.sound_speed_squared(state.temperature));
    ghost.set(Var::JUMP, jump);
}

impl Face for Open {
    fn field_fill(&self, _: Var, _: usize, _: &Fluid) -> Fill {
        Fill::Repeat
    }

    fn population_fill(&self, _: Population, _: usize, _: usize, _: &Fluid) -> Option<Fill> {
        None
    }

    /// Every rank does this over its ghosts along the face too, so no message is needed.
    fn before_sweep(&self, site: &Site) {
        site.share_out(GHOSTS, |cells| {
            let view = site.fields.view::<3>();
            for cell in cells.cells() {
                site.prefetch_ahead(view.cell(cell));
                // Beyond another face of the domain, a cell stands for one inside.
                let (mut last, mut global, mut images) = (cell, cell, [Continuation::Flat; 3]);
                for a in 0..3 {
                    let (count, index) = (site.setup.cells[a] as isize, cell[a] + site.owned.start[a]);
                    let edge = index.clamp(0, count - 1);
                    images[a] = if edge == index { images[a] } else { site.continuations[a][usize::from(index > 0)] };
                    global[a] = match images[a] {
                        Continuation::Flat => edge,
                        Continuation::Periodic => index.rem_euclid(count),
                        Continuation::Mirrored { .. } => {
                            (2 * edge - index + (index - edge).signum()).clamp(0, count - 1)
                        }
                    };
                    if !matches!(images[a], Continuation::Periodic) {
                        last[a] = global[a] - site.owned.start[a];
                    }
                }
                let (states, jump) = ghosts(site, view.cell(last), global);
                for (layer, state) in (1..).zip(states) {
                    set_ghost(
                        site,
                        view.cell(site.beyond(cell, layer)),
                        images.into_iter().fold(state, |s, i| image(i, s)),
                        jump,
                    );
                }
            }
        });
    }

    fn reach(&self) -> isize {
        self.layer.max(1)
    }

    fn after_sweep(&self, site: &Site) {
        let Site { axis, side, fields, owned, setup: Setup { fluid, parameters, .. }, .. } = *site;
        let outermost = side.layer(site.setup.cells[axis] as isize, 0);
        site.share_out(0, |cells| {
            let view = fields.view::<3>();
            for last in cells.cells() {
                let mut global = [0, 1, 2].map(|a| last[a] + owned.start[a]);
                let first_depth = (outermost - std::mem::replace(&mut global[axis], outermost)).abs();
                let gain = |cell: [isize; 3], gains: [f64; 5]| {
                    let cell = view.cell::<f64>(cell);
                    five!(|v| cell.set(Var::SUMS[v], cell.get(Var::SUMS[v]) + gains[v]));
                };
                match (site.conditions)(axis, side, global) {
                    Condition::Sealed(Some(wall)) if first_depth == 0 => {
                        let ([x, y, z], energy) =
                            with_axes!(fields.layout.axes, D => wall.transfer(parameters, (axis, side), fields.view::<D>().cell(last)));
                        gain(last, [0.0, x, y, z, energy]);
                    }
                    Condition::FarField(far) if side.outward() as f64 * far.velocity[axis] > 0.0 => {
                        let (speed, pressure) = (far.velocity[axis].abs(), fluid.pressure(&far));
                        for depth in first_depth..self.layer.min(first_depth + fields.layout.cells[axis]) {
                            let (cell, rate) = (site.beyond(last, first_depth - depth), absorbing_layer::rate(speed, depth, self.layer));
                            gain(cell, absorbing_layer::gains(view.cell(cell), rate, pressure, far.velocity));
                        }
                    }
                    _ => {}
                }
            }
        });
    }
}
