//! Ranks and threads. This is the only module that calls MPI.

mod decomposition;
mod exact_sum;
mod launch;
mod placement;
mod team;
mod world;

pub use decomposition::Decomposition;
pub use exact_sum::ExactSums;
pub use launch::{Launch, is_open_mpi};
pub use placement::Placement;
pub use team::Team;
pub use world::{Reduction, World};

/// The value of an environment variable that holds a number.
pub fn env_number(name: &str) -> Option<usize> {
    std::env::var(name).ok()?.trim().parse().ok()
}
