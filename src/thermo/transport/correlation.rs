//! A fluid's own viscosity or conductivity: published, or else estimated from corresponding states.

use super::Law;
use crate::thermo::{Fluid, Model, State, Substance, presets};

/// The fluids between which an estimate is interpolated in the acentric factor, after Teja and Rice (1981).
const DONORS: [&str; 2] = ["nitrogen", "n-dodecane"];

/// A substance's published property at the states that correspond to those of a fluid.
struct Corresponding {
    substance: &'static Substance,
    property: usize,
    /// The substance's critical temperature over the fluid's.
    temperature_ratio: f64,
    /// Rising pairs of a density of the fluid and one of the substance, from zero on.
    densities: Vec<[f64; 2]>,
}

impl Corresponding {
    /// Densities correspond if both are saturated at one T/T_c. So the liquid of a cubic equation, whose
    /// density may be far off, still has the real liquid's transport. An ideal gas is dilute at any density.
    fn new(fluid: &Fluid, substance: &'static Substance, property: usize) -> Self {
        let temperature_ratio = substance.critical_temperature / fluid.constants.critical_temperature;
        let mut densities = vec![[0.0; 2]];
        match fluid.model {
            Model::IdealGas(_) => densities.push([1.0, 0.0]),
            Model::Reference(own) if std::ptr::eq(own.substance, substance) => densities.push([1.0; 2]),
            _ => {
                let dome = substance.transport.iter().flat_map(|table| table.dome(substance.critical_temperature));
                let pairs = dome.filter_map(|(temperature, [vapour, liquid])| {
                    let own = fluid.saturation(temperature / temperature_ratio)?;
                    Some([[own.vapour.density, vapour], [own.liquid.density, liquid]])
                });
                densities.extend(pairs.flatten());
                densities.sort_by(|a, b| a[0].total_cmp(&b[0]));
                densities.dedup_by(|next, kept| next[0] <= kept[0] || next[1] <= kept[1]);
            }
        }
        Self { substance, property, temperature_ratio, densities }
    }

    /// The values at `temperature` and each of `densities`.
    fn along(&self, temperature: f64, densities: &[f64]) -> Vec<f64> {
        let table = self.substance.transport.as_ref().expect("only a substance with a table corresponds");
        let isotherm =
            table.at(self.property, self.substance.critical_temperature, temperature * self.temperature_ratio);
        let mapped = |density: f64| match self.densities.partition_point(|pair| pair[0] <= density) {
            above if above == self.densities.len() => {
                density * self.densities[above - 1][1] / self.densities[above - 1][0]
            }
            above => {
                let (a, b) = (self.densities[above - 1], self.densities[above]);
                a[1] + (b[1] - a[1]) * (density - a[0]) / (b[0] - a[0])
            }
        };
        densities.iter().map(|&density| isotherm.at(mapped(density))).collect()
    }
}

/// The viscosity (0) or the conductivity (1) of `fluid`, in SI units, and where it comes from.
pub fn own_law(fluid: &Fluid, substance: Option<&'static Substance>, property: usize) -> (Law, String) {
    let source = |substance: &'static Substance| Some((substance, substance.transport.as_ref()?.source(property)?));
    let Some((substance, source)) = substance.and_then(source) else {
        return (
            estimate(*fluid, substance, property),
            "an estimate from corresponding states: this fluid has no published correlation".into(),
        );
    };
    let published = Corresponding::new(fluid, substance, property);
    (
        Box::new(move |temperature, densities| published.along(temperature, densities)),
        format!("the fluid's correlation, {source}"),
    )
}

/// The viscosity is scaled whole. Of the conductivity only the excess over the dilute gas is: the gas's
/// own follows from its viscosity and c_v by the modified Eucken rule, k = μ(1.32 c_v + 1.77 R).
fn estimate(fluid: Fluid, substance: Option<&'static Substance>, property: usize) -> Law {
    let constants = fluid.constants;
    let donors = DONORS.map(|name| presets::substance(name).expect("the donors are presets"));
    let share = (constants.acentric_factor - donors[0].acentric_factor)
        / (donors[1].acentric_factor - donors[0].acentric_factor);
    let weights = [1.0 - share.clamp(-0.1, 1.5), share.clamp(-0.1, 1.5)];
    // The unit of viscosity that the critical point and the molecule's mass make, up to a constant.
    let unit = |t: f64, p: f64, r: f64| p.powf(2.0 / 3.0) / (t.powf(1.0 / 6.0) * r.sqrt());
    let own_unit = unit(constants.critical_temperature, constants.critical_pressure, constants.gas_constant);
    let scales =
        donors.map(|donor| own_unit / unit(donor.critical_temperature, donor.critical_pressure, donor.gas_constant));
    let [viscosities, own] =
        [0, property].map(|property| donors.map(|donor| Corresponding::new(&fluid, donor, property)));
    Box::new(move |temperature, densities| {
        let viscosity = |densities: &[f64]| {
            let values = viscosities.each_ref().map(|donor| donor.along(temperature, densities));
            (0..densities.len())
                .map(|i| (0..2).map(|d| (scales[d] * values[d][i]).powf(weights[d])).product())
                .collect::<Vec<f64>>()
        };
        if property == 0 {
            return viscosity(densities);
        }
        let cv = match substance {
            Some(substance) => {
                let published = temperature.clamp(substance.min_temperature, 2.0 * substance.max_temperature);
                substance.dilute_heat_capacity(published) * constants.gas_constant
            }
            None => fluid.unflattened().response(&State::at_rest(0.0, temperature)).cv,
        };
        let dilute = viscosity(&[0.0])[0] * (1.32 * cv + 1.77 * constants.gas_constant);
        let values =
            own.each_ref().map(|donor| (donor.along(temperature, densities), donor.along(temperature, &[0.0])[0]));
        let scale = |d: usize| weights[d] * scales[d] * constants.gas_constant / donors[d].gas_constant;
        let excess = |i: usize| (0..2).map(|d| scale(d) * (values[d].0[i] - values[d].1)).sum::<f64>();
        (0..densities.len()).map(|i| dilute + excess(i).max(0.0)).collect()
    })
}
