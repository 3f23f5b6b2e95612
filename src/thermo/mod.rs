//! Equations of state, and what follows from them: saturation, interfaces, shocks and fans.

mod barrier;
mod carnahan_starling;
mod dome;
mod eos;
mod flattening;
mod fluid;
mod frozen;
mod ideal_gas;
mod interface;
mod peng_robinson;
pub mod presets;
mod range;
mod reference;
mod riemann;
mod roots;
mod saturation;
mod shock;
mod table;
#[cfg(test)]
mod tests;
pub mod transport;
mod van_der_waals;

pub use eos::{Constants, Eos, Formula, Mechanical, Response};
pub use flattening::Flattened;
pub(crate) use fluid::with_eos;
pub use fluid::{Equation, Fluid, Model, State};
pub use frozen::Frozen;
pub use interface::Interface;
pub use reference::{Reference, Substance};
pub use riemann::{Riemann, WaveKind};
pub use roots::{bisect_to, newton};
pub use saturation::Saturation;
