//! Starting a shock on the profile with which the scheme carries it.
//!
//! A sharp shock sheds a sound wave and an entropy wave while that profile forms. So it is formed beforehand,
//! in a short run in one dimension with the same step, and those waves are left behind there.

use crate::case::{Case, Shock};
use crate::error::Result;
use crate::parallel::{Decomposition, Team, World};
use crate::scheme::open_face::Condition;
use crate::solver::{Boundary, Machine, Setup, Solver};
use crate::thermo::State;
use std::ops::RangeInclusive;

/// The steps among which the one is taken that has the shock at the right place within a cell.
const STEPS: RangeInclusive<usize> = 500..=800;
/// The cells on either side of the start, which no wave crosses in that time.
const HALF: isize = 520;
/// The most cells that a profile has on either side of the shock.
const WIDEST: f64 = 48.0;

pub struct Profile {
    shock: Shock,
    /// The first cell along the shock's axis, and the states from there on.
    first: isize,
    states: Vec<State>,
}

/// `state` with its velocity in `unit`, and with the components along x and `axis` swapped.
fn turned(mut state: State, axis: usize, unit: f64) -> State {
    state.velocity.swap(0, axis);
    State { velocity: state.velocity.map(|u| u / unit), ..state }
}

impl Profile {
    /// None if the short run diverges, as the run itself then will.
    pub fn of(case: &Case, shock: Shock, time_step: f64, machine: Machine) -> Result<Option<Self>> {
        let (Shock { axis, direction, .. }, unit) = (shock, case.units(time_step).velocity());
        let [ahead, behind] = [shock.ahead, shock.behind].map(|state| turned(state, axis, unit));
        let (cells, mut boundaries) = ([2 * HALF as usize, 1, 1], [[Boundary::Periodic; 2]; 3]);
        boundaries[0] = [Boundary::Outflow; 2];
        let mut setup = Setup {
            cells,
            axes: 1,
            varying: [true, false, false],
            boundaries,
            has_solids: false,
            ..case.setup(time_step)
        };
        (setup.parameters.transport.acceleration, setup.parameters.axisymmetric) = ([0.0; 3], false);
        let (world, team, split) = (World::alone(), Team::new(1)?, Decomposition::new(cells, [false; 3], 1, None)?);
        let mut tube = Solver::new(setup, &split, Machine { world: &world, team: &team, ..machine })?;
        tube.paint(|[x, ..], _| Some(if (x < HALF) == (direction > 0.0) { behind } else { ahead }));
        tube.start();

        // The profile ends well before the entropy wave, which moves with the fluid.
        let speed = shock.speed / unit;
        let reach = (0.5 * (speed - behind.velocity[0]).abs() * *STEPS.start() as f64).clamp(4.0, WIDEST) as isize;
        let (wanted, mut best) = (shock.position / case.domain.spacing, (f64::INFINITY, None));
        for step in 1..=*STEPS.end() {
            if tube.step(&|_, _, _| Condition::Free, &|| 0).is_none() {
                return Ok(None);
            }
            if !STEPS.contains(&step) {
                continue;
            }
            let middle = (HALF + (speed * step as f64) as isize).clamp(reach, 2 * HALF - reach);
            let states: Vec<_> =
                (middle - reach..middle + reach).map(|x| tube.sample([x, 0, 0], |cell| cell.state())).collect();
            // Where a sharp shock would hold the same mass, counted from the first of these cells.
            let shocked: f64 =
                states.iter().map(|s| (s.density - ahead.density) / (behind.density - ahead.density)).sum();
            let first = wanted - if direction > 0.0 { shocked } else { states.len() as f64 - shocked };
            if (first - first.round()).abs() < best.0 {
                let states = states.into_iter().map(|state| turned(state, axis, 1.0 / unit)).collect();
                best = ((first - first.round()).abs(), Some(Self { shock, first: first.round() as isize, states }));
            }
        }
        Ok(best.1)
    }

    /// What becomes of the `state` that the layers give `cell`. Another layer's fluid stays as it is.
    pub fn over(&self, cell: [isize; 3], state: State) -> State {
        let Some(formed) = self.states.get((cell[self.shock.axis] - self.first) as usize) else { return state };
        // Velocities do not count.
        let distance = |side: &State| state.departure_from(side, f64::INFINITY);
        let side = [self.shock.ahead, self.shock.behind].into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        side.filter(|side| distance(side) < 0.01).map_or(state, |side| State {
            density: state.density + (formed.density - side.density),
            temperature: state.temperature + (formed.temperature - side.temperature),
            velocity: [0, 1, 2].map(|a| state.velocity[a] + (formed.velocity[a] - side.velocity[a])),
        })
    }
}
