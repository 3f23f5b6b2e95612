//! `[fluid]` and `[transport]`.

use super::document::Value;
use super::initial::Layer;
use super::reader::{Bound, Key};
use super::{Domain, tension};
use crate::error::Result;
use crate::scheme::{CollisionKind, Transport};
use crate::thermo::presets::{self, MOLAR_GAS_CONSTANT};
use crate::thermo::{Constants, Equation, Fluid, State};

const DIMENSIONAL: [&str; 5] =
    ["critical_temperature", "critical_pressure", "critical_density", "molar_mass", "gas_constant"];

const TRANSPORT_KEYS: [&str; 8] = [
    "viscosity",
    "bulk_viscosity",
    "conductivity",
    "prandtl",
    "capillarity",
    "surface_tension",
    "interface_cells",
    "acceleration",
];

/// The fluid of the case `root`, and whether its units are reduced.
pub fn read_fluid(root: &Key) -> Result<(Fluid, bool)> {
    let (table, reduced) = (root.get("fluid"), root.get("units").choice_or(&[("si", false), ("reduced", true)], "si")?);
    table.table(&[&["preset", "eos", "two_phase", "r_over_cv", "acentric_factor"], &DIMENSIONAL[..]].concat())?;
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
    let constants = Constants { gas_constant, cv, critical_temperature, critical_pressure, acentric_factor };
    Ok((read_two_phase(root, Fluid::new(equation, constants))?, reduced))
}

/// `fluid`, as the equilibrium mixture if `fluid.two_phase` asks for that.
fn read_two_phase(root: &Key, fluid: Fluid) -> Result<Fluid> {
    let key = root.get("fluid").get("two_phase");
    if !key.choice_or(&[("metastable", false), ("equilibrium", true)], "metastable")? {
        return Ok(fluid);
    }
    for name in ["capillarity", "surface_tension"] {
        if matches!(root.get("transport").get(name).value(), Some(&Value::Number(x)) if x > 0.0) {
            return Err(
                key.error(format!("an equilibrium mixture has no tension; remove this key or transport.{name}"))
            );
        }
    }
    fluid.flattened(0.0).ok_or_else(|| key.error("an ideal gas has no liquid; remove this key, or change fluid.eos"))
}

/// The layers and the transport of the case `root`, and the fluid once its interface is thickened.
/// `read_layers` takes the fluid and whether it is capillary.
pub fn read_medium(
    root: &Key,
    fluid: Fluid,
    domain: &Domain,
    collision: CollisionKind,
    read_layers: impl Fn(&Fluid, bool) -> Result<Vec<Layer>>,
) -> Result<(Fluid, Vec<Layer>, Transport)> {
    let (table, is_bgk) = (root.get("transport"), collision == CollisionKind::Bgk);
    table.table(&TRANSPORT_KEYS)?;
    if is_bgk && fluid.flattening_factor() == 0.0 {
        let reason = "the bgk collision cannot run an equilibrium mixture; use collision = \"regularized\"";
        return Err(root.get("fluid").get("two_phase").error(reason));
    }
    let capillary = tension::is_capillary(root)?;
    let layers = read_layers(&fluid, capillary)?;
    let (capillarity, thickened) = tension::read_capillarity(&table, &fluid, &layers, domain, !is_bgk)?;
    // The layers give the interface its temperature, and then take their profiles from it.
    let layers = thickened.map_or(Ok(layers), |fluid| read_layers(&fluid, capillary))?;
    let fluid = thickened.unwrap_or(fluid);
    let transport =
        Transport { capillarity, ..read_transport(&table, &fluid, layers[0].state_at(&fluid, domain.middle()))? };
    Ok((fluid, layers, transport))
}

/// All but the capillarity. A Prandtl number holds at `first`, the first layer's state in the middle of the domain.
fn read_transport(table: &Key, fluid: &Fluid, first: Option<State>) -> Result<Transport> {
    table.at_most_one(&["conductivity", "prandtl"])?;
    let coefficient = |name: &str| table.get(name).number_or(Bound::NotNegative, 0.0);
    let viscosity = coefficient("viscosity")?;
    let conductivity = table.get("prandtl").optional(|key| {
        let missing = || key.error("the first initial layer gives no state to refer it to; give conductivity instead");
        let conductivity = viscosity * fluid.cp(&first.ok_or_else(missing)?) / key.number(Bound::Positive)?;
        let usable = (conductivity > 0.0 && conductivity.is_finite()).then_some(conductivity);
        usable.ok_or_else(|| {
            key.error("it needs a viscosity, and a first layer with a finite, positive c_p; give conductivity instead")
        })
    })?;
    Ok(Transport {
        viscosity,
        bulk_viscosity: coefficient("bulk_viscosity")?,
        conductivity: conductivity.map_or_else(|| coefficient("conductivity"), Ok)?,
        capillarity: 0.0,
        acceleration: table.get("acceleration").vector_or_zero()?,
    })
}
