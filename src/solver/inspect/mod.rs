//! Reading and setting a solver from outside, in global indices and lattice units.

mod arrays;
mod footprint;
mod loads;
mod reductions;
mod samples;

pub use arrays::Array;
pub use footprint::Footprint;
pub use reductions::Terms;
pub use samples::Sample;
