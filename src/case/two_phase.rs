//! `fluid.two_phase`: what the fluid does inside its saturation dome.

use super::Case;
use super::document::Value;
use super::inherited::Inherited;
use super::reader::Key;
use super::survey::Survey;
use crate::error::Result;
use crate::thermo::{Fluid, Model, State};

/// The pressure of a gas on the liquid, over the liquid's saturation pressure, from which the mixture is frozen by default.
const CONDENSING: f64 = 1.1;
/// The least ratio of the densities in a frozen mixture. Beside a denser vapour, a drop at rest would gain energy and boil away.
const LEAST_RATIO: f64 = 100.0;

#[derive(Clone, Copy, PartialEq)]
enum TwoPhase {
    Metastable,
    Equilibrium,
    Frozen,
}

const NAMED: [(&str, TwoPhase); 3] =
    [("metastable", TwoPhase::Metastable), ("equilibrium", TwoPhase::Equilibrium), ("frozen", TwoPhase::Frozen)];

/// `fluid` with what the key puts in its dome. A reference equation has no metastable states of its own.
/// A mixture is frozen later, once its interface is known.
pub fn read(root: &Key, fluid: Fluid) -> Result<Fluid> {
    let key = root.get("fluid").get("two_phase");
    let is_positive =
        |name: &&str| matches!(root.get("transport").get(name).value(), Some(&Value::Number(x)) if x > 0.0);
    let tension = ["capillarity", "surface_tension"].into_iter().find(is_positive);
    let mixes = matches!(fluid.model, Model::Reference(_)) && tension.is_none();
    let default = if mixes { "equilibrium" } else { "metastable" };
    match (key.choice_or(&NAMED, default)?, tension) {
        (TwoPhase::Metastable, _) if mixes => {
            Err(key.error("a reference equation does not hold in the dome; remove this key, or give a surface_tension"))
        }
        (TwoPhase::Metastable | TwoPhase::Frozen, _) => Ok(fluid.unflattened()),
        (TwoPhase::Equilibrium, Some(name)) => {
            Err(key.error(format!("an equilibrium mixture has no tension; remove this key or transport.{name}")))
        }
        (TwoPhase::Equilibrium, None) if mixes => Ok(fluid),
        (TwoPhase::Equilibrium, None) => fluid
            .flattened(0.0)
            .ok_or_else(|| key.error("an ideal gas has no liquid; remove this key, or change fluid.eos")),
    }
}

impl Case {
    /// Freezes the mixture if the case asks for that, or if it does not say and a gas would condense on its thickened interface.
    pub(super) fn with_frozen_mixture(mut self) -> Result<Self> {
        let asked = self.resolved["fluid"]["two_phase"].as_str() == Some("frozen");
        let phases = self
            .tension_temperature()
            .filter(|_| self.has_interfaces() && self.fluid.flattening_factor() < 1.0)
            .and_then(|temperature| self.fluid.saturation(temperature));
        let Some(phases) = phases else {
            let reason = "only a thickened interface can be frozen; give a transport.surface_tension that the grid \
                          does not resolve, or remove this key";
            return if asked { Err(self.error("fluid.two_phase", reason)) } else { Ok(self) };
        };
        let ratio = phases.liquid.density / phases.vapour.density;
        if ratio < LEAST_RATIO {
            let reason = format!(
                "a frozen mixture needs a liquid {LEAST_RATIO} times as dense as its vapour, and this one is {ratio:.0} times; \
                 take a colder liquid, or remove this key"
            );
            return if asked { Err(self.error("fluid.two_phase", reason)) } else { Ok(self) };
        }
        let given = self.gives(["fluid", "two_phase"]).then_some(asked);
        let chosen = given.or_else(|| Some(Inherited::by(&self.layers)?.frozen));
        if chosen == Some(true) || (chosen.is_none() && self.gas_pressure()? > CONDENSING * phases.pressure) {
            self.resolved["fluid"]["two_phase"] = "frozen".into();
            self.fluid = self.fluid.frozen(&phases);
        }
        Ok(self)
    }

    /// Whether it has interfaces that are thickened, and not frozen.
    pub fn has_boiling_interfaces(&self) -> bool {
        self.has_interfaces() && self.fluid.flattening_factor() < 1.0 && self.fluid.frozen_mixture().is_none()
    }

    /// Whether `two_phase = "frozen"` would be accepted for its thickened interface.
    pub fn could_be_frozen(&self) -> bool {
        self.density_ratio() >= LEAST_RATIO
    }

    /// About the highest pressure with which a gas of the layers or the faces meets the liquid.
    fn gas_pressure(&self) -> Result<f64> {
        let (fluid, states) = (&self.fluid, Survey::of(self)?.states());
        let liquid = states.iter().max_by(|a, b| a.density.total_cmp(&b.density)).copied().unwrap_or_default();
        let stagnation = |gas: &State| {
            let slip = State { velocity: [0, 1, 2].map(|a| gas.velocity[a] - liquid.velocity[a]), ..*gas }.speed();
            fluid.pressure(gas) + 0.5 * gas.density * slip * slip
        };
        Ok(states.iter().filter(|state| state.density < fluid.critical_density()).map(stagnation).fold(0.0, f64::max))
    }
}
