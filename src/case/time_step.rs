//! What limits the time step, and the step with which a run starts.

use super::{Case, Length, MAX_STEPS};
use crate::error::Result;
use crate::io::Units;
use crate::scheme::CollisionKind;
use crate::solver::Peaks;
use crate::thermo::State;

/// By number of axes: (|u| + c_s) δt/δx, then θ δt²/δx², then κρ δt²/δx⁴, of the automatic step.
/// Each lies a margin below the limit of linear stability; see `docs/model.md`.
const COURANT: [f64; 3] = [0.6, 0.48, 0.36];
const THETA: [f64; 3] = [0.25, 0.2, 0.15];
const CAPILLARY: [f64; 3] = [0.08, 0.028, 0.011];
/// The first and the last of them in two dimensions, for `bgk`, and where a thickened interface can boil: the scheme's spurious
/// heat flux, which grows with the step, would shift a faint Laplace jump.
const CAUTIOUS_PLANE: [f64; 2] = [0.45, 0.025];
/// The diffusivities of momentum and of heat, times δt/δx² and the number of axes.
const VISCOUS: f64 = 0.3;
const CONDUCTIVE: f64 = 0.15;
/// The upwind flux is stable while the Courant numbers of all axes add up to 1 at most.
const UPWIND_COURANT: f64 = 0.975;
/// g δt²/δx, for a step that follows the flow: a body force must not outrun it within one step.
const FORCED: f64 = 0.02;

/// One restriction on the step.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub name: &'static str,
    /// The step that is chosen automatically.
    pub safe: f64,
    /// The step past which no run survives.
    pub fatal: f64,
}

/// The largest values, over some states, of all that limits the step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demands {
    /// |u| + c_s, with the stiffening of capillarity.
    signal: f64,
    /// |P|/ρ
    theta: f64,
    /// κρ
    capillary: f64,
    /// The diffusivities of momentum and of heat.
    viscous: f64,
    conductive: f64,
}

impl Demands {
    /// The same without the signal speed, which depends on the frame.
    pub fn at_rest(self) -> Self {
        Self { signal: 0.0, ..self }
    }

    pub fn to_array(self) -> [f64; 5] {
        [self.signal, self.theta, self.capillary, self.viscous, self.conductive]
    }

    pub fn from_array([signal, theta, capillary, viscous, conductive]: [f64; 5]) -> Self {
        Self { signal, theta, capillary, viscous, conductive }
    }
}

/// A run's step and length. Where the step follows the flow, they are those that the initial state suggests.
#[derive(Clone, Debug)]
pub struct Plan {
    pub time_step: f64,
    pub steps: u64,
    pub end: f64,
    /// The tightest first.
    pub limits: Vec<Limit>,
    /// The extreme states at the start, and with a fixed step those that the flow is expected to reach.
    pub initial: Vec<State>,
    pub reached: Vec<State>,
}

impl Case {
    /// Whether the step follows the flow. The paper's collision stores populations, which belong to one step length.
    pub fn follows_flow(&self) -> bool {
        self.given_step.is_none() && self.collision == CollisionKind::Regularized
    }

    pub(super) fn axes(&self) -> usize {
        self.varying().iter().filter(|&&varies| varies).count().max(1)
    }

    /// The length of `vector` in the axes along which the flow varies. Other components move nothing.
    pub(super) fn length_on_grid(&self, vector: [f64; 3]) -> f64 {
        (0..3).filter(|&a| self.varying()[a]).map(|a| vector[a].powi(2)).sum::<f64>().sqrt()
    }

    /// μ and k at `state`.
    pub fn transport_at(&self, state: &State) -> [f64; 2] {
        let constant = [self.transport.viscosity, self.transport.conductivity];
        self.varying_transport.map_or(constant, |laws| laws.at(state.density, state.temperature))
    }

    /// The demands of `states`, with `extra_speed` added to each.
    pub fn demands(&self, states: &[State], extra_speed: f64) -> Demands {
        let (fluid, transport, dx) = (&self.fluid, &self.transport, self.domain.spacing);
        let most = |measure: &dyn Fn(&State) -> f64| states.iter().map(measure).fold(0.0, f64::max);
        // Capillarity speeds up the short waves that cross the grid obliquely.
        let stiffening = (self.axes() - 1) as f64 * transport.capillarity / (dx * dx);
        let signal = |s: &State| {
            self.length_on_grid(s.velocity) + (fluid.sound_speed_squared(s).abs() + stiffening * s.density).sqrt()
        };
        Demands {
            signal: extra_speed + most(&signal),
            theta: most(&|s| (fluid.pressure(s) / s.density).abs()),
            capillary: most(&|s| transport.capillarity * s.density),
            viscous: most(&|s| (4.0 / 3.0 * self.transport_at(s)[0] + transport.bulk_viscosity) / s.density),
            conductive: most(&|s| self.transport_at(s)[1] / (s.density * fluid.response(s).cv)),
        }
    }

    /// The tightest limit of a flow with these `peaks`, which are in `units`, between faces that demand `faces`.
    pub fn limit_of_flow(&self, peaks: &Peaks, units: &Units, faces: &Demands) -> Limit {
        let (transport, speed) = (&self.transport, units.velocity());
        self.limits(&Demands {
            signal: faces.signal.max(peaks.signal_squared.sqrt() * speed).max(self.liquid_sound_speed(peaks.density)),
            theta: faces.theta.max(peaks.theta * speed * speed),
            capillary: faces.capillary.max(transport.capillarity * peaks.density),
            viscous: faces.viscous.max(peaks.viscous * units.diffusivity()),
            conductive: faces
                .conductive
                .max(peaks.conductive * units.diffusivity() * speed * speed / self.fluid.constants.cv),
        })[0]
    }

    /// That of the saturated liquid with this `density`, in a flattened fluid; else 0. One that lies just inside the dome
    /// shows the mixture's slow sound, and has its own again within a step.
    fn liquid_sound_speed(&self, density: f64) -> f64 {
        if self.fluid.flattening_factor() == 1.0 || density < self.fluid.critical_density() {
            return 0.0;
        }
        self.fluid.saturated_liquid_sound_speed(density)
    }

    /// The limits that `demands` set, the tightest first.
    pub(super) fn limits(&self, demands: &Demands) -> Vec<Limit> {
        let (Demands { signal, theta, .. }, dx, axes) = (*demands, self.domain.spacing, self.axes());
        let capillary = demands.capillary / (dx * dx);
        let [viscous, conductive] = [demands.viscous, demands.conductive].map(|rate| rate * axes as f64 / (dx * dx));
        let is_cautious = axes == 2 && (self.collision == CollisionKind::Bgk || self.has_boiling_interfaces());
        let [courant, stiffest] = if is_cautious { CAUTIOUS_PLANE } else { [COURANT[axes - 1], CAPILLARY[axes - 1]] };
        let courant = if self.upwinds_jumps() { courant.min(UPWIND_COURANT / axes as f64) } else { courant };
        let force = if self.follows_flow() { self.length_on_grid(self.transport.acceleration) * dx } else { 0.0 };
        // BGK's own relaxation carries part of the transport, and does so at any step.
        let explicit = if self.collision == CollisionKind::Bgk { f64::INFINITY } else { 1.0 };
        let wave = |name, squared: f64, safe: f64, fatal: f64| Limit {
            name,
            safe: dx * (safe / squared).sqrt(),
            fatal: dx * (fatal / squared).sqrt(),
        };
        let mut limits = vec![
            wave("the signal speed |u| + c", signal * signal, courant.powi(2), 1.0),
            wave("the lattice temperature P/rho", theta, THETA[axes - 1], 0.4),
            wave("capillary waves", capillary, stiffest, explicit.min(4.0) * 0.3 / (axes * axes) as f64),
            Limit { name: "viscous diffusion", safe: VISCOUS / viscous, fatal: explicit * 4.0 / viscous },
            Limit { name: "heat conduction", safe: CONDUCTIVE / conductive, fatal: explicit * 0.6 / conductive },
            wave("the body force", force, FORCED, f64::INFINITY),
        ];
        limits.retain(|limit| limit.safe.is_finite());
        limits.sort_by(|a, b| a.safe.total_cmp(&b.safe));
        limits
    }

    /// The steps of `time_step` that take the run to its end, or just past it.
    pub fn steps_with(&self, time_step: f64) -> Result<u64> {
        let steps = match self.length {
            Length::Steps(steps) => return Ok(steps),
            Length::Time(end) => (end / time_step * (1.0 - 1e-12) - 1e-6).ceil().max(1.0),
        };
        if steps <= MAX_STEPS as f64 {
            return Ok(steps as u64);
        }
        Err(self.error(
            "time.end",
            format!("it takes {steps:.2e} steps of {time_step:.3e}, past the limit of {MAX_STEPS:e}; check its unit"),
        ))
    }

    /// Chooses the step, or checks the given one, for the extreme states `initial`.
    pub fn plan(&self, initial: Vec<State>) -> Result<Plan> {
        self.check_no_swirl(&initial)?;
        let at_start = self.limits(&self.demands(&initial, 0.0));
        let (limits, reached) = if self.follows_flow() {
            let reached = self.with_interfaces(&initial);
            (self.limits(&self.demands(&reached, 0.0)), reached)
        } else {
            let reached = self.reached_states(&initial);
            let unforced = self.limits(&self.demands(&reached, 0.0)).first().map_or(f64::NAN, |limit| limit.safe);
            let duration = match self.length {
                Length::Time(end) => end,
                Length::Steps(steps) => steps as f64 * self.given_step.unwrap_or(unforced),
            };
            let forced = self.speed_from_force(duration, reached.iter().map(|s| s.density).fold(0.0, f64::max));
            (self.limits(&self.demands(&reached, forced)), reached)
        };
        let Some(&Limit { safe: safe @ 1e-100.., .. }) = limits.first() else {
            return Err(self.error("initial", "these states give no usable time step; check their units"));
        };
        let time_step = match (self.given_step, self.length) {
            (Some(step), _) => step,
            (None, Length::Time(end)) if !self.follows_flow() => end / self.steps_with(safe * self.safety)? as f64,
            (None, _) => safe * self.safety,
        };
        if let Some(Limit { name, fatal, .. }) = at_start.iter().find(|limit| time_step > limit.fatal) {
            let (key, advice) = if self.given_step.is_some() { ("time.step", safe) } else { ("time.safety", 1.0) };
            let reason = format!(
                "a step of {time_step:.4e} is unstable: {name} allows at most {fatal:.3e}; use {advice:.3e}, or leave this key out"
            );
            return Err(self.error(key, reason));
        }
        let steps = self.steps_with(time_step)?;
        let end = match self.length {
            Length::Time(end) if self.follows_flow() => end,
            _ => steps as f64 * time_step,
        };
        Ok(Plan { time_step, steps, end, limits, initial, reached })
    }
}
