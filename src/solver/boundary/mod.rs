//! What the faces of the domain do. Each kind is one file.

mod face;
mod inflow;
mod open;
mod open_ghosts;
mod outflow;
mod periodic;
mod symmetry;
mod wall;
mod wetting;

pub use face::{Conditions, Face, Site};
pub use inflow::Inflow;
pub use open::Open;
pub use wetting::Wetted;

use crate::scheme::wall::Wall;
use crate::thermo::State;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Boundary {
    Periodic,
    Inflow(Inflow),
    Open(Open),
    Outflow,
    Symmetry,
    Wall(Wall),
}

impl Boundary {
    pub(super) fn face(&self) -> &dyn Face {
        match self {
            Self::Periodic => &periodic::Periodic,
            Self::Inflow(inflow) => inflow,
            Self::Open(open) => open,
            Self::Outflow => &outflow::Outflow,
            Self::Symmetry => &symmetry::Symmetry,
            Self::Wall(wall) => wall,
        }
    }

    /// The same face as a box sees it that moves at the velocity `frame`, with velocities then counted in `unit`.
    pub fn seen_from(self, frame: [f64; 3], unit: f64) -> Self {
        let seen = |velocity: [f64; 3]| [0, 1, 2].map(|a| (velocity[a] - frame[a]) / unit);
        match self {
            Self::Inflow(Inflow(state)) => Self::Inflow(Inflow(State { velocity: seen(state.velocity), ..state })),
            Self::Wall(wall) => Self::Wall(Wall { velocity: seen(wall.velocity), ..wall }),
            other => other,
        }
    }

    /// The cotangent of its contact angle.
    pub fn wetting(&self) -> f64 {
        if let Self::Wall(wall) = self { wall.wetting } else { 0.0 }
    }

    /// Whether a block that has both ends of `axis` keeps its populations in closed rings along it.
    pub(super) fn closes_ring(&self, axis: usize) -> bool {
        *self == Self::Periodic && periodic::Periodic::closes_ring(axis)
    }
}
