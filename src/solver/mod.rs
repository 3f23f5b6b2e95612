//! One rank's share of the grid, and the stages of one step. All is in lattice units.
//!
//! Start at `step.rs`; `docs/architecture.md` shows how the folders depend on each other.

mod block;
mod boundary;
mod collision;
mod contact_energy;
mod derive;
mod ghosts;
mod halos;
mod inspect;
mod jumps;
mod mixture;
mod populations;
mod schedule;
mod setup;
mod solids;
mod start;
mod step;
mod sweep;

pub use boundary::{Boundary, Inflow, Open};
pub use derive::Peaks;
pub use inspect::{Array, Footprint, Sample, Terms};
pub use setup::Setup;
pub use solids::{Bodies, Load, Passage};
pub use start::Machine;
pub use step::{Attempt, Solver};
