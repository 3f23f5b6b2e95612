//! The faces of the domain, each as a rule for filling ghost cells.

use super::populations::Population;
use crate::grid::{Var, with_axes};
use crate::scheme::{bgk::Bgk, wall::Wall};
use crate::thermo::{Fluid, State};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Boundary {
    Periodic,
    /// The ghosts hold this state.
    Inflow(State),
    /// The ghosts repeat the last cell, and continue the sound wave that leaves.
    Outflow,
    Symmetry,
    Wall(Wall),
}

/// How the ghosts of one array are filled beyond one face.
#[derive(Clone, Copy, Debug)]
pub enum Fill {
    /// From the other end of the block.
    Wrap,
    Constant(f64),
    /// The value of the last cell.
    Repeat,
    /// `offset` + `sign` × the mirror image of the array `of`.
    Mirror {
        of: usize,
        sign: f64,
        offset: f64,
    },
    /// The straight line through the last two cells.
    Extrapolate,
}

impl Boundary {
    /// The same face with velocities counted in `unit`.
    pub fn in_velocity_unit(self, unit: f64) -> Self {
        match self {
            Self::Inflow(state) => Self::Inflow(State { velocity: state.velocity.map(|u| u / unit), ..state }),
            Self::Wall(wall) => Self::Wall(Wall { velocity: wall.velocity.map(|u| u / unit), ..wall }),
            other => other,
        }
    }

    /// The rule for the field `var` beyond this face, which is normal to `axis`.
    pub(super) fn field_fill(&self, var: Var, axis: usize, fluid: &Fluid) -> Fill {
        let even = Fill::Mirror { of: var.0, sign: 1.0, offset: 0.0 };
        let odd_about = |value: f64| Fill::Mirror { of: var.0, sign: -1.0, offset: 2.0 * value };
        let component = Var::VELOCITY.iter().position(|&velocity| velocity == var);
        match (self, component) {
            (Self::Periodic, _) => Fill::Wrap,
            (Self::Outflow, _) => Fill::Repeat,
            (Self::Inflow(state), Some(b)) => Fill::Constant(state.velocity[b]),
            (Self::Inflow(state), None) => match var {
                Var::DENSITY => Fill::Constant(state.density),
                Var::ENERGY => Fill::Constant(fluid.bulk_energy(state)),
                Var::TEMPERATURE => Fill::Constant(state.temperature),
                Var::PRESSURE => Fill::Constant(fluid.pressure(state)),
                Var::ENTHALPY => Fill::Constant(fluid.enthalpy(state)),
                Var::SOUND_SPEED_SQUARED => Fill::Constant(fluid.sound_speed_squared(state)),
                _ => Fill::Repeat,
            },
            (Self::Symmetry, Some(b)) if b == axis => odd_about(0.0),
            (Self::Symmetry, _) => even,
            (Self::Wall(wall), Some(b)) => odd_about(wall.velocity[b]),
            // Heat fluxes are taken across the first cell, and must see the wall's temperature.
            (Self::Wall(wall), None) => match (wall.temperature, var) {
                (Some(temperature), Var::TEMPERATURE) => odd_about(temperature),
                (Some(_), Var::ENTHALPY) => Fill::Extrapolate,
                _ => even,
            },
        }
    }

    /// Whether a block that has both ends of `axis` keeps its populations in closed rings along it.
    pub(super) fn closes_ring(&self, axis: usize) -> bool {
        axis > 0 && *self == Self::Periodic
    }

    /// The rule for a `population` that enters through this face, on a grid with `axes` axes.
    /// An outflow has none, as [`super::outflow`] sets them; nor has a closed ring.
    pub(super) fn population_fill(
        &self,
        population: Population,
        axis: usize,
        axes: usize,
        fluid: &Fluid,
    ) -> Option<Fill> {
        match self {
            Self::Periodic => (!self.closes_ring(axis)).then_some(Fill::Wrap),
            Self::Outflow => None,
            Self::Inflow(state) => {
                let (pressure, energy) = (fluid.pressure(state), fluid.bulk_energy(state));
                let values = with_axes!(axes, D => {
                    Population::values::<D>(&Bgk::uniform::<D>(state.density, state.velocity, pressure, energy))
                });
                Some(Fill::Constant(values[population.id()]))
            }
            Self::Symmetry | Self::Wall(_) => {
                Some(Fill::Mirror { of: population.mirrored(axis).id(), sign: 1.0, offset: 0.0 })
            }
        }
    }
}
