//! `[fluid]` and `[transport]`.

use super::coefficients::{Coefficients, read_coefficients};
use super::initial::Layer;
use super::reader::{Bound, Key};
use super::substance::Named;
use super::tension::Thickening;
use super::{Domain, tension, two_phase};
use crate::error::Result;
use crate::scheme::{CollisionKind, Transport};
use crate::thermo::presets::{MOLAR_GAS_CONSTANT, Preset};
use crate::thermo::{Constants, Equation, Fluid, Model};
use std::path::Path;

const DIMENSIONAL: [&str; 5] =
    ["critical_temperature", "critical_pressure", "critical_density", "molar_mass", "gas_constant"];
const DIMENSIONLESS: [&str; 2] = ["r_over_cv", "acentric_factor"];

const TRANSPORT_KEYS: [&str; 9] = [
    "viscosity",
    "bulk_viscosity",
    "conductivity",
    "prandtl",
    "capillarity",
    "surface_tension",
    "tension_temperature",
    "interface_cells",
    "acceleration",
];

/// What `[fluid]` and `units` say.
#[derive(Clone, Copy)]
pub struct Medium {
    pub fluid: Fluid,
    pub reduced: bool,
    pub named: Option<Named>,
}

/// The fluid of the case `root`. Its file is relative to `folder`.
pub fn read_fluid(root: &Key, folder: &Path) -> Result<Medium> {
    let (table, reduced) = (root.get("fluid"), root.get("units").choice_or(&[("si", false), ("reduced", true)], "si")?);
    table
        .table(&[&["preset", "file", "checksum", "eos", "two_phase"], &DIMENSIONLESS[..], &DIMENSIONAL[..]].concat())?;
    let named = Named::read(&table, folder)?;
    let formulas = Equation::NAMED.iter().map(|&(name, equation)| (name, Some(equation)));
    let default = match named {
        Some(Named::File(_)) => "reference",
        Some(Named::Preset(..)) => "peng-robinson",
        None => "van-der-waals",
    };
    let fluid = match table.get("eos").choice_or(&formulas.chain([("reference", None)]).collect::<Vec<_>>(), default)? {
        Some(equation) => read_formula(&table, equation, named.map(Named::constants), reduced)?,
        None => {
            let missing =
                || table.get("eos").error("a reference equation belongs to a fluid; give fluid.preset or fluid.file");
            let substance = named.ok_or_else(missing)?.substance();
            table.refuse(&[&DIMENSIONLESS[..], &DIMENSIONAL[..]].concat(), "the reference equation fixes this")?;
            Fluid::reference(substance, reduced).map_err(|reason| {
                table.get("file").error(format!("the file of {} is unusable: {reason}", substance.name))
            })?
        }
    };
    Ok(Medium { fluid: two_phase::read(root, fluid)?, reduced, named })
}

fn read_formula(table: &Key, equation: Equation, preset: Option<Preset>, reduced: bool) -> Result<Fluid> {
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
    let constants = Constants { gas_constant, cv, critical_temperature, critical_pressure, acentric_factor };
    Ok(Fluid::new(equation, constants))
}

/// The layers and the transport of the case `root`, and the fluid once its interface is thickened.
/// `read_layers` takes the fluid and whether it is capillary.
pub fn read_medium(
    root: &Key,
    medium: Medium,
    domain: &Domain,
    collision: CollisionKind,
    thickening: Thickening,
    read_layers: impl Fn(&Fluid, bool) -> Result<Vec<Layer>>,
) -> Result<(Fluid, Vec<Layer>, Transport, Coefficients)> {
    let (table, fluid, is_bgk) = (root.get("transport"), medium.fluid, collision == CollisionKind::Bgk);
    table.table(&TRANSPORT_KEYS)?;
    if is_bgk && fluid.flattening.is_some() {
        let (key, what) = match fluid.model {
            Model::Reference(_) => ("eos", "a reference equation"),
            _ => ("two_phase", "an equilibrium mixture"),
        };
        let reason = format!("the bgk collision cannot run {what}; use collision = \"regularized\"");
        return Err(root.get("fluid").get(key).error(reason));
    }
    let capillary = tension::is_capillary(root)?;
    let layers = read_layers(&fluid, capillary)?;
    let thickening = if is_bgk { Thickening::Impossible } else { thickening };
    let (capillarity, thickened) = tension::read_capillarity(&table, &fluid, &layers, domain, thickening)?;
    // The layers give the interface its temperature, and then take their profiles from it.
    let layers = thickened.map_or(Ok(layers), |fluid| read_layers(&fluid, capillary))?;
    let fluid = thickened.unwrap_or(fluid);
    let coefficients = read_coefficients(&table, &Medium { fluid, ..medium }, &layers, domain)?;
    if let Some((name, _)) = coefficients.origins.first().filter(|_| is_bgk) {
        return Err(table.get(name).error("the bgk collision needs a number here; use collision = \"regularized\""));
    }
    let transport = Transport {
        viscosity: coefficients.values[0],
        bulk_viscosity: table.get("bulk_viscosity").number_or(Bound::NotNegative, 0.0)?,
        conductivity: coefficients.values[1],
        capillarity,
        acceleration: table.get("acceleration").vector_or_zero()?,
    };
    Ok((fluid, layers, transport, coefficients))
}
