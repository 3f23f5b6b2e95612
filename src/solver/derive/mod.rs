//! The stages that derive every other field from the sums, each over a region of whole rows.

mod flow;
pub mod sensors;

pub use flow::{Given, flow};

/// How far ahead the stages ask for memory. The hardware does not follow this many streams.
const PREFETCH_CELLS: isize = 256;
