//! One rank's share of the grid, and the stages of one step. All is in lattice units.
//!
//! Start at `step.rs`. Each module uses only those listed after it:
//!
//! | Module | What it holds |
//! |---|---|
//! | `inspect` | Reading and setting cells and arrays from outside |
//! | `step` | A whole step, in order, with its exchanges |
//! | `collision`, `derive` | What each collision does in the sweep; the fields that follow from the sums |
//! | `sweep` | Streaming and summing over a tile, for any collision |
//! | `block`, `halos`, `setup` | A rank's arrays; the ghosts of each stage; what is to be run |
//! | `boundary` | One file for each kind of face |
//! | `ghosts` | Rules and messages |
//! | `schedule`, `populations` | Threads, tiles and prefetches; the storage of `bgk` |

mod block;
mod boundary;
mod collision;
mod derive;
mod ghosts;
mod halos;
mod inspect;
mod populations;
mod schedule;
mod setup;
mod step;
mod sweep;

pub use boundary::{Boundary, Inflow};
pub use inspect::{Array, Footprint, Sample};
pub use setup::Setup;
pub use step::{Machine, Solver};
