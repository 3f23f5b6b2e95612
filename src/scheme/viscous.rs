//! The true viscous stress and heat flux, from differences.

use super::Parameters;
use super::axis::{flare, hoop_strain};
use crate::grid::{Cell, Var};
use crate::simd::{Real, dot, sum_axes, three};

/// τ at `[a][b]`.
#[inline(always)]
pub fn stress<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>) -> [[V; 3]; 3] {
    let (viscosity, du) = (parameters.viscosity(cell), cell.velocity_differences());
    let mut divergence = sum_axes::<V, D>(three!(|a| du[a][a]));
    if parameters.has_axis::<D>() {
        divergence = hoop_strain(cell).fma(V::splat(2.0), divergence);
    }
    let isotropic = divergence * (viscosity * (-1.0 / 3.0) + 0.5 * parameters.transport.bulk_viscosity);
    three!(|a| three!(|b| {
        let shear = (du[a][b] + du[b][a]) * (viscosity * 0.5);
        if a == b { shear + isotropic } else { shear }
    }))
}

/// −k ∂T through the face between `cell` and the next one along `axis`.
#[inline(always)]
pub fn conduction<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>, axis: usize) -> V {
    let (next, mut conductivity) = (cell.shifted(axis, 1), parameters.conductivity(cell));
    if parameters.varying_transport {
        // The mean, but no more than twice the lesser, so that a light cell's own k sets its limit to the step.
        let other = parameters.conductivity(next);
        conductivity = ((conductivity + other) * 0.5).min(conductivity.min(other) * 2.0);
    }
    (cell.get(Var::TEMPERATURE) - next.get(Var::TEMPERATURE)) * conductivity
}

/// The heat that friction and conduction give a cell in one step.
#[inline(always)]
pub fn heating<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>) -> V {
    let (stress, du) = (stress(parameters, cell), cell.velocity_differences());
    sum_axes::<V, D>(three!(|a| {
        let (low, high) = (conduction(parameters, cell.shifted(a, -1), a), conduction(parameters, cell, a));
        let conducted =
            if a == 1 && parameters.has_axis::<D>() { (low - high) - flare(cell) * (low + high) } else { low - high };
        dot(stress[a], du[a]).fma(V::splat(0.5), conducted)
    }))
}
