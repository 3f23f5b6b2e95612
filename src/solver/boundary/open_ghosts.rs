//! The ghosts beyond one point of an open face.
//!
//! They continue the flow through the state on the face, and ask for the upwind flux there. That flux takes only
//! what enters from them, so no odd-even ripple makes up for a state that says too much.

use super::face::{Continuation, Face, Site};
use super::symmetry::Symmetry;
use crate::grid::{Cell, Var};
use crate::scheme::jump::{FORCED, GENTLE, SEALED};
use crate::scheme::open_face::{Acoustic, Condition, Normal, face_state};
use crate::simd::{minmod, three};
use crate::solver::setup::Setup;
use crate::thermo::{Fluid, State};

/// The largest relative change of ρ or T that is continued from one cell to the next.
const STEEPEST: f64 = 0.1;
/// How much the curvature takes from the slope towards a face that reflects. A straight line would overshoot the crest
/// of a standing wave, and a wave that clings to the face, and so feed both.
const BENDING: f64 = 3.0;
/// The share of the slip beside a face that the fluid keeps which enters there; it is nothing once the grid resolves the layer that
/// stops it. At a face that holds the pressure, a whole jump would drive a flow round the corner with another. At an inlet,
/// sound across the stream would grow unless the ghosts slipped the other way.
const SLIP: [f64; 2] = [0.5, -1.0];
/// Where the flow differs from the face by less than the first, no wave has arrived, and the costly flux can wait.
/// Below the second, there is no jump.
const CALM: f64 = 1e-11;
const SMOOTH: f64 = 0.02;

/// ρ, T, u and P.
type Values = [f64; 6];

fn state([density, temperature, u, v, w, _]: Values) -> State {
    State { density, temperature, velocity: [u, v, w] }
}

fn values(State { density, temperature, velocity: [u, v, w] }: State, pressure: f64) -> Values {
    [density, temperature, u, v, w, pressure]
}

pub fn image(continuation: Continuation, state: State) -> State {
    let Continuation::Mirrored { sign, offset } = continuation else { return state };
    State { velocity: [0, 1, 2].map(|a| offset[a] + sign[a] * state.velocity[a]), ..state }
}

/// `from`, continued for `distance` cells along `slope`. Its pressure is that of its ρ and T, unless it goes `by_pressure`.
fn continued(fluid: &Fluid, from: Values, slope: Values, distance: f64, by_pressure: bool) -> State {
    let continued: Values = std::array::from_fn(|i| {
        let most = STEEPEST * [from[0].min(fluid.max_density() - from[0]), from[1], f64::INFINITY][i.min(2)];
        from[i] + distance * slope[i].min(most).max(-most)
    });
    if by_pressure { Acoustic::new(fluid, state(continued)).at_pressure(continued[5]) } else { state(continued) }
}

/// The slope towards a face that reflects, from the differences `near` it and one cell further in.
fn bent(near: f64, far: f64) -> f64 {
    let most = (minmod(near, far).abs() - BENDING * (near.abs() - far.abs()).max(0.0)).max(0.0);
    (near + BENDING * (near - far)).min(most).max(-most)
}

/// Whether a liquid flashes, or meets a gas, in the cells `inside`. Continued, that would throttle a reservoir, and hammer at an inlet.
fn is_abrupt(fluid: &Fluid, condition: Condition, inside: &[Values; 3]) -> bool {
    let is_mixed = |cell: &Values| fluid.is_flattened_at(&state(*cell));
    match condition {
        Condition::Reservoir(_) => is_mixed(&inside[0]),
        Condition::Inlet { .. } => {
            inside.iter().any(|cell| (cell[0] / inside[0][0] - 1.0).abs() > STEEPEST || is_mixed(cell))
        }
        _ => false,
    }
}

/// The two ghosts beyond `last`, which has the global indices `global`, and their value of [`Var::JUMP`].
pub fn ghosts(site: &Site, last: Cell<f64, 3>, global: [isize; 3]) -> ([State; 2], f64) {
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
    let is_inlet = matches!(condition, Condition::Inlet { .. });
    let reflects = is_inlet || matches!(condition, Condition::Outlet(_) | Condition::Reservoir(_));
    let is_continued = !is_abrupt(fluid, condition, &inside);
    let [near, far]: [Values; 2] = [0, 1]
        .map(|depth| std::array::from_fn(|i| f64::from(is_continued) * (inside[depth][i] - inside[depth + 1][i])));
    let slope: Values = std::array::from_fn(|i| if reflects { bent(near[i], far[i]) } else { minmod(near[i], far[i]) });

    // Limited apart, the ρ and T of a wave of entropy would make sound, which an inlet turns into more such waves.
    let is_pure = |cell: &Values| cell[1] >= parameters.interface_temperature && !fluid.is_flattened_at(&state(*cell));
    let by_pressure = reflects && is_continued && inside.iter().all(is_pure);
    let (arriving, normal) =
        (continued(fluid, inside[0], slope, 0.5, by_pressure), Normal { axis, sign: side.outward() as f64 });
    let mut face = face_state(parameters, fluid, condition, arriving, normal);
    for a in (0..3).filter(|&a| reflects && is_continued && a != axis) {
        face.velocity[a] += SLIP[usize::from(is_inlet)] * (arriving.velocity[a] - face.velocity[a]);
    }
    let face = values(face, if by_pressure { fluid.pressure(&face) } else { 0.0 });

    let inner = if is_inlet { slope } else { near };
    let mut slope: Values = std::array::from_fn(|i| minmod(inner[i], 2.0 * (face[i] - inside[0][i])));
    // Nor is the jump in slip continued.
    (0..3).filter(|&a| reflects && a != axis).for_each(|a| slope[2 + a] = 0.0);
    let spread = f64::from(!matches!(condition, Condition::Held(_) | Condition::Forced(_) | Condition::Free));
    let ghost = |distance: f64| {
        let ghost = continued(fluid, face, slope, spread * distance, by_pressure);
        // A mixture's slope would squeeze a pure liquid to a vast pressure.
        let is_squeezed = ghost.density > face[0].max(fluid.critical_density())
            && fluid.is_flattened_at(&state(inside[0]))
            && !fluid.is_flattened_at(&ghost);
        if is_squeezed { state(face) } else { ghost }
    };
    let scales = [face[0], face[1], 1.0, 1.0, 1.0];
    let is_within = |cell: &Values, share: f64| (0..5).all(|i| (cell[i] - face[i]).abs() < share * scales[i]);
    let mark = match condition {
        Condition::Forced(_) => FORCED,
        _ if inside.iter().all(|cell| is_within(cell, CALM)) => 0.0,
        _ if is_within(&inside[0], SMOOTH) => GENTLE,
        _ => 1.0,
    };
    ([0.5, 1.5].map(ghost), mark)
}
