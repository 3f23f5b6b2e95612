//! A fluid's published multiparameter equation of state, read from a table.
//!
//! It holds outside the dome only. Inside, [`super::flattening`] puts the equilibrium mixture and a barrier.

mod helmholtz;
mod substance;
mod surface;
mod taylor;

pub use substance::Substance;

use super::{Constants, Eos, Response};
use crate::simd::Precise;
use surface::Surface;

/// A substance's table, in the units of some [`Constants`].
#[derive(Clone, Copy)]
pub struct Reference {
    pub substance: &'static Substance,
    surface: &'static Surface,
    gas_constant: f64,
    /// ρ_c, T_c and RT_c, and their reciprocals.
    units: [f64; 3],
    per_unit: [f64; 3],
}

impl std::fmt::Debug for Reference {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "Reference({}, {:?})", self.substance.name, self.units)
    }
}

impl Reference {
    /// The equation of `substance`, or why it cannot be tabulated.
    pub fn new(substance: &'static Substance, constants: &Constants) -> Result<Self, String> {
        let surface = substance.surface()?;
        Ok(Self { substance, surface, gas_constant: 1.0, units: [1.0; 3], per_unit: [1.0; 3] }.with(constants))
    }

    pub fn with(self, constants: &Constants) -> Self {
        let Constants { gas_constant, critical_temperature, critical_pressure, .. } = *constants;
        let energy = gas_constant * critical_temperature;
        let units =
            [critical_pressure / (self.substance.critical_compressibility() * energy), critical_temperature, energy];
        Self { gas_constant, units, per_unit: units.map(f64::recip), ..self }
    }

    /// The lowest temperature of coexistence, and the densities of the vapour and the liquid there.
    pub fn coldest(&self) -> (f64, [f64; 2]) {
        let (theta, deltas) = self.surface.coldest;
        (theta * self.units[1], deltas.map(|delta| delta * self.units[0]))
    }

    #[inline(always)]
    fn in_units<V: Precise>(&self, reduced: Response<V>) -> Response<V> {
        Response {
            pressure: reduced.pressure * (self.units[0] * self.units[2]),
            dp_drho: reduced.dp_drho * self.units[2],
            dp_dt_over_rho: reduced.dp_dt_over_rho * self.gas_constant,
            cv: reduced.cv * self.gas_constant,
        }
    }
}

impl Eos for Reference {
    const HOLDS_IN_THE_DOME: bool = false;

    fn max_density(&self) -> f64 {
        self.surface.densest * self.units[0]
    }

    #[inline(always)]
    fn response<V: Precise>(&self, density: V, temperature: V) -> Response<V> {
        self.in_units(self.surface.response(density * self.per_unit[0], temperature * self.per_unit[1]))
    }

    #[inline(always)]
    fn energy<V: Precise>(&self, density: V, temperature: V) -> V {
        self.surface.energy(density * self.per_unit[0], temperature * self.per_unit[1]) * self.units[2]
    }

    fn entropy(&self, density: f64, temperature: f64) -> f64 {
        self.surface.entropy(density * self.per_unit[0], temperature * self.per_unit[1]) * self.gas_constant
    }

    #[inline(always)]
    fn entropy_slopes<V: Precise>(&self, density: V, temperature: V) -> [V; 2] {
        let slopes = self.surface.entropy_slopes(density * self.per_unit[0], temperature * self.per_unit[1]);
        [slopes[0] * self.gas_constant, slopes[1] * self.gas_constant]
    }

    #[inline(always)]
    fn temperature<V: Precise>(&self, density: V, energy: V) -> V {
        self.invert(density, energy).0
    }

    #[inline(always)]
    fn invert<V: Precise>(&self, density: V, energy: V) -> (V, Response<V>) {
        let (theta, response) = self.surface.invert(density * self.per_unit[0], energy * self.per_unit[2]);
        (theta * self.units[1], self.in_units(response))
    }
}
