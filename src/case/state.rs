//! The state of the fluid in an initial layer or an inflow.

use super::document::Value;
use super::domain::Domain;
use super::expression::Expression;
use super::reader::{Bound, Key};
use crate::error::Result;
use crate::scheme::wall::Wall;
use crate::thermo::{Fluid, State};

pub const STATE_KEYS: [&str; 5] = ["density", "pressure", "temperature", "saturated", "velocity"];

/// The state with two of density, pressure and temperature, or why there is none.
pub fn state_from(
    fluid: &Fluid,
    density: Option<f64>,
    pressure: Option<f64>,
    temperature: Option<f64>,
) -> std::result::Result<State, String> {
    if let Some(density) = density.filter(|density| !(*density > 0.0 && *density < fluid.max_density())) {
        return Err(format!(
            "the density {density} is outside the range of the equation of state; keep it between 0 and {:.6}",
            fluid.max_density()
        ));
    }
    if let Some(temperature) = temperature.filter(|temperature| !(*temperature > 0.0 && temperature.is_finite())) {
        return Err(format!(
            "the temperature {temperature} is outside the range of the equation of state; keep it positive"
        ));
    }
    let (density, temperature) = match (density, pressure, temperature) {
        (Some(density), None, Some(temperature)) => (Some(density), Some(temperature)),
        (Some(density), Some(pressure), None) => (Some(density), fluid.temperature_at_pressure(density, pressure)),
        (None, Some(pressure), Some(temperature)) => (fluid.density_at(pressure, temperature), Some(temperature)),
        _ => return Err("give exactly two of density, pressure and temperature".into()),
    };
    let state = density.zip(temperature).map(|(density, temperature)| State::at_rest(density, temperature));
    state.filter(|state| fluid.admits(state)).ok_or_else(|| {
        let remedy = fluid.published_range().map_or("raise it".into(), |range| format!("it is published for {range}"));
        format!(
            "the pressure {} is outside the range of the equation of state here; {remedy}",
            pressure.unwrap_or(f64::NAN)
        )
    })
}

/// The variables of an expression: of a layer's, the first three.
pub const VARIABLES: [&str; 4] = ["x", "y", "z", "t"];

/// Those of density, pressure and temperature that a table gives, and its velocity.
#[derive(Clone, Debug)]
pub struct Stated {
    pub thermal: [Option<Expression>; 3],
    pub velocity: [Expression; 3],
}

/// A state at each point.
#[derive(Clone, Debug)]
pub enum StateField {
    Uniform(State),
    Varying(Box<Stated>),
}

/// Reads `saturated` and its temperature.
fn read_saturated(table: &Key, fluid: &Fluid) -> Result<State> {
    table.refuse(&["density", "pressure"], "`saturated` and the temperature fix this")?;
    let liquid = table.get("saturated").choice(&[("liquid", true), ("vapour", false)])?;
    let critical = fluid.constants.critical_temperature;
    let temperature = table.get("temperature").number(Bound::Positive)?;
    let coldest = fluid.published_range().map_or(0.1, |range| range.min_temperature / critical);
    let phases = fluid.saturation(temperature).filter(|_| temperature >= 0.1 * critical).ok_or_else(|| {
        let reason = format!(
            "a {} fluid has no saturated state here; use a real fluid, from {coldest:.3} to 1 times the critical {critical}",
            fluid.name()
        );
        table.get("temperature").error(reason)
    })?;
    Ok(if liquid { phases.liquid } else { phases.vapour })
}

impl Stated {
    /// With expressions in the first `variables` of [`VARIABLES`]. The velocity is read only if the state `moves`.
    pub fn read(table: &Key, fluid: &Fluid, domain: &Domain, variables: usize, moves: bool) -> Result<Self> {
        let expression = |key: &Key, bound: Bound| match key.value() {
            Some(Value::Text(_)) => Expression::parse(key.text()?, &VARIABLES[..variables], Some(domain.size()))
                .map_err(|reason| key.error(reason)),
            _ => key.number(bound).map(Expression::Constant),
        };
        let thermal = if table.get("saturated").is_given() {
            let state = read_saturated(table, fluid)?;
            [Some(state.density), None, Some(state.temperature)].map(|value| value.map(Expression::Constant))
        } else {
            let read = |name: &str, bound: Bound| table.get(name).optional(|key| expression(key, bound));
            [read("density", Bound::Positive)?, read("pressure", Bound::Any)?, read("temperature", Bound::Positive)?]
        };
        let (key, mut velocity) = (table.get("velocity"), [0.0; 3].map(Expression::Constant));
        if moves {
            key.check_commas(0)?;
            key.record(vec![0.0; 3]);
            let items = key.items(3, "a list of up to 3 components (a decimal comma splits a number in two)")?;
            for (component, item) in velocity.iter_mut().zip(items) {
                *component = expression(&item, Bound::Any)?;
            }
        }
        Ok(Self { thermal, velocity })
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.thermal.iter().flatten().chain(&self.velocity)
    }

    /// How many of density, pressure and temperature it has.
    pub fn count(&self) -> usize {
        self.thermal.iter().flatten().count()
    }

    pub fn thermal_at(&self, values: &[f64]) -> [Option<f64>; 3] {
        self.thermal.each_ref().map(|given| given.as_ref().map(|given| given.at(values)))
    }

    pub fn velocity_at(&self, values: &[f64]) -> std::result::Result<[f64; 3], String> {
        let velocity = Some(self.velocity.each_ref().map(|u| u.at(values)));
        let finite = velocity.filter(|u| u.iter().map(|u| u * u).sum::<f64>().is_finite());
        finite.ok_or_else(|| "the velocity is not a finite number; check its expression".into())
    }

    /// The state where its variables have these `values`, or why there is none.
    pub fn at(&self, fluid: &Fluid, values: &[f64]) -> std::result::Result<State, String> {
        let [density, pressure, temperature] = self.thermal_at(values);
        let at_rest = state_from(fluid, density, pressure, temperature)?;
        Ok(State { velocity: self.velocity_at(values)?, ..at_rest })
    }

    /// The wall that has this velocity and temperature there, with no contact angle; or why there is none.
    pub fn wall_at(&self, values: &[f64]) -> std::result::Result<Wall, String> {
        let (velocity, temperature) = (self.velocity_at(values)?, self.thermal_at(values)[2]);
        if temperature.is_some_and(|temperature| !(temperature > 0.0 && temperature.is_finite())) {
            return Err("the wall's temperature is not positive; check its expression".into());
        }
        Ok(Wall { velocity, temperature, wetting: 0.0 })
    }

    /// The state that `table` gives, if it is the same everywhere. It must have two of the three.
    pub fn uniform(&self, table: &Key, fluid: &Fluid) -> Result<Option<State>> {
        if self.count() != 2 {
            return Err(table.error("give exactly two of density, pressure and temperature"));
        }
        if !self.expressions().all(Expression::is_constant) {
            return Ok(None);
        }
        let too_dense = self.thermal_at(&[])[0].is_some_and(|density| density >= fluid.max_density());
        let culprit = table.get(if too_dense { "density" } else { "pressure" });
        self.at(fluid, &[]).map(Some).map_err(|reason| if culprit.is_given() { &culprit } else { table }.error(reason))
    }
}

impl StateField {
    pub fn read(table: &Key, fluid: &Fluid, domain: &Domain) -> Result<Self> {
        let stated = Stated::read(table, fluid, domain, 3, true)?;
        Ok(stated.uniform(table, fluid)?.map_or_else(|| Self::Varying(Box::new(stated)), Self::Uniform))
    }

    pub fn uniform(&self) -> Option<State> {
        if let Self::Uniform(state) = self { Some(*state) } else { None }
    }

    /// The state at `position`, or why there is none.
    pub fn at(&self, fluid: &Fluid, position: [f64; 3]) -> std::result::Result<State, String> {
        match self {
            Self::Uniform(state) => Ok(*state),
            Self::Varying(stated) => stated.at(fluid, &position),
        }
    }
}
