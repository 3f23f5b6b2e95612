//! What the faces of the domain do. Each kind is one file.

mod face;
mod inflow;
mod outflow;
mod periodic;
mod symmetry;
mod wall;

pub use face::{Face, Site};
pub use inflow::Inflow;

use crate::scheme::wall::Wall;
use crate::thermo::State;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Boundary {
    Periodic,
    Inflow(Inflow),
    Outflow,
    Symmetry,
    Wall(Wall),
}

impl Boundary {
    pub(super) fn face(&self) -> &dyn Face {
        match self {
            Self::Periodic => &periodic::Periodic,
            Self::Inflow(inflow) => inflow,
            Self::Outflow => &outflow::Outflow,
            Self::Symmetry => &symmetry::Symmetry,
            Self::Wall(wall) => wall,
        }
    }

    /// The same face with velocities counted in `unit`.
    pub fn in_velocity_unit(self, unit: f64) -> Self {
        match self {
            Self::Inflow(Inflow(state)) => {
                Self::Inflow(Inflow(State { velocity: state.velocity.map(|u| u / unit), ..state }))
            }
            Self::Wall(wall) => Self::Wall(Wall { velocity: wall.velocity.map(|u| u / unit), ..wall }),
            other => other,
        }
    }

    /// Whether a block that has both ends of `axis` keeps its populations in closed rings along it.
    pub(super) fn closes_ring(&self, axis: usize) -> bool {
        *self == Self::Periodic && periodic::Periodic::closes_ring(axis)
    }
}
