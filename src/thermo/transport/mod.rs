//! A viscosity and a conductivity that vary with the state, as a table.

mod correlation;
mod isotherms;

pub use correlation::own_law;
pub use isotherms::Isotherms;

use super::table::{Axis, Bilinear};
use super::{Fluid, State};
use crate::simd::Precise;

/// A coefficient at one temperature and each of several densities.
pub type Law = Box<dyn Fn(f64, &[f64]) -> Vec<f64>>;

/// The table holds no more than this, so that a law may overflow where no flow goes.
const LARGEST: f64 = 1e60;

struct Table {
    /// The reciprocals of the density and the temperature that the axes are counted in.
    per_unit: [f64; 2],
    densities: Axis,
    temperatures: Axis,
    values: Bilinear<2>,
}

/// μ(ρ, T) and k(ρ, T).
#[derive(Clone, Copy)]
pub struct VaryingTransport {
    table: &'static Table,
    scales: [f64; 2],
}

impl std::fmt::Debug for VaryingTransport {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "VaryingTransport({:?})", self.scales)
    }
}

impl VaryingTransport {
    /// Tabulates the `laws` of μ and k. The cells are finest around the critical point of `fluid`, or in an
    /// ideal gas around the `typical` state. A value that is negative, or not a number, is taken as zero.
    pub fn new(fluid: &Fluid, typical: &State, laws: [Law; 2]) -> Self {
        let critical = State::at_rest(fluid.critical_density(), fluid.constants.critical_temperature);
        let is_ideal = fluid.max_density().is_infinite();
        let State { density, temperature, .. } = if is_ideal { *typical } else { critical };
        let densest = (fluid.max_density() / density).min(2f64.powi(20));
        let densities = Axis::new([2f64.powi(-24), densest], 128, |x| match x {
            ..0.001 => 0.5 * x,
            ..4.0 => (0.12 * x).min(0.0156),
            _ => x * if x < 64.0 { 0.03 } else { 0.5 },
        });
        let temperatures = Axis::new([2f64.powi(-10), 2f64.powi(14)], 1024, |x| match x {
            0.25..4.0 => (0.008 * x).min(if is_ideal { 1.0 } else { 0.12 * (x - 1.0).abs() }),
            _ => x * if (0.03..32.0).contains(&x) { 0.04 } else { 0.12 },
        });
        let densities = densities.reaching_zero();
        // A law may divide by the density.
        let along: Vec<f64> = densities.nodes().iter().map(|x| density * x.max(1e-9)).collect();
        let isotherm = |x: &f64| {
            let [viscosity, conductivity] = laws.each_ref().map(|law| law(temperature * x, &along));
            let usable = |value: f64| if value > 0.0 { value.min(LARGEST) } else { 0.0 };
            viscosity.into_iter().zip(conductivity).map(|(mu, k)| [usable(mu), usable(k)]).collect()
        };
        let values = Bilinear::new(&temperatures.nodes().iter().map(isotherm).collect::<Vec<_>>());
        let table = Table { per_unit: [1.0 / density, 1.0 / temperature], densities, temperatures, values };
        Self { table: Box::leak(Box::new(table)), scales: [1.0; 2] }
    }

    /// The same with μ and k multiplied by `factors`, as for other units.
    pub fn scaled(self, factors: [f64; 2]) -> Self {
        Self { scales: [0, 1].map(|i| self.scales[i] * factors[i]), ..self }
    }

    /// μ and k. They are finite and not negative in any lane.
    #[inline(always)]
    pub fn at<V: Precise>(&self, density: V, temperature: V) -> [V; 2] {
        let Table { per_unit, densities, temperatures, values } = self.table;
        let values = values.at(temperatures.locate(temperature * per_unit[1]), densities.locate(density * per_unit[0]));
        [values[0].max(V::zero()) * self.scales[0], values[1].max(V::zero()) * self.scales[1]]
    }
}
