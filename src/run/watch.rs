//! Warnings, each given once, of what a flow runs into that the start did not show.

use super::Simulation;
use crate::case::{Case, Limit, Survey};
use crate::grid::Var;
use crate::simd::ramp;
use crate::solver::Sample;
use crate::thermo::{Interface, State};

/// The steps between two searches, each of which takes a pass over the grid.
const SEARCH_INTERVAL: u64 = 200;
/// The width of a thickened interface, over its own, from which it counts as lost.
const SMEARED: f64 = 2.0;

#[derive(Clone, Copy, PartialEq)]
enum Concern {
    LongStep,
    Tension,
    Spinodal,
    ThinContact,
    Extrapolation,
    /// Of a thickened interface that has these densities, and this width in cells.
    Foam([f64; 2], f64),
}

/// The concerns that have not been raised yet.
pub struct Watch(Vec<Concern>);

impl Watch {
    /// What the start has been warned of is not warned of again.
    pub fn new(case: &Case) -> Self {
        let metastable = !case.is_ideal() && !case.has_interfaces() && case.fluid.flattening_factor() > 0.0;
        let warned_of_range = Survey::of(case)
            .is_ok_and(|survey| survey.states().iter().any(|state| case.fluid.extrapolation(state).is_some()));
        let concerns = [
            (Concern::LongStep, true),
            (Concern::Extrapolation, case.fluid.published_range().is_some() && !warned_of_range),
            (Concern::Tension, metastable),
            (Concern::Spinodal, metastable),
            (Concern::ThinContact, case.has_fragile_contacts() && case.initial_thin_contact().is_none()),
        ];
        let foam = case.tension_temperature().filter(|_| case.has_boiling_interfaces()).and_then(|temperature| {
            let Interface { phases, width, .. } = Interface::new(&case.fluid, temperature, case.transport.capillarity)?;
            Some(Concern::Foam([phases.vapour.density, phases.liquid.density], width / case.domain.spacing))
        });
        Self(concerns.into_iter().filter_map(|(concern, applies)| applies.then_some(concern)).chain(foam).collect())
    }

    /// Collective. The new warnings at this step.
    pub fn look(&mut self, simulation: &Simulation) -> Vec<String> {
        let mut warnings = vec![];
        self.0.retain(|concern| {
            let found = concern.find(simulation);
            warnings.extend(found.iter().map(|text| format!("at t = {:.4e}, {text}", simulation.time())));
            found.is_none()
        });
        warnings
    }
}

impl Concern {
    /// Collective.
    fn find(self, simulation: &Simulation) -> Option<String> {
        const REMEDY: &str = "set fluid.two_phase = \"equilibrium\", or give transport.surface_tension";
        let Simulation { case, solver, clock, .. } = simulation;
        let due = clock.step.is_multiple_of(SEARCH_INTERVAL) || simulation.steps_left() == 0;
        match self {
            Self::Extrapolation => {
                let (range, unit) = (case.fluid.published_range()?, simulation.units().velocity().powi(2));
                let is_outside =
                    |cell: Sample| !range.holds(cell.value(Var::TEMPERATURE), cell.value(Var::PRESSURE) * unit);
                let cell = due.then(|| solver.first_cell(is_outside))??;
                solver.share_sample(cell, |cell| case.fluid.extrapolation(&cell.state()))
            }
            Self::Foam(phases, width) => {
                let times = due.then(|| Some(mean_width(simulation, phases)? / width))?.filter(|&times| times > SMEARED)?;
                let other = if case.could_be_frozen() { ", or set fluid.two_phase = \"frozen\"" } else { "" };
                Some(format!(
                    "the interface is {times:.1} times as wide as it should be: liquid is turning into a foam or a mist, which has \
                     no true tension. Unless it should boil, refine the grid{other}"
                ))
            }
            Self::LongStep => {
                let limit = Some(clock).filter(|clock| !clock.follows_flow).and_then(|_| simulation.limit());
                let Limit { name, safe, .. } = limit.filter(|limit| clock.time_step > 1.25 * limit.safe)?;
                Some(format!(
                    "the flow has outrun the fixed step, and may now be wrong: {name} allows {safe:.3e}. Leave time.step out, \
                     and the step follows the flow"
                ))
            }
            Self::Tension => (solver.peaks.tension > 0.0).then(|| {
                format!("a liquid is in tension, at a negative pressure, and nothing lets it cavitate as a real one would: {REMEDY}")
            }),
            Self::Spinodal => (solver.peaks.instability > 0.0).then(|| {
                format!("the fluid has entered the spinodal, where sound cannot propagate and the result depends on the grid: {REMEDY}")
            }),
            Self::ThinContact => {
                let (fluid, axes) = (&solver.setup().fluid, solver.setup().axes);
                let is_thin = |[a, b]: [State; 2]| {
                    (a.density - b.density).abs() > 0.01 * a.density && Case::is_thin_contact(fluid, [a, b])
                };
                let cell = due.then(|| solver.first_cell(|cell| (0..axes).any(|axis| is_thin(cell.neighbours(axis)))))??;
                Some(case.thin_contact_warning(simulation.place_of(cell)))
            }
        }
    }
}

/// Collective. The mean width, in cells, of the thickened interfaces between the densities `phases`. A hyperbolic tangent in the
/// liquid's share α has the width 4∫α(1 − α)/∫|∇α|.
fn mean_width(simulation: &Simulation, phases: [f64; 2]) -> Option<f64> {
    let (setup, share) = (simulation.solver.setup(), |state: State| ramp(state.density, phases));
    let [mixed, area] = simulation.sums_by_cell(|cell| {
        let own = share(cell.state());
        if !((0.01..0.99).contains(&own) && setup.fluid.is_flattened_at(&cell.state())) {
            return [0.0; 2];
        }
        let slopes = (0..setup.axes).map(|axis| cell.neighbours(axis).map(share)).map(|[low, high]| 0.5 * (high - low));
        [own * (1.0 - own), slopes.map(|slope| slope * slope).sum::<f64>().sqrt()].map(|part| part * cell.volume())
    });
    (area > 0.0).then(|| 4.0 * mixed / area)
}
