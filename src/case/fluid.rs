//! `[fluid]` and `[transport]`.

use super::initial::Layer;
use super::reader::{Bound, Key};
use crate::error::Result;
use crate::scheme::Transport;
use crate::thermo::presets::{self, MOLAR_GAS_CONSTANT};
use crate::thermo::{Constants, Equation, Fluid, Interface};

const DIMENSIONAL: [&str; 5] =
    ["critical_temperature", "critical_pressure", "critical_density", "molar_mass", "gas_constant"];

/// The fluid of the case `root`, and whether its units are reduced.
pub fn read_fluid(root: &Key) -> Result<(Fluid, bool)> {
    let (table, reduced) = (root.get("fluid"), root.get("units").choice_or(&[("si", false), ("reduced", true)], "si")?);
    table.table(&[&["preset", "eos", "r_over_cv", "acentric_factor"], &DIMENSIONAL[..]].concat())?;
    let preset = table.get("preset").optional(|key| key.choice(presets::NAMED))?;
    let equation = table
        .get("eos")
        .choice_or(Equation::NAMED, if preset.is_some() { "peng-robinson" } else { "van-der-waals" })?;
    let constant = |name: &str, bound: Bound, of_preset: Option<f64>| match of_preset {
        Some(value) => table.get(name).number_or(bound, value),
        None => table.get(name).number(bound),
    };
    let compressibility = equation.critical_compressibility();
    let (critical_temperature, critical_pressure, gas_constant) = if reduced {
        table.refuse(&DIMENSIONAL, "in reduced units the critical constants are 1")?;
        (1.0, 1.0, 1.0 / compressibility)
    } else {
        table.at_most_one(&DIMENSIONAL[2..])?;
        let by_density = table.get("critical_density").optional(|key| key.number(Bound::Positive))?;
        // An ideal gas has no critical point: its constants only serve to fix R.
        let unused = (equation == Equation::IdealGas && by_density.is_none()).then_some(1.0);
        let temperature =
            constant("critical_temperature", Bound::Positive, preset.map(|p| p.critical_temperature).or(unused))?;
        let pressure = constant("critical_pressure", Bound::Positive, preset.map(|p| p.critical_pressure).or(unused))?;
        let gas_constant = match (by_density, table.get("gas_constant")) {
            (Some(density), _) => pressure / (compressibility * density * temperature),
            (None, key) if key.is_given() => key.number(Bound::Positive)?,
            _ if preset.is_none() && !table.get("molar_mass").is_given() => {
                return Err(
                    table.error("nothing fixes the gas constant; give critical_density, molar_mass or gas_constant")
                );
            }
            _ => MOLAR_GAS_CONSTANT / constant("molar_mass", Bound::Positive, preset.map(|p| p.molar_mass))?,
        };
        (temperature, pressure, gas_constant)
    };
    let r_over_cv = constant("r_over_cv", Bound::Between(1e-6, 10.0), preset.map(|p| p.r_over_cv))?;
    let unused = (equation != Equation::PengRobinson).then_some(0.0);
    let acentric_factor =
        constant("acentric_factor", Bound::Between(-0.4, 1.5), preset.map(|p| p.acentric_factor).or(unused))?;
    let cv = gas_constant / r_over_cv;
    Ok((
        Fluid::new(equation, Constants { gas_constant, cv, critical_temperature, critical_pressure, acentric_factor }),
        reduced,
    ))
}

/// Whether `[transport]` asks for capillarity, which the initial layers must know before it is resolved.
pub fn is_capillary(table: &Key) -> Result<bool> {
    table.table(&[
        "viscosity",
        "bulk_viscosity",
        "conductivity",
        "prandtl",
        "capillarity",
        "surface_tension",
        "acceleration",
    ])?;
    table.at_most_one(&["capillarity", "surface_tension"])?;
    let key =
        if table.get("surface_tension").is_given() { table.get("surface_tension") } else { table.get("capillarity") };
    Ok(key.number_or(Bound::NotNegative, 0.0)? > 0.0)
}

/// A Prandtl number holds in the first layer, at `centre`; a tension, at the temperature of the
/// first saturated layer, or else of the first layer.
pub fn read_transport(table: &Key, fluid: &Fluid, layers: &[Layer], centre: [f64; 3]) -> Result<Transport> {
    table.at_most_one(&["conductivity", "prandtl"])?;
    let coefficient = |name: &str| table.get(name).number_or(Bound::NotNegative, 0.0);
    let reference = |key: &Key, layer: &Layer, instead: &str| {
        let missing =
            || key.error(format!("the first initial layer gives no state to refer it to; give {instead} instead"));
        layer.state_at(fluid, centre).ok_or_else(missing)
    };
    let viscosity = coefficient("viscosity")?;
    let conductivity = table.get("prandtl").optional(|key| {
        let conductivity =
            viscosity * fluid.cp(&reference(key, &layers[0], "conductivity")?) / key.number(Bound::Positive)?;
        let usable = (conductivity > 0.0 && conductivity.is_finite()).then_some(conductivity);
        usable.ok_or_else(|| {
            key.error("it needs a viscosity, and a first layer with a finite, positive c_p; give conductivity instead")
        })
    })?;
    let capillarity = table.get("surface_tension").optional(|key| {
        let temperature =
            reference(key, layers.iter().find(|layer| layer.saturated).unwrap_or(&layers[0]), "capillarity")?
                .temperature;
        let interface = Interface::new(fluid, temperature, 1.0).ok_or_else(|| {
            key.error(format!("no interface exists at the initial temperature {temperature}; give capillarity instead"))
        })?;
        // The tension grows as √κ.
        Ok((key.number(Bound::NotNegative)? / interface.tension).powi(2))
    })?;
    Ok(Transport {
        viscosity,
        bulk_viscosity: coefficient("bulk_viscosity")?,
        conductivity: conductivity.map_or_else(|| coefficient("conductivity"), Ok)?,
        capillarity: capillarity.map_or_else(|| coefficient("capillarity"), Ok)?,
        acceleration: table.get("acceleration").vector_or_zero()?,
    })
}
