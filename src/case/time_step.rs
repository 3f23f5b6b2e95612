//! The time step, chosen for the states that the flow will reach.
//!
//! Those are estimated from the extreme initial states: every pair collides head on, and each
//! shock so made is reflected once. Walls, body forces and interfaces add their own.

use super::{Case, Length, MAX_STEPS};
use crate::error::Result;
use crate::solver::Boundary;
use crate::thermo::{Riemann, State};

/// The jumps in each wave of an estimated Riemann problem.
const JUMPS: usize = 12;

/// By number of axes: (|u| + c_s) δt/δx, then θ δt²/δx², then κρ δt²/δx⁴, of the automatic step.
/// Each lies a margin below the limit of linear stability; see `docs/model.md`.
const COURANT: [f64; 3] = [0.6, 0.45, 0.36];
const THETA: [f64; 3] = [0.25, 0.2, 0.15];
const CAPILLARY: [f64; 3] = [0.08, 0.025, 0.011];
/// The diffusivities of momentum and of heat, times δt/δx² and the number of axes.
const VISCOUS: f64 = 0.3;
const CONDUCTIVE: f64 = 0.15;

/// One restriction on the step.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub name: &'static str,
    /// The step that is chosen automatically.
    pub safe: f64,
    /// The step past which no run survives.
    fatal: f64,
}

/// A run's step and length.
#[derive(Clone, Debug)]
pub struct Plan {
    pub time_step: f64,
    pub steps: u64,
    /// The tightest first.
    pub limits: Vec<Limit>,
    /// The extreme states at the start, and those that the flow is expected to reach.
    pub initial: Vec<State>,
    pub reached: Vec<State>,
}

impl Case {
    fn axes(&self) -> usize {
        self.varying().iter().filter(|&&varies| varies).count().max(1)
    }

    /// The length of `vector` in the axes along which the flow varies. Other components move nothing.
    pub(super) fn length_on_grid(&self, vector: [f64; 3]) -> f64 {
        (0..3).filter(|&a| self.varying()[a]).map(|a| vector[a].powi(2)).sum::<f64>().sqrt()
    }

    /// `state` moving at `speed` along the first axis that varies.
    fn moving(&self, state: State, speed: f64) -> State {
        let axis = self.varying().iter().position(|&varies| varies).unwrap_or(0);
        State { velocity: [0, 1, 2].map(|a| if a == axis { speed } else { 0.0 }), ..state }
    }

    /// The two states behind the waves when `a` and `b` close at `speed`, each with its change of speed.
    fn collision(&self, a: &State, b: &State, speed: f64) -> Vec<(State, f64)> {
        let (left, right) = (State { velocity: [speed, 0.0, 0.0], ..*a }, State { velocity: [0.0; 3], ..*b });
        // Two shocks that part the fluid are no solution, and would ask for an absurdly short step.
        let parting = |solution: &Riemann| {
            let [left, right] = solution.waves.each_ref().map(|wave| wave.star());
            left.density > a.density
                && right.density > b.density
                && right.velocity[0] - left.velocity[0] > speed + 1e-6 * self.fluid.sound_speed(a)
        };
        let waves = Riemann::estimate(&self.fluid, &left, &right, JUMPS)
            .into_iter()
            .filter(|solution| !parting(solution))
            .flat_map(|solution| solution.waves);
        waves.zip([speed, 0.0]).map(|(wave, before)| (wave.star(), wave.star().velocity[0] - before)).collect()
    }

    /// The states of an interface at the temperature of `state`, from vapour to liquid, if it can form.
    fn interface_states(&self, state: &State) -> Option<Vec<State>> {
        let phases = self.fluid.saturation(state.temperature).filter(|_| self.transport.capillarity > 0.0)?;
        let (vapour, liquid) = (phases.vapour.density, phases.liquid.density);
        let inside = (0.99 * vapour..1.01 * liquid).contains(&state.density);
        inside.then(|| {
            (0..=16).map(|i| State { density: vapour + (liquid - vapour) * f64::from(i) / 16.0, ..*state }).collect()
        })
    }

    /// What walls make of `state`: it takes their velocity and temperature at its own pressure, and friction heats it.
    fn beside_walls(&self, state: &State) -> Vec<State> {
        let walls = self
            .boundaries
            .as_flattened()
            .iter()
            .filter_map(|face| if let Boundary::Wall(wall) = face { Some(wall) } else { None });
        let beside = walls.flat_map(|wall| {
            let slip = [0, 1, 2].map(|a| wall.velocity[a] - state.velocity[a]).iter().map(|u| u * u).sum::<f64>();
            let (viscosity, conductivity) = (self.transport.viscosity, self.transport.conductivity);
            let stagnation = if viscosity > 0.0 { slip / self.fluid.constants.cv } else { 0.0 };
            let heating = if wall.temperature.is_some() {
                stagnation.min(viscosity * slip / (8.0 * conductivity))
            } else {
                stagnation
            };
            let temperature = wall.temperature.unwrap_or(state.temperature) + heating;
            let isobaric = self.fluid.density_at(self.fluid.pressure(state), temperature).unwrap_or(state.density);
            [state.density, isobaric].map(|density| State { density, temperature, velocity: wall.velocity })
        });
        beside.collect()
    }

    /// The states that a flow with the extreme states `initial` is expected to reach.
    fn reached_states(&self, initial: &[State]) -> Vec<State> {
        let mut reached = initial.to_vec();
        // Inside an interface capillarity holds the pressure, so only the two phases make waves.
        let mut sources: Vec<State> = vec![];
        for state in initial {
            let interface = self.interface_states(state).unwrap_or_default();
            let unstable =
                self.fluid.response(state).dp_drho < 0.0 || (self.fluid.pressure(state) < 0.0 && !interface.is_empty());
            let two_phase = unstable || initial.iter().any(|other| (other.density / state.density - 1.0).abs() > 0.1);
            match interface[..] {
                [vapour, .., liquid] if two_phase => {
                    sources.extend([vapour, liquid]);
                    reached.extend(interface);
                }
                _ => sources.push(*state),
            }
            reached.extend(self.beside_walls(state));
        }
        let sources: Vec<State> = sources
            .iter()
            .enumerate()
            .filter(|(i, state)| !sources[..*i].contains(state))
            .map(|(_, state)| *state)
            .collect();
        let is_open = |face: &Boundary| matches!(face, Boundary::Outflow | Boundary::Inflow(_));
        let reflects = self.axes() > 1 || sources.len() > 2 || !(0..3).any(|a| self.boundaries[a].iter().all(is_open));
        for (i, a) in sources.iter().enumerate() {
            for b in &sources[..i] {
                let closing = self.length_on_grid([0, 1, 2].map(|c| a.velocity[c] - b.velocity[c]));
                let speeds = [a, b].map(|state| self.length_on_grid(state.velocity));
                let stars = self.collision(a, b, closing);
                let common =
                    stars.iter().zip(speeds).map(|(star, speed)| speed + star.1.abs()).fold(f64::INFINITY, f64::min);
                for ((star, change), (before, speed)) in stars.into_iter().zip([a, b].into_iter().zip(speeds)) {
                    reached.push(self.moving(star, common));
                    if reflects && star.density > before.density {
                        reached.extend(
                            self.collision(&star, &star, 2.0 * change.abs())
                                .first()
                                .map(|twice| self.moving(twice.0, speed)),
                        );
                    }
                }
            }
            for axis in (0..3).filter(|&axis| {
                self.boundaries[axis].iter().any(|face| matches!(face, Boundary::Symmetry | Boundary::Wall(_)))
            }) {
                let sliding = self.length_on_grid([0, 1, 2].map(|c| if c == axis { 0.0 } else { a.velocity[c] }));
                reached.extend(
                    self.collision(a, a, 2.0 * a.velocity[axis].abs())
                        .first()
                        .map(|stopped| self.moving(stopped.0, sliding)),
                );
            }
        }
        reached
    }

    /// The speed that the body force can add in `time`, in a fluid no denser than `density`.
    fn speed_from_force(&self, time: f64, density: f64) -> f64 {
        let size = self.domain.size();
        let between_walls = |a: &usize| self.boundaries[*a].iter().all(|face| matches!(face, Boundary::Wall(_)));
        self.length_on_grid([0, 1, 2].map(|axis| {
            let g = self.transport.acceleration[axis].abs();
            let fall = if self.periodic()[axis] { f64::INFINITY } else { (2.0 * g * size[axis]).sqrt() };
            let poiseuille =
                (0..3).filter(between_walls).map(|a| density * g * size[a].powi(2) / (8.0 * self.transport.viscosity));
            poiseuille.fold((g * time).min(fall), f64::min)
        }))
    }

    /// The limits that `states` set, the tightest first, with `extra_speed` added to each.
    fn limits(&self, states: &[State], extra_speed: f64) -> Vec<Limit> {
        let (fluid, transport, dx, axes) = (&self.fluid, &self.transport, self.domain.spacing, self.axes());
        let most = |measure: &dyn Fn(&State) -> f64| states.iter().map(measure).fold(0.0, f64::max);
        // Capillarity speeds up the short waves that cross the grid obliquely.
        let stiffening = (axes - 1) as f64 * transport.capillarity / (dx * dx);
        let signal = extra_speed
            + most(&|s| {
                self.length_on_grid(s.velocity) + (fluid.sound_speed_squared(s).abs() + stiffening * s.density).sqrt()
            });
        let theta = most(&|s| (fluid.pressure(s) / s.density).abs());
        let capillary = most(&|s| transport.capillarity * s.density) / (dx * dx);
        let viscous = most(&|s| (4.0 / 3.0 * transport.viscosity + transport.bulk_viscosity) / s.density) * axes as f64
            / (dx * dx);
        let conductive =
            most(&|s| transport.conductivity / (s.density * fluid.response(s).cv)) * axes as f64 / (dx * dx);
        // BGK's own relaxation carries part of the transport, and does so at any step.
        let explicit = if self.collision == crate::scheme::CollisionKind::Bgk { f64::INFINITY } else { 1.0 };
        let wave = |name, squared: f64, safe: f64, fatal: f64| Limit {
            name,
            safe: dx * (safe / squared).sqrt(),
            fatal: dx * (fatal / squared).sqrt(),
        };
        let mut limits = vec![
            wave("the signal speed |u| + c", signal * signal, COURANT[axes - 1].powi(2), 1.0),
            wave("the lattice temperature P/rho", theta, THETA[axes - 1], 0.4),
            wave("capillary waves", capillary, CAPILLARY[axes - 1], explicit.min(4.0) * 0.3 / (axes * axes) as f64),
            Limit { name: "viscous diffusion", safe: VISCOUS / viscous, fatal: explicit * 4.0 / viscous },
            Limit { name: "heat conduction", safe: CONDUCTIVE / conductive, fatal: explicit * 0.6 / conductive },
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
        let reached = self.reached_states(&initial);
        let unforced = self.limits(&reached, 0.0).first().map_or(f64::NAN, |limit| limit.safe);
        let duration = match self.length {
            Length::Time(end) => end,
            Length::Steps(steps) => steps as f64 * self.given_step.unwrap_or(unforced),
        };
        let limits = self
            .limits(&reached, self.speed_from_force(duration, reached.iter().map(|s| s.density).fold(0.0, f64::max)));
        let Some(&Limit { safe: safe @ 1e-100.., .. }) = limits.first() else {
            return Err(self.error("initial", "these states give no usable time step; check their units"));
        };
        let time_step = match (self.given_step, self.length) {
            (Some(step), _) => step,
            (None, Length::Steps(_)) => safe * self.safety,
            (None, Length::Time(end)) => end / self.steps_with(safe * self.safety)? as f64,
        };
        if let Some(Limit { name, fatal, .. }) = self.limits(&initial, 0.0).iter().find(|limit| time_step > limit.fatal)
        {
            let reason = format!(
                "{time_step:.4e} is unstable: {name} allows at most {fatal:.3e}; use {safe:.3e}, or leave this key out"
            );
            return Err(self.error(if self.given_step.is_some() { "time.step" } else { "time.safety" }, reason));
        }
        Ok(Plan { time_step, steps: self.steps_with(time_step)?, limits, initial, reached })
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Survey, examples};

    /// Against the step that the initial states alone allow. Shocks in heavy vapours cross the spinodal.
    #[test]
    fn the_step_for_a_shock_on_a_drop_is_never_absurdly_short() {
        let mut rng = fastrand::Rng::with_seed(4);
        for (preset, _) in crate::thermo::presets::NAMED.repeat(4) {
            let (eos, t, mach) =
                (crate::thermo::Equation::NAMED[rng.usize(0..3)].0, 0.7 + 0.28 * rng.f64(), 1.05 + rng.f64());
            let changes = [
                format!("fluid={{preset='{preset}', eos='{eos}'}}"),
                format!(
                    "initial=[{{saturated='vapour', temperature={t}}}, {{shock={{mach={mach}, position=9}}}}, \
                     {{saturated='liquid', temperature={t}, region={{shape='sphere', centre=[64, 64], radius=20}}}}]"
                ),
            ];
            let Ok(case) = examples::load("moving-drop", &changes) else { continue };
            let plan = case.plan(Survey::of(&case).unwrap().states()).unwrap();
            let share = plan.time_step / case.limits(&plan.initial, 0.0)[0].safe;
            assert!((0.1..=1.0).contains(&share), "{changes:?}: {share}");
        }
    }
}
