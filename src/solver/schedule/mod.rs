//! Which thread does what, in which pieces, and when memory is asked for. No result depends on any of it.

mod prefetch;
mod scratch;
mod stage_pair;
mod tile_progress;
mod workers;

pub use prefetch::Prefetch;
pub use scratch::{Buffer, PLANE_SUMS, ROW_SUMS, STAGGER, Scratch, stretches};
pub use stage_pair::StagePair;
pub use workers::{Cut, Worker, Workers, busy_threads};
