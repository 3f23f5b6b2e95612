//! The state of the fluid in an initial layer or an inflow.

use super::document::Value;
use super::domain::Domain;
use super::expression::Expression;
use super::reader::{Bound, Key};
use crate::error::Result;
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

/// A state at each point.
#[derive(Clone, Debug)]
pub enum StateField {
    Uniform(State),
    /// Two of density, pressure and temperature, and the velocity.
    Varying(Box<([Option<Expression>; 3], [Expression; 3])>),
}

fn read_expression(key: &Key, bound: Bound, domain: &Domain) -> Result<Expression> {
    match key.value() {
        Some(Value::Text(_)) => Expression::parse(key.text()?, domain.size()).map_err(|reason| key.error(reason)),
        _ => key.number(bound).map(Expression::Constant),
    }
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

impl StateField {
    pub fn read(table: &Key, fluid: &Fluid, domain: &Domain) -> Result<Self> {
        let thermal = if table.get("saturated").is_given() {
            let state = read_saturated(table, fluid)?;
            [Some(state.density), None, Some(state.temperature)].map(|value| value.map(Expression::Constant))
        } else {
            let read = |name: &str, bound: Bound| table.get(name).optional(|key| read_expression(key, bound, domain));
            [read("density", Bound::Positive)?, read("pressure", Bound::Any)?, read("temperature", Bound::Positive)?]
        };
        if thermal.iter().flatten().count() != 2 {
            return Err(table.error("give exactly two of density, pressure and temperature"));
        }
        let (key, mut velocity) = (table.get("velocity"), [0.0; 3].map(Expression::Constant));
        key.check_commas(0)?;
        key.record(vec![0.0; 3]);
        for (component, item) in velocity
            .iter_mut()
            .zip(key.items(3, "a list of up to 3 components (a decimal comma splits a number in two)")?)
        {
            *component = read_expression(&item, Bound::Any, domain)?;
        }
        let uniform = thermal.iter().flatten().chain(&velocity).all(Expression::is_constant);
        let culprit = table.get(if thermal[0].as_ref().is_some_and(|rho| rho.at([0.0; 3]) >= fluid.max_density()) {
            "density"
        } else {
            "pressure"
        });
        let field = Self::Varying(Box::new((thermal, velocity)));
        if !uniform {
            return Ok(field);
        }
        field
            .at(fluid, [0.0; 3])
            .map(Self::Uniform)
            .map_err(|reason| if culprit.is_given() { &culprit } else { table }.error(reason))
    }

    pub fn uniform(&self) -> Option<State> {
        if let Self::Uniform(state) = self { Some(*state) } else { None }
    }

    /// The state at `position`, or why there is none.
    pub fn at(&self, fluid: &Fluid, position: [f64; 3]) -> std::result::Result<State, String> {
        let (thermal, velocity) = match self {
            Self::Uniform(state) => return Ok(*state),
            Self::Varying(expressions) => &**expressions,
        };
        let [density, pressure, temperature] =
            thermal.each_ref().map(|given| given.as_ref().map(|given| given.at(position)));
        let state = State {
            velocity: velocity.each_ref().map(|u| u.at(position)),
            ..state_from(fluid, density, pressure, temperature)?
        };
        if state.speed().is_finite() {
            Ok(state)
        } else {
            Err("the velocity is not a finite number; check its expression".into())
        }
    }
}
