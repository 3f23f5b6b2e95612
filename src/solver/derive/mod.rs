//! The stages that derive every other field from the sums, each over a region that begins on a whole vector.

mod flow;
mod peaks;
pub mod sensors;
mod thermo;

pub use flow::{Given, flow};
pub use peaks::{Peaks, SharedPeaks};

/// How far ahead the stages ask for memory. The hardware does not follow this many streams.
const PREFETCH_CELLS: isize = 256;
