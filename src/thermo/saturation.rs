//! Liquid–vapour equilibrium by Maxwell's construction.

use super::dome::coexistence;
use super::roots::bisect;
use super::{Fluid, Model, State};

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
        if let Model::Reference(reference) = self.model {
            let dome = self.dome().filter(|dome| (dome.coldest..dome.critical_temperature).contains(&temperature))?;
            // Next to the critical point the table's own loop is too shallow to find.
            let near = dome.densities(temperature);
            let found = coexistence(&reference, temperature, near).filter(|_| near[1] > 1.2 * near[0]);
            let (densities, pressure) =
                found.unwrap_or_else(|| (near, self.pressure(&State::at_rest(near[0], temperature))));
            let [vapour, liquid] = densities.map(|density| State::at_rest(density, temperature));
            return Some(Saturation { pressure, vapour, liquid });
        }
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
