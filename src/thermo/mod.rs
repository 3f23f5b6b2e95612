//! Equations of state, and what follows from them: saturation, interfaces, shocks and fans.

mod carnahan_starling;
mod eos;
mod fluid;
mod ideal_gas;
mod interface;
mod peng_robinson;
pub mod presets;
mod riemann;
mod roots;
mod saturation;
mod shock;
#[cfg(test)]
mod tests;
mod van_der_waals;

pub use eos::{Constants, Eos, Response};
pub(crate) use fluid::with_eos;
pub use fluid::{Equation, Fluid, Model, State};
pub use interface::Interface;
pub use riemann::{Riemann, WaveKind};
pub use saturation::Saturation;
