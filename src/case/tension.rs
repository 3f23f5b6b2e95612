//! From `[transport]`'s surface tension to the capillarity κ and the flattening φ that give it on the grid.

use super::initial::Layer;
use super::reader::{Bound, Key};
use super::{Case, Domain};
use crate::error::Result;
use crate::thermo::{Fluid, Interface};

/// The least width of an interface that is not thickened, and the least decay length of its vapour tail, in cells.
const THINNEST_INTERFACE: f64 = 3.0;
const THINNEST_TAIL: f64 = 0.5;
/// The width of a thickened interface, in cells.
const DEFAULT_CELLS: f64 = 4.5;

/// How many times finer than `spacing` the grid must be for `interface`. A thickened one is judged by its width alone.
pub fn refinement_needed(fluid: &Fluid, interface: &Interface, spacing: f64) -> f64 {
    let tail = if fluid.flattening_factor() < 1.0 { 0.0 } else { THINNEST_TAIL * spacing / interface.tail };
    (THINNEST_INTERFACE * spacing / interface.width).max(tail)
}

/// Whether the case `root` asks for capillarity, which the initial layers must know before it is resolved.
pub fn is_capillary(root: &Key) -> Result<bool> {
    let table = root.get("transport");
    table.at_most_one(&["capillarity", "surface_tension"])?;
    let key =
        if table.get("surface_tension").is_given() { table.get("surface_tension") } else { table.get("capillarity") };
    let capillary = key.number_or(Bound::NotNegative, 0.0)? > 0.0;
    if !(capillary && table.get("surface_tension").is_given()) {
        table.refuse(&["interface_cells"], "it needs a positive surface_tension")?;
    }
    Ok(capillary)
}

/// The cotangent of the `contact_angle` of a wall's `table`, which is in degrees.
pub fn read_wetting(table: &Key, capillary: bool) -> Result<f64> {
    let key = table.get("contact_angle");
    match key.optional(|key| key.number(Bound::Between(15.0, 165.0)))? {
        Some(_) if !capillary => Err(key.error("it needs an interface; give transport.surface_tension, or remove it")),
        angle => Ok(angle.map_or(0.0, |angle| (90.0 - angle).to_radians().tan())),
    }
}

/// The temperature at which a tension holds: that of the first saturated layer, or else of the first layer.
pub fn temperature(fluid: &Fluid, layers: &[Layer], domain: &Domain) -> Option<f64> {
    let layer = layers.iter().find(|layer| layer.saturated).unwrap_or(&layers[0]);
    Some(layer.state_at(fluid, domain.middle())?.temperature)
}

/// κ, and the fluid that goes with it if that is no longer `fluid`.
pub fn read_capillarity(
    table: &Key,
    fluid: &Fluid,
    layers: &[Layer],
    domain: &Domain,
    may_thicken: bool,
) -> Result<(f64, Option<Fluid>)> {
    let key = table.get("surface_tension");
    if !key.is_given() {
        return Ok((table.get("capillarity").number_or(Bound::NotNegative, 0.0)?, None));
    }
    let missing = || key.error("the first initial layer gives no state to refer it to; give capillarity instead");
    let temperature = temperature(fluid, layers, domain).ok_or_else(missing)?;
    let interface = |capillarity: f64| {
        Interface::new(fluid, temperature, capillarity).ok_or_else(|| {
            key.error(format!("no interface exists at the initial temperature {temperature}; give capillarity instead"))
        })
    };
    // The tension grows as √(κφ), and the width as √(κ/φ).
    let capillarity = (key.number(Bound::NotNegative)? / interface(1.0)?.tension).powi(2);
    if capillarity == 0.0 {
        return Ok((0.0, None));
    }
    let (own, width) = (interface(capillarity)?, table.get("interface_cells"));
    let resolved = refinement_needed(fluid, &own, domain.spacing) <= 1.0 || own.width >= DEFAULT_CELLS * domain.spacing;
    if !width.is_given() && (resolved || !may_thicken) {
        return Ok((capillarity, None));
    }
    let factor = own.width / (width.number_or(Bound::Between(0.0, 1e4), DEFAULT_CELLS)? * domain.spacing);
    if factor >= 1.0 {
        return Ok((capillarity, None));
    }
    if !may_thicken {
        return Err(width.error("the bgk collision cannot thicken an interface; use collision = \"regularized\""));
    }
    Ok((capillarity / factor, fluid.flattened(factor)))
}

impl Case {
    /// The resolved case of the checkpoint that this case was read from. One that names no width was run
    /// with none, though its interface would be thickened by default.
    pub(super) fn resolved_as_checkpointed(&self) -> toml::Value {
        let (mut resolved, given) = (self.resolved.clone(), self.gives(["transport", "interface_cells"]));
        if let Some(width) = resolved["transport"].get_mut("interface_cells").filter(|_| !given) {
            *width = 0.0.into();
            resolved["fluid"]["two_phase"] = "metastable".into();
        }
        resolved
    }
}
