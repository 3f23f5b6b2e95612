//! The viscosity and the conductivity of `[transport]`: numbers, the fluid's own, or expressions in T and ρ.

use super::Domain;
use super::document::Value;
use super::expression::Expression;
use super::fluid::Medium;
use super::initial::Layer;
use super::reader::{Bound, Key};
use crate::error::Result;
use crate::thermo::transport::{Law, VaryingTransport, own_law};
use crate::thermo::{Model, State};

const NAMES: [&str; 2] = ["viscosity", "conductivity"];

/// μ and k.
pub struct Coefficients {
    /// If they vary, their values in the first layer, at the middle of the domain.
    pub values: [f64; 2],
    pub varying: Option<VaryingTransport>,
    /// The name of each that varies, and where it comes from.
    pub origins: Vec<(&'static str, String)>,
}

enum Coefficient {
    Constant(f64),
    Varying(Law, String),
}

impl Coefficient {
    fn at(&self, state: &State) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Varying(law, _) => law(state.temperature, &[state.density])[0],
        }
    }

    fn into_law(self) -> Law {
        match self {
            Self::Constant(value) => Box::new(move |_, densities| vec![value; densities.len()]),
            Self::Varying(law, _) => law,
        }
    }
}

/// The viscosity (0) or the conductivity (1). An expression must be sound at the `initial` states.
fn read_coefficient(table: &Key, property: usize, medium: &Medium, initial: &[State]) -> Result<Coefficient> {
    let key = table.get(NAMES[property]);
    if !matches!(key.value(), Some(Value::Text(_))) {
        return key.number_or(Bound::NotNegative, 0.0).map(Coefficient::Constant);
    }
    if key.text()?.trim().eq_ignore_ascii_case("fluid") {
        key.record("fluid");
        if medium.reduced {
            return Err(key.error("the fluid's own value needs SI units; give a number or an expression"));
        }
        if medium.named.is_none() && matches!(medium.fluid.model, Model::IdealGas(_)) {
            return Err(
                key.error("this ideal gas is no particular fluid; give fluid.preset or fluid.file, or an expression")
            );
        }
        let (law, origin) = own_law(&medium.fluid, medium.named.map(|named| named.substance()), property);
        return Ok(Coefficient::Varying(law, origin));
    }
    let expression = Expression::parse(key.text()?, &["T", "rho"], None)
        .map_err(|reason| key.error(format!("must be a number, \"fluid\", or an expression in T and rho; {reason}")))?;
    let constant = expression.is_constant().then(|| expression.at(&[0.0; 3]));
    let law: Law = Box::new(move |t, densities| densities.iter().map(|&rho| expression.at(&[t, rho])).collect());
    let coefficient = constant.map_or(Coefficient::Varying(law, "an expression".into()), Coefficient::Constant);
    let checked = initial.iter().copied().chain(constant.map(|_| State::default()));
    match checked.map(|state| (coefficient.at(&state), state)).find(|(value, _)| !(0.0..1e60).contains(value)) {
        Some((value, _)) if constant.is_some() => {
            Err(key.error(format!("it is {value}, but must be finite and not negative")))
        }
        Some((value, State { density, temperature, .. })) => Err(key.error(format!(
            "it is {value} at the initial T = {temperature} and rho = {density}, but must be finite and not negative"
        ))),
        None => Ok(coefficient),
    }
}

/// A Prandtl number holds in the first layer, at the middle of the domain: k follows μ, with that state's c_p.
pub fn read_coefficients(table: &Key, medium: &Medium, layers: &[Layer], domain: &Domain) -> Result<Coefficients> {
    table.at_most_one(&["conductivity", "prandtl"])?;
    let (fluid, prandtl) = (&medium.fluid, table.get("prandtl"));
    let initial: Vec<State> = layers.iter().filter_map(|layer| layer.state_at(fluid, domain.middle())).collect();
    let first = layers[0].state_at(fluid, domain.middle());
    let viscosity = read_coefficient(table, 0, medium, &initial)?;
    let conductivity = if prandtl.is_given() {
        let missing =
            || prandtl.error("the first initial layer gives no state to refer it to; give conductivity instead");
        let (first, number) = (first.ok_or_else(missing)?, prandtl.number(Bound::Positive)?);
        let cp = fluid.cp(&first);
        let conductivity = viscosity.at(&first) * cp / number;
        if !(conductivity > 0.0 && conductivity.is_finite()) {
            let reason =
                "it needs a viscosity, and a first layer with a finite, positive c_p; give conductivity instead";
            return Err(prandtl.error(reason));
        }
        match read_coefficient(table, 0, medium, &initial)? {
            Coefficient::Constant(_) => Coefficient::Constant(conductivity),
            Coefficient::Varying(law, _) => Coefficient::Varying(
                Box::new(move |t, densities| law(t, densities).into_iter().map(|mu| mu * cp / number).collect()),
                "in proportion to the viscosity".into(),
            ),
        }
    } else {
        read_coefficient(table, 1, medium, &initial)?
    };
    let both = [viscosity, conductivity];
    let typical = first.unwrap_or(State::at_rest(fluid.critical_density(), fluid.constants.critical_temperature));
    let origin = |(name, coefficient): (&'static str, &Coefficient)| match coefficient {
        Coefficient::Constant(_) => None,
        Coefficient::Varying(_, origin) => Some((name, origin.clone())),
    };
    let origins: Vec<_> = NAMES.into_iter().zip(&both).filter_map(origin).collect();
    let values = both.each_ref().map(|coefficient| coefficient.at(&typical).max(0.0));
    let varying =
        (!origins.is_empty()).then(|| VaryingTransport::new(fluid, &typical, both.map(Coefficient::into_law)));
    Ok(Coefficients { values, varying, origins })
}
