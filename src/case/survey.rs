//! The few extreme states that stand for a whole initial field.

use super::{
    Case, Content,
    initial::{Layer, visible},
};
use crate::error::Result;
use crate::grid::Region;
use crate::parallel::World;
use crate::solver::Boundary;
use crate::thermo::{Fluid, State};

/// The cells at which expressions are sampled. A smaller grid is sampled whole.
const SAMPLES: f64 = 262_144.0;

const MEASURES: usize = 14;

/// For each of several measures, the state that scores highest. The order of arrival does not matter.
pub struct Survey {
    fluid: Fluid,
    best: [(f64, [f64; 5]); MEASURES],
}

impl Survey {
    /// The states of a case's layers and faces, but not of its start file.
    pub fn of(case: &Case) -> Result<Self> {
        let mut survey = Self { fluid: case.fluid, best: [(f64::NEG_INFINITY, [0.0; 5]); MEASURES] };
        let cells = case.domain.cells;
        let thinning = (case.domain.count() as f64 / SAMPLES)
            .max(1.0)
            .powf(1.0 / cells.iter().filter(|&&n| n > 64).count().max(1) as f64);
        let counts = cells.map(|n| ((n as f64 / thinning) as usize).max(n.min(64)));
        for (index, layer) in case.layers.iter().enumerate() {
            let Content::Field(field) = &layer.content else { continue };
            if let Some(state) = field.uniform() {
                survey.add(&state);
                continue;
            }
            let samples = Region::of(counts)
                .cells()
                .map(|i| [0, 1, 2].map(|a| (2 * i[a] + 1) * cells[a] as isize / (2 * counts[a] as isize)));
            for position in samples
                .map(|cell| case.domain.centre_of(cell))
                .chain(layer.shape.as_ref().map(|shape| shape.heart(&case.domain)))
            {
                let weight = |layer: &Layer| layer.weight(position, case.transport.capillarity);
                let hidden = visible(&case.layers, &weight).len() < case.layers.len() - index;
                if !hidden && weight(layer) > 0.0 && !case.is_in_solid(position) {
                    let state = field
                        .at(&case.fluid, position)
                        .map_err(|reason| case.error(&layer.path, format!("at {position:?}, {reason}")))?;
                    survey.add(&state);
                }
            }
        }
        for boundary in case.boundaries.as_flattened() {
            if let Boundary::Inflow(inflow) = boundary {
                survey.add(&inflow.0);
            }
        }
        case.sampled_conditions(None)?
            .iter()
            .filter_map(|sample| sample.2.state())
            .for_each(|state| survey.add(&state));
        Ok(survey)
    }

    pub fn add(&mut self, state: &State) {
        let State { density, temperature, velocity: [u, v, w] } = *state;
        let (pressure, squared) = (self.fluid.pressure(state), self.fluid.sound_speed_squared(state));
        let signal = state.speed() + squared.abs().sqrt();
        let scores = [
            pressure,
            -pressure,
            density,
            -density,
            temperature,
            signal,
            pressure / density,
            -squared,
            u,
            -u,
            v,
            -v,
            w,
            -w,
        ];
        for (best, score) in self.best.iter_mut().zip(scores) {
            let candidate = (score, [density, temperature, u, v, w]);
            if candidate > *best {
                *best = candidate;
            }
        }
    }

    /// Collective. Takes in what the other ranks have seen.
    pub fn merge(&mut self, world: &World) {
        let all = world.gather(self.best.map(|best| best.1).as_flattened());
        all.as_chunks().0.iter().filter_map(state).for_each(|state| self.add(&state));
    }

    /// The distinct extreme states.
    pub fn states(&self) -> Vec<State> {
        let mut states = vec![];
        for state in self.best.iter().filter_map(|best| state(&best.1)) {
            if !states.contains(&state) {
                states.push(state);
            }
        }
        states
    }
}

fn state(&[density, temperature, u, v, w]: &[f64; 5]) -> Option<State> {
    (density > 0.0).then_some(State { density, temperature, velocity: [u, v, w] })
}
