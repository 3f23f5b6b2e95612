//! The second flux, for jumps.
//!
//! The lattice scheme is linear and of high order, so it undershoots at a jump, whatever the step. There a
//! face takes a share of the flux of the MUSCL-Hancock scheme with HLLC (Toro, *Riemann Solvers and Numerical
//! Methods for Fluid Dynamics*) in place of the lattice's. Both cells see one flux, so all is conserved.

pub mod contact;
mod hllc;
mod latent_heat;
mod reconstruction;
mod sensor;

use crate::grid::{Cell, Var};
use crate::scheme::Parameters;
use crate::simd::Real;

pub use hllc::hllc;
pub use latent_heat::latent_heat;
pub use reconstruction::{Edge, edges};
pub use sensor::{face_weight, weight};

/// The value of `Var::JUMP` in a cell whose faces are all to be of first order.
pub const FIRST_ORDER: f64 = 2.0;

/// Its value in a ghost whose face passes nothing but its pressure.
pub const SEALED: f64 = 1.25;

/// Its value in a ghost whose own flux passes its face.
pub const FORCED: f64 = 1.125;

/// Its value in a ghost whose own face alone takes the upwind flux. Beside the lattice's, that flux on the faces
/// along the boundary would let a ripple grow in a fluid at rest.
pub const GENTLE: f64 = 1.0625;

/// Positive where `cell` does not have the `mark`, which is one of these values.
#[inline(always)]
pub fn lacks<V: Real, const D: usize>(cell: Cell<V, D>, mark: f64) -> V {
    (cell.get(Var::JUMP) - mark).abs()
}

/// Whether the fluid boils and condenses at its saturation pressure.
#[inline(always)]
fn boils(parameters: &Parameters) -> bool {
    parameters.flattening == 0.0
}
