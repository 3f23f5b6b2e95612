//! The mathematics of one cell, in lattice units (δx = δt = 1) and generic over the SIMD type.
//!
//! Equation labels are those of the paper's source; `docs/model.md` has the scheme in full.

pub mod absorbing_layer;
pub mod axis;
pub mod bgk;
pub mod face_flux;
mod far_field;
pub mod frozen_mixture;
pub mod jump;
pub mod lattice;
pub mod macroscopic;
pub mod open_face;
pub mod outflow;
pub mod record;
pub mod regularized;
mod reservoir;
pub mod shock_capturing;
pub mod solid;
pub mod viscous;
pub mod wall;
pub mod wetting;

use crate::grid::{Cell, Var};
use crate::simd::{Real, three};
use lattice::{Basis, Line};
use record::Record;
use shock_capturing::ShockCapturing;

/// The least P/ρRT of a fluid that cannot be part of an interface.
const GAS_LIKE: f64 = 1.0 / 3.0;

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
    /// Whether μ and k are the fields [`Var::TRANSPORT`], and not those of `transport`.
    pub varying_transport: bool,
    pub shock_capturing: Option<ShockCapturing>,
    /// Whether y is the distance from an axis along x.
    pub axisymmetric: bool,
    /// Whether the velocity along z is 0 everywhere and for good, on a grid that lacks that axis. Its terms are then skipped.
    pub is_planar: bool,
    /// c_v of the dilute gas, the least that the fluid has.
    pub cv: f64,
    /// Below this temperature there may be capillary interfaces; 0 where there can be none.
    pub interface_temperature: f64,
    /// φ, by which the free energy is flattened in the dome; 1 where it is not.
    pub flattening: f64,
    /// The critical density, if the mixture in an interface is frozen.
    pub frozen_density: Option<f64>,
    /// See [`face_flux::enthalpy_share`].
    pub enthalpy_share: f64,
    /// R
    pub gas_constant: f64,
    /// See [`face_flux::diagonal_damping`].
    pub diagonal_damping: f64,
    /// Whether contacts keep their pressure, in place of their energy.
    pub pressure_equilibrium: bool,
}

impl Parameters {
    /// Whether a grid of `D` axes is axisymmetric.
    #[inline(always)]
    pub fn has_axis<const D: usize>(&self) -> bool {
        D == 2 && self.axisymmetric
    }

    /// Whether the component `axis` of the velocity can differ from 0, on a grid of `D` axes.
    #[inline(always)]
    pub fn moves<const D: usize>(&self, axis: usize) -> bool {
        axis < 2 || D > 2 || !self.is_planar
    }

    /// u
    #[inline(always)]
    pub fn velocity<V: Real, const D: usize>(&self, cell: Cell<V, D>) -> [V; 3] {
        three!(|a| if self.moves::<D>(a) { cell.get(Var::VELOCITY[a]) } else { V::zero() })
    }

    /// μ
    #[inline(always)]
    pub fn viscosity<V: Real, const D: usize>(&self, cell: Cell<V, D>) -> V {
        if self.varying_transport { cell.get(Var::TRANSPORT[0]) } else { V::splat(self.transport.viscosity) }
    }

    /// k
    #[inline(always)]
    pub fn conductivity<V: Real, const D: usize>(&self, cell: Cell<V, D>) -> V {
        if self.varying_transport { cell.get(Var::TRANSPORT[1]) } else { V::splat(self.transport.conductivity) }
    }

    #[inline(always)]
    pub fn conducts(&self) -> bool {
        self.varying_transport || self.transport.conductivity > 0.0
    }

    #[inline(always)]
    pub fn has_interfaces(&self) -> bool {
        self.interface_temperature > 0.0
    }

    /// Positive where `cell` is too much of a gas to be part of an interface.
    #[inline(always)]
    pub fn gas_margin<V: Real, const D: usize>(&self, cell: Cell<V, D>) -> V {
        cell.get(Var::PRESSURE) - cell.get(Var::DENSITY) * cell.get(Var::TEMPERATURE) * (GAS_LIKE * self.gas_constant)
    }

    /// `cold` where an interface may lie at `temperature`, and `other` elsewhere.
    #[inline(always)]
    pub fn if_cold<V: Real>(&self, temperature: V, cold: V, other: V) -> V {
        (-temperature + self.interface_temperature).if_positive(cold, other)
    }
}

/// A cell just after its collision: the few numbers from which all its populations follow.
///
/// `D` is the number of grid axes. Along the others the populations are summed into moments,
/// which is the exact projection of D3Q27.
pub trait Collision<V: Real, const D: usize>: Copy {
    /// How [`Self::add_mass`] and [`Self::add_energy`] express the y and z axes of the grid.
    const BASIS: Basis;

    /// Collides `cell`, and leaves its numbers in `record`.
    fn collide(parameters: &Parameters, cell: Cell<V, D>, record: Record<V>);

    fn read(record: Record<V>) -> Self;

    /// Whether `number` changes its sign in the mirror image in a plane normal to `axis`.
    fn is_odd(number: usize, axis: usize) -> bool;

    /// Adds to `line` what the collision puts into the f populations with c_x = `cx` − 1 and the index `k` along z.
    fn add_mass(&self, cx: usize, k: usize, line: Line<V>) -> Line<V>;

    /// Likewise for g.
    fn add_energy(&self, cx: usize, k: usize, line: Line<V>) -> Line<V>;

    /// Adds to `line` what the third moment along x lacks in one c_x, where streaming is to supply it.
    #[inline(always)]
    fn add_x_defect(&self, _cx: usize, _k: usize, line: Line<V>) -> Line<V> {
        line
    }

    /// Likewise along y and z.
    #[inline(always)]
    fn add_defects(&self, _cx: usize, defects: [Line<V>; 2]) -> [Line<V>; 2] {
        defects
    }
}
