//! The true viscous stress and heat flux, from differences.

use super::Parameters;
use crate::grid::{Cell, Var};
use crate::simd::{Real, dot, sum_axes, three};

/// τ at `[a][b]`.
#[inline(always)]
pub fn stress<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>) -> [[V; 3]; 3] {
    let (transport, du) = (&parameters.transport, cell.velocity_differences());
    let isotropic =
        sum_axes::<V, D>(three!(|a| du[a][a])) * (0.5 * transport.bulk_viscosity - transport.viscosity / 3.0);
    three!(|a| three!(|b| {
        let shear = (du[a][b] + du[b][a]) * (0.5 * transport.viscosity);
        if a == b { shear + isotropic } else { shear }
    }))
}

/// −k ∂T through the face between `cell` and the next one along `axis`.
#[inline(always)]
pub fn conduction<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>, axis: usize) -> V {
    (cell.get(Var::TEMPERATURE) - cell.shifted(axis, 1).get(Var::TEMPERATURE)) * parameters.transport.conductivity
}

/// The heat that friction and conduction give a cell in one step.
#[inline(always)]
pub fn heating<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>) -> V {
    let (stress, du) = (stress(parameters, cell), cell.velocity_differences());
    sum_axes::<V, D>(three!(|a| {
        let conducted = conduction(parameters, cell.shifted(a, -1), a) - conduction(parameters, cell, a);
        dot(stress[a], du[a]).fma(V::splat(0.5), conducted)
    }))
}
