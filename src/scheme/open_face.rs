//! The state on an open face, from what the face is told and from the sound that reaches it.
//!
//! One characteristic leaves through a subsonic face, and keeps P + ρc u along the outward normal.
//! Entropy and tangential velocity come from wherever the fluid does.

use super::{Parameters, far_field, reservoir, wall::Wall};
use crate::thermo::{Fluid, State, bisect_to};

/// The largest logarithm of a change in density that is made at once. The face's flux does the rest.
const LARGEST_STRAIN: f64 = 0.7;

/// What one point of a face is told.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    /// The fluid beyond has this state.
    Held(State),
    /// A supersonic jet enters with this state, whatever stands in its way.
    Forced(State),
    /// Fluid enters with this state's velocity, and its density or else its temperature.
    Inlet { state: State, holds_density: bool },
    /// The face has this state's pressure, and fluid that flows in has all of it but the velocity.
    Outlet(State),
    /// Fluid flows in along the normal from this state of rest.
    Reservoir(State),
    /// The undisturbed flow beyond.
    FarField(State),
    /// Nothing is held.
    Free,
    /// Nothing passes. Without a wall, the fluid slips.
    Sealed(Option<Wall>),
}

impl Condition {
    pub fn state(&self) -> Option<State> {
        match *self {
            Self::Held(state) | Self::Forced(state) | Self::Inlet { state, .. } | Self::Outlet(state) => Some(state),
            Self::Reservoir(state) | Self::FarField(state) => Some(state),
            Self::Free | Self::Sealed(_) => None,
        }
    }

    /// The same as a box sees it that moves at the velocity `frame`, with velocities then counted in `unit`.
    pub fn seen_from(mut self, frame: [f64; 3], unit: f64) -> Self {
        let velocity = match &mut self {
            Self::Held(state) | Self::Forced(state) | Self::Inlet { state, .. } | Self::FarField(state) => {
                &mut state.velocity
            }
            Self::Sealed(Some(wall)) => &mut wall.velocity,
            Self::Outlet(_) | Self::Reservoir(_) | Self::Free | Self::Sealed(None) => return self,
        };
        *velocity = [0, 1, 2].map(|a| (velocity[a] - frame[a]) / unit);
        self
    }
}

/// A state with what sound needs of it.
#[derive(Clone, Copy)]
pub struct Acoustic {
    pub state: State,
    pub pressure: f64,
    pub sound_speed: f64,
    /// ∂ln T/∂ln ρ along the isentrope.
    gruneisen: f64,
    max_density: f64,
}

impl Acoustic {
    pub fn new(fluid: &Fluid, state: State) -> Self {
        let response = fluid.response(&state);
        let sound_speed = response.sound_speed_squared(state.temperature).abs().max(1e-200).sqrt();
        let gruneisen = response.dp_dt_over_rho / response.cv;
        Self { state, pressure: response.pressure, sound_speed, gruneisen, max_density: fluid.max_density() }
    }

    pub(super) fn impedance(&self) -> f64 {
        self.state.density * self.sound_speed
    }

    /// The state that a sound wave leaves at `pressure`, to first order in the wave.
    pub fn at_pressure(&self, pressure: f64) -> State {
        let State { density, temperature, velocity } = self.state;
        let strain =
            ((pressure - self.pressure) / (self.impedance() * self.sound_speed)).clamp(-LARGEST_STRAIN, LARGEST_STRAIN);
        // Growth stays linear, and short of the densest packing; a loss cannot reach zero.
        let grown = |strain: f64| if strain > 0.0 { 1.0 + strain } else { 1.0 / (1.0 - strain) };
        let density = (density * grown(strain)).min(0.5 * (density + self.max_density));
        State { density, temperature: temperature * grown(self.gruneisen * strain), velocity }
    }
}

/// The outward normal of a face.
#[derive(Clone, Copy)]
pub struct Normal {
    pub axis: usize,
    pub sign: f64,
}

impl Normal {
    pub(super) fn speed(self, state: &State) -> f64 {
        self.sign * state.velocity[self.axis]
    }

    pub(super) fn with_speed(self, mut state: State, speed: f64) -> State {
        state.velocity[self.axis] = self.sign * speed;
        state
    }
}

/// The state on a face that is told `condition`, where the flow `inside` reaches it.
pub fn face_state(
    parameters: &Parameters,
    fluid: &Fluid,
    condition: Condition,
    inside: State,
    normal: Normal,
) -> State {
    if let Condition::Held(state) | Condition::Forced(state) = condition {
        return state;
    }
    let (inner, speed) = (Acoustic::new(fluid, inside), normal.speed(&inside));
    let pressure_at = |face_speed: f64| inner.pressure + inner.impedance() * (speed - face_speed);
    let speed_at = |pressure: f64| speed + (inner.pressure - pressure) / inner.impedance();
    match condition {
        Condition::Inlet { state, holds_density } => {
            let arriving = State { velocity: state.velocity, ..inner.at_pressure(pressure_at(normal.speed(&state))) };
            if normal.speed(&state) >= 0.0 {
                arriving
            } else {
                entering(fluid, state, holds_density, fluid.pressure(&arriving))
            }
        }
        Condition::FarField(far) => match Acoustic::new(fluid, far) {
            outer if normal.speed(&far) <= -outer.sound_speed => far,
            _ if speed >= inner.sound_speed => inside,
            outer => far_field::state(parameters, fluid, [&inner, &outer], normal),
        },
        // No news travels up a supersonic flow.
        _ if speed >= inner.sound_speed => inside,
        Condition::Outlet(beyond) | Condition::Reservoir(beyond) => {
            let outer = Acoustic::new(fluid, beyond);
            let face_speed = speed_at(outer.pressure);
            if face_speed >= 0.0 {
                // An outlet chokes, and then holds a higher pressure than it is told.
                let face_speed = face_speed.min(inner.sound_speed);
                normal.with_speed(inner.at_pressure(pressure_at(face_speed)), face_speed)
            } else if matches!(condition, Condition::Outlet(_)) {
                normal.with_speed(beyond, face_speed.max(-outer.sound_speed))
            } else {
                let (state, speed) = reservoir::inflow(fluid, outer, pressure_at(0.0), inner.impedance());
                normal.with_speed(state, -speed)
            }
        }
        Condition::Held(_) | Condition::Forced(_) | Condition::Free | Condition::Sealed(_) => inside,
    }
}

/// `stated`, brought to `pressure` at its own density or temperature; as far as its phase goes.
fn entering(fluid: &Fluid, stated: State, holds_density: bool, pressure: f64) -> State {
    let (mut state, is_mixed) = (stated, fluid.is_flattened_at(&stated));
    for _ in 0..30 {
        let (response, before) = (fluid.response(&state), state);
        let (value, slope, most) = match holds_density {
            true => (&mut state.temperature, stated.density * response.dp_dt_over_rho, f64::INFINITY),
            false => (&mut state.density, response.dp_drho, fluid.max_density()),
        };
        if slope <= 0.0 {
            break;
        }
        let step = ((pressure - response.pressure) / slope).clamp(-0.3 * *value, value.min(0.3 * (most - *value)));
        *value += step;
        let is_settled = step.abs() < 1e-8 * *value;
        // A liquid that is told to enter does so as a liquid, however low the pressure.
        if !is_mixed && fluid.is_flattened_at(&state) {
            let at = |share: f64| State {
                density: before.density + share * (state.density - before.density),
                temperature: before.temperature + share * (state.temperature - before.temperature),
                ..stated
            };
            return at(bisect_to(0.0, 1.0, 1e-4, |share| fluid.is_flattened_at(&at(share))) - 1e-4);
        }
        if is_settled {
            break;
        }
    }
    state
}
