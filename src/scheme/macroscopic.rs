//! From the sums of the populations to the fields of the flow.

use super::Transport;
use crate::grid::{Cell, Var};
use crate::simd::{Real, dot, sum_axes, three};
use crate::thermo::Eos;

/// F/ρ: Korteweg's force κρ∇∇²ρ (`eq:FK`) and the body force, per unit mass.
/// `$gradient` gives ∂_a∇²ρ, and is evaluated only with capillarity.
macro_rules! acceleration {
    ($transport:expr, |$a:ident| $gradient:expr) => {
        if $transport.capillarity > 0.0 {
            three!(|$a| $gradient.fma(V::splat($transport.capillarity), V::splat($transport.acceleration[$a])))
        } else {
            three!(|$a| V::splat($transport.acceleration[$a]))
        }
    };
}

/// F/ρ from the stored ∇²ρ, which reaches one cell less far than ρ would.
#[inline(always)]
pub fn acceleration<V: Real, const D: usize>(transport: &Transport, cell: Cell<V, D>) -> [V; 3] {
    acceleration!(transport, |a| cell.derivative(Var::DENSITY_LAPLACIAN, a))
}

/// ∂_a∇²ρ from the density alone, rounded exactly as [`acceleration`] will round it.
#[inline(always)]
fn laplacian_derivative<V: Real, const D: usize>(cell: Cell<V, D>, axis: usize) -> V {
    if axis >= D {
        return V::zero();
    }
    (cell.shifted(axis, 1).laplacian(Var::DENSITY) - cell.shifted(axis, -1).laplacian(Var::DENSITY)) * 0.5
}

/// u and ρE, from Σcf and Σg and half of the force (`eq:def_u`, `eq:def_E`).
/// The sums stand where u and ρE will.
#[inline(always)]
pub fn velocity_and_energy<V: Real, const D: usize>(transport: &Transport, cell: Cell<V, D>) -> ([V; 3], V) {
    let (density, momentum) = (cell.get(Var::DENSITY), cell.velocity());
    let acceleration = acceleration!(transport, |a| laplacian_derivative(cell, a));
    let volume = density.recip();
    let u = three!(|a| momentum[a].fma(volume, acceleration[a] * 0.5));
    (u, dot(u, acceleration).fma(density * 0.5, cell.get(Var::ENERGY)))
}

/// What the equation of state gives for a cell.
pub struct Thermodynamics<V> {
    pub temperature: V,
    pub pressure: V,
    pub enthalpy: V,
    pub sound_speed_squared: V,
}

#[inline(always)]
pub fn thermodynamics<V: Real>(eos: &impl Eos, density: V, u: [V; 3], bulk_energy: V) -> Thermodynamics<V> {
    let volume = density.recip();
    let energy = bulk_energy * volume - dot(u, u) * 0.5;
    let temperature = eos.temperature(density, energy);
    let response = eos.response(density, temperature);
    Thermodynamics {
        temperature,
        pressure: response.pressure,
        enthalpy: response.pressure.fma(volume, energy),
        sound_speed_squared: response.sound_speed_squared(temperature),
    }
}

/// 0 where a state is physical and crosses less than a cell a step; 1 elsewhere, NaN included.
#[inline(always)]
pub fn unphysical<V: Real, const D: usize>(max_density: f64, density: V, u: [V; 3], temperature: V) -> V {
    let (yes, no) = (V::splat(1.0), V::zero());
    let speed_squared = sum_axes::<V, D>(three!(|a| u[a] * u[a]));
    let margin = density.min(-density + max_density).min(-speed_squared + 1.0).min(-temperature + f64::MAX);
    // A NaN anywhere reaches the temperature, which is therefore tested on its own.
    temperature.if_positive(margin.if_positive(no, yes), yes)
}
