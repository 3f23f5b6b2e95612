//! From `[transport]`'s surface tension to the capillarity κ and the flattening φ that give it on the grid.

use super::inherited::Inherited;
use super::initial::Layer;
use super::reader::{Bound, Key};
use super::{Case, Domain};
use crate::error::Result;
use crate::thermo::{Fluid, Interface, State};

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
        table.refuse(&["interface_cells", "tension_temperature"], "it needs a positive surface_tension")?;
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

pub fn is_liquid(fluid: &Fluid, state: &State) -> bool {
    state.density > fluid.critical_density() && fluid.spinodals(state.temperature).is_some()
}

/// What becomes of an interface that the grid does not resolve, if the case gives it no width.
#[derive(Clone, Copy, PartialEq)]
pub enum Thickening {
    Automatic,
    /// It stays as it is, for a checkpoint's case names the width with which it was run.
    AsStored,
    /// The collision cannot thicken one.
    Impossible,
}

/// A surface tension that is to hold on a grid.
struct Tension<'a> {
    table: &'a Key<'a>,
    value: f64,
    fluid: &'a Fluid,
    domain: &'a Domain,
    thickening: Thickening,
}

impl Tension<'_> {
    /// The κ that gives it at `temperature` with no thickening, and that interface.
    fn natural(&self, temperature: f64) -> Option<(f64, Interface)> {
        // The tension grows as √(κφ), and the width as √(κ/φ).
        let capillarity = (self.value / Interface::new(self.fluid, temperature, 1.0)?.tension).powi(2);
        Some((capillarity, Interface::new(self.fluid, temperature, capillarity)?))
    }

    /// The least width of the interface that is `own` by nature, in cells; none if it needs none.
    fn least_width(&self, own: &Interface) -> Result<Option<f64>> {
        let spacing = self.domain.spacing;
        let resolved = refinement_needed(self.fluid, own, spacing) <= 1.0 || own.width >= DEFAULT_CELLS * spacing;
        let default = match self.thickening {
            Thickening::Automatic if !resolved => Some(DEFAULT_CELLS),
            Thickening::AsStored if !resolved => Some(0.0),
            _ => None,
        };
        Ok(self.table.get("interface_cells").optional(|key| key.number(Bound::Between(0.0, 1e4)))?.or(default))
    }

    /// Whether an interface exists at `temperature`, and is left as it is.
    fn is_natural_at(&self, temperature: f64) -> bool {
        self.natural(temperature).is_some_and(|(_, own)| {
            self.least_width(&own).is_ok_and(|cells| own.width >= cells.unwrap_or(0.0) * self.domain.spacing)
        })
    }

    /// The temperature at which it holds, if the case does not say.
    fn default_temperature(&self, layers: &[Layer]) -> Option<f64> {
        let (fluid, middle) = (self.fluid, self.domain.middle());
        let temperature = |layer: &Layer| Some(layer.state_at(fluid, middle)?.temperature);
        if let Some(layer) = layers.iter().find(|layer| layer.saturated) {
            return temperature(layer);
        }
        let liquid = |layer: &Layer| {
            let state = layer.state_at(fluid, layer.shape.as_ref().map_or(middle, |shape| shape.heart(self.domain)))?;
            is_liquid(fluid, &state).then_some(state.temperature)
        };
        let first = temperature(&layers[0]);
        first
            .filter(|&first| self.thickening == Thickening::AsStored || self.is_natural_at(first))
            .or_else(|| Inherited::by(layers)?.temperature)
            .or_else(|| layers.iter().find_map(liquid))
            .or(first)
    }

    fn temperature(&self, layers: &[Layer]) -> Result<f64> {
        let key = self.table.get("tension_temperature");
        if key.is_given() {
            return key.number(Bound::Positive);
        }
        let reason = "this key is missing, and neither a layer nor a checkpoint that can be read tells at which \
                      temperature the surface tension holds; give the liquid's, as the earlier run's resolved-case.toml does";
        self.default_temperature(layers)
            .inspect(|&temperature| key.record(temperature))
            .ok_or_else(|| key.error(reason))
    }
}

/// κ, and the fluid that goes with it if that is no longer `fluid`.
pub fn read_capillarity(
    table: &Key,
    fluid: &Fluid,
    layers: &[Layer],
    domain: &Domain,
    thickening: Thickening,
) -> Result<(f64, Option<Fluid>)> {
    let (key, width) = (table.get("surface_tension"), table.get("interface_cells"));
    if !key.is_given() {
        return Ok((table.get("capillarity").number_or(Bound::NotNegative, 0.0)?, None));
    }
    let tension = Tension { table, value: key.number(Bound::NotNegative)?, fluid, domain, thickening };
    if tension.value == 0.0 {
        return Ok((0.0, None));
    }
    let temperature = tension.temperature(layers)?;
    let (capillarity, own) = tension.natural(temperature).ok_or_else(|| {
        key.error(format!(
            "no interface exists at the temperature {temperature}; give a real fluid and a transport.tension_temperature \
             below its critical one, or capillarity instead"
        ))
    })?;
    let Some(cells) = tension.least_width(&own)? else { return Ok((capillarity, None)) };
    width.record(cells);
    let factor = own.width / (cells * domain.spacing);
    if factor >= 1.0 {
        return Ok((capillarity, None));
    }
    if thickening == Thickening::Impossible {
        return Err(width.error("the bgk collision cannot thicken an interface; use collision = \"regularized\""));
    }
    Ok((capillarity / factor, fluid.flattened(factor)))
}

impl Case {
    /// The temperature at which its surface tension holds, if it has one.
    pub fn tension_temperature(&self) -> Option<f64> {
        self.resolved["transport"].get("tension_temperature")?.as_float()
    }

    /// That of the liquid and the vapour of a thickened interface; else 1.
    pub(super) fn density_ratio(&self) -> f64 {
        let temperature = self.tension_temperature().filter(|_| self.fluid.flattening_factor() < 1.0);
        temperature
            .and_then(|temperature| self.fluid.saturated_densities(temperature))
            .map_or(1.0, |[vapour, liquid]| liquid / vapour)
    }
}
