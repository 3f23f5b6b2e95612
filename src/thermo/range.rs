//! The states for which a reference equation was published.

use super::{Fluid, Model, State};

/// A published range, in a fluid's units.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub min_temperature: f64,
    pub max_temperature: f64,
    pub max_pressure: f64,
}

impl Range {
    pub fn holds(&self, temperature: f64, pressure: f64) -> bool {
        // A state that is given on a limit comes back from the solver with round-off.
        let slack = 1.0 + 1e-6;
        temperature * slack >= self.min_temperature
            && temperature <= self.max_temperature * slack
            && pressure <= self.max_pressure * slack
    }
}

impl std::fmt::Display for Range {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { min_temperature, max_temperature, max_pressure } = self;
        write!(formatter, "T from {min_temperature:.3} to {max_temperature:.3} and P up to {max_pressure:.3e}")
    }
}

impl Fluid {
    /// None for a formula, which has no range.
    pub fn published_range(&self) -> Option<Range> {
        let Model::Reference(reference) = self.model else { return None };
        let (substance, constants) = (reference.substance, &self.constants);
        let degree = constants.critical_temperature / substance.critical_temperature;
        Some(Range {
            min_temperature: substance.min_temperature * degree,
            max_temperature: substance.max_temperature * degree,
            max_pressure: substance.max_pressure * constants.critical_pressure / substance.critical_pressure,
        })
    }

    /// The warning for a `state` outside the published range.
    pub fn extrapolation(&self, state: &State) -> Option<String> {
        let (temperature, pressure) = (state.temperature, self.pressure(state));
        let range = self.published_range().filter(|range| !range.holds(temperature, pressure))?;
        Some(format!(
            "T = {temperature:.4} and P = {pressure:.4e} are outside the published range of the reference equation, \
             which is {range}; it is extrapolated, and knows no solid"
        ))
    }
}
