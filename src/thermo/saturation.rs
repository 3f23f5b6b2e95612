//! Liquid–vapour equilibrium by Maxwell's construction.

use super::roots::bisect;
use super::{Fluid, State};

/// The two phases that coexist at one temperature.
#[derive(Clone, Copy, Debug)]
pub struct Saturation {
    pub pressure: f64,
    pub vapour: State,
    pub liquid: State,
}

impl Fluid {
    /// The phases of equal pressure and chemical potential; none from the critical temperature on.
    pub fn saturation(&self, temperature: f64) -> Option<Saturation> {
        if self.flattening.is_some() {
            return self.unflattened().saturation(temperature);
        }
        let [vapour_limit, liquid_limit] = self.spinodals(temperature)?;
        let state = |density: f64| State::at_rest(density, temperature);
        let phases = |pressure: f64| Saturation {
            pressure,
            vapour: state(self.density_on_branch([0.0, vapour_limit], pressure, temperature)),
            liquid: state(self.density_on_branch([liquid_limit, self.max_density()], pressure, temperature)),
        };
        let highest = self.pressure(&state(vapour_limit));
        let lowest = self.pressure(&state(liquid_limit)).max(1e-100 * highest);
        // The vapour pressure spans many decades, so search its logarithm.
        let logarithm = bisect((lowest / highest).ln(), 0.0, |logarithm| {
            let Saturation { vapour, liquid, .. } = phases(highest * logarithm.exp());
            self.chemical_potential(&vapour) > self.chemical_potential(&liquid)
        });
        Some(phases(highest * logarithm.exp()))
    }
}
