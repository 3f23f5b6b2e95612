//! The mathematics of one cell, in lattice units (δx = δt = 1) and generic over the SIMD type.
//!
//! Equation labels are those of the paper's source; `docs/model.md` has the scheme in full.

pub mod bgk;
pub mod face_flux;
pub mod lattice;
pub mod macroscopic;
pub mod regularized;
pub mod shock_capturing;
pub mod wall;

use crate::grid::Cell;
use crate::simd::Real;
use lattice::{Basis, Sheet};
use shock_capturing::ShockCapturing;

/// Which collision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CollisionKind {
    Regularized,
    Bgk,
}

/// The constant coefficients of the Navier–Stokes–Korteweg equations.
#[derive(Clone, Copy, Debug, Default)]
pub struct Transport {
    /// μ
    pub viscosity: f64,
    /// η
    pub bulk_viscosity: f64,
    /// k
    pub conductivity: f64,
    /// κ
    pub capillarity: f64,
    /// The body force per unit mass.
    pub acceleration: [f64; 3],
}

/// All that a cell's update needs besides the fields.
#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    pub transport: Transport,
    pub shock_capturing: Option<ShockCapturing>,
    /// c_v of the dilute gas, the least that the fluid has.
    pub cv: f64,
}

/// A cell just after its collision: the few numbers from which all its populations follow.
///
/// `D` is the number of grid axes. Along the others the populations are summed into moments,
/// which is the exact projection of D3Q27.
pub trait Collision<V: Real, const D: usize>: Copy {
    const KIND: CollisionKind;
    /// How [`Self::mass`] and [`Self::energy`] express the y and z axes of the grid.
    const BASIS: Basis;

    fn collide(parameters: &Parameters, cell: Cell<V, D>) -> Self;

    /// Every number zero.
    fn blank() -> Self;

    /// Visits each number, always in the same order.
    fn each(&mut self, visit: impl FnMut(&mut V));

    /// Turns the cell into its mirror image in a plane normal to `axis`.
    fn mirror(&mut self, axis: usize);

    /// What the collision puts into the f populations with c_x = `cx` − 1.
    fn mass(&self, cx: usize) -> Sheet<V>;

    /// Likewise for g.
    fn energy(&self, cx: usize) -> Sheet<V>;

    /// The share of the incoming populations that survives the collision, where they are stored.
    #[inline(always)]
    fn retained(&self) -> V {
        V::zero()
    }

    /// The third moments that the lattice lacks, where the collision streams them too.
    #[inline(always)]
    fn defect(&self, _cx: usize) -> Option<regularized::Defect<V>> {
        None
    }
}

/// Calls `$visit` on each listed scalar and on each element of each listed array.
macro_rules! visit_all {
    ($visit:ident: $($scalar:expr),*; $($array:expr),*) => {
        $($visit(&mut $scalar);)*
        $($crate::simd::three!(|a| $visit(&mut $array[a]));)*
    };
}

use visit_all;
