//! The states that a flow will reach, for a step that cannot follow it: that of `bgk`, or a given one.
//!
//! They are estimated from the extreme initial states: every pair collides head on, and each
//! shock so made is reflected once. Walls, body forces and interfaces add their own.

use super::Case;
use crate::solver::Boundary;
use crate::thermo::{Riemann, State};

/// The jumps in each wave of an estimated Riemann problem.
const JUMPS: usize = 12;

impl Case {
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

    /// `initial`, and the states of the interfaces between them.
    pub(super) fn with_interfaces(&self, initial: &[State]) -> Vec<State> {
        let inside = self.two_phase(initial).and_then(|cold| self.interface_states(cold));
        [initial, &inside.unwrap_or_default()].concat()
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
    pub(super) fn reached_states(&self, initial: &[State]) -> Vec<State> {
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
        let is_open = |face: &Boundary| matches!(face, Boundary::Outflow | Boundary::Inflow(_) | Boundary::Open(_));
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
    pub(super) fn speed_from_force(&self, time: f64, density: f64) -> f64 {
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
                "scheme.collision=bgk".into(),
                format!("fluid={{preset='{preset}', eos='{eos}'}}"),
                format!(
                    "initial=[{{saturated='vapour', temperature={t}}}, {{shock={{mach={mach}, position=9}}}}, \
                     {{saturated='liquid', temperature={t}, region={{shape='sphere', centre=[64, 64], radius=20}}}}]"
                ),
            ];
            let Ok(case) = examples::load("moving-drop", &changes) else { continue };
            let plan = case.plan(Survey::of(&case).unwrap().states()).unwrap();
            let share = plan.time_step / case.limits(&case.demands(&plan.initial, 0.0))[0].safe;
            assert!((0.1..=1.0).contains(&share), "{changes:?}: {share}");
        }
    }
}
