//! Inflows of `bgk`: the ghosts hold one state, in equilibrium.

use super::face::Face;
use crate::grid::{Var, with_axes};
use crate::scheme::bgk::Bgk;
use crate::solver::ghosts::Fill;
use crate::solver::populations::Population;
use crate::thermo::{Fluid, State};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Inflow(pub State);

impl Face for Inflow {
    fn field_fill(&self, var: Var, _: usize, fluid: &Fluid) -> Fill {
        let Self(state) = self;
        match (var, var.component()) {
            (_, Some(b)) => Fill::Constant(state.velocity[b]),
            (Var::DENSITY, _) => Fill::Constant(state.density),
            (Var::ENERGY, _) => Fill::Constant(fluid.bulk_energy(state)),
            (Var::TEMPERATURE, _) => Fill::Constant(state.temperature),
            (Var::PRESSURE, _) => Fill::Constant(fluid.pressure(state)),
            (Var::ENTHALPY, _) => Fill::Constant(fluid.enthalpy(state)),
            (Var::SOUND_SPEED_SQUARED, _) => Fill::Constant(fluid.sound_speed_squared(state)),
            _ => Fill::Repeat,
        }
    }

    fn population_fill(&self, population: Population, _: usize, axes: usize, fluid: &Fluid) -> Option<Fill> {
        let Self(state) = self;
        let (pressure, energy) = (fluid.pressure(state), fluid.bulk_energy(state));
        let values = with_axes!(axes, D => {
            Population::values::<D>(&Bgk::uniform::<D>(state.density, state.velocity, pressure, energy))
        });
        Some(Fill::Constant(values[population.id()]))
    }
}
