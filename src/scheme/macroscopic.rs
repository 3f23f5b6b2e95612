//! From the sums of the populations to the fields of the flow.

use super::axis::laplacian_gain;
use super::{Parameters, Transport};
use crate::grid::{Cell, Var};
use crate::simd::{Precise, Real, dot, sum_axes, three};
use crate::thermo::{Eos, Mechanical};

/// `share` of F/ρ: Korteweg's force κρ∇∇²ρ (`eq:FK`) and the body force, per unit mass.
/// `$differences` are 2 ∂_a∇²ρ, and are evaluated only with capillarity.
macro_rules! acceleration {
    ($transport:expr, $share:expr, $differences:expr) => {{
        let body = three!(|a| V::splat($share * $transport.acceleration[a]));
        let capillarity = V::splat(0.5 * $share * $transport.capillarity);
        if $transport.capillarity > 0.0 {
            let differences = $differences;
            three!(|a| if a < D { differences[a].fma(capillarity, body[a]) } else { body[a] })
        } else {
            body
        }
    }};
}

/// `share` of F/ρ, from the stored ∇²ρ: that reaches one cell less far than ρ would.
#[inline(always)]
pub fn acceleration<V: Real, const D: usize>(transport: &Transport, cell: Cell<V, D>, share: f64) -> [V; 3] {
    acceleration!(transport, share, three!(|a| cell.difference(Var::DENSITY_LAPLACIAN, a)))
}

/// The normal stresses that cancel the leading error in the balance of ∇P and F across
/// an interface: κ(ρ_aa ∇²ρ − ρ_a ∇²ρ_a + 3ρ ∇²ρ_aa)/12.
///
/// That error depends on the interface's direction, and drives spurious currents around a drop.
/// The last term also stiffens the shortest density wave, which F cannot see.
#[inline(always)]
pub fn balancing_stresses<V: Real, const D: usize>(transport: &Transport, cell: Cell<V, D>) -> [V; 3] {
    let (rho, laplacian, scale) = (Var::DENSITY, Var::DENSITY_LAPLACIAN, transport.capillarity / 12.0);
    let (of_density, of_laplacian) = (cell.get(laplacian) * scale, cell.get(rho) * (3.0 * scale));
    // The middle terms of both second differences.
    let middle = of_density * cell.get(rho) * -8.0;
    three!(|a| {
        let curvatures = cell.flanks(laplacian, a).fma(of_laplacian, cell.flanks(rho, a).fma(of_density, middle));
        (cell.difference(rho, a) * cell.difference(laplacian, a)).fma(V::splat(-0.25 * scale), curvatures)
    })
}

/// u and ρE, from Σcf and Σg and half of the force (`eq:def_u`, `eq:def_E`).
/// The sums stand where u and ρE will, and `volume` is 1/ρ.
#[inline(always)]
pub fn velocity_and_energy<V: Real, const D: usize>(
    parameters: &Parameters,
    cell: Cell<V, D>,
    volume: V,
) -> ([V; 3], V) {
    let (transport, has_axis, momentum) =
        (&parameters.transport, parameters.has_axis::<D>(), parameters.velocity(cell));
    let half_kick = acceleration!(transport, 0.5, {
        let planar = cell.laplacian_differences(Var::DENSITY);
        three!(|a| match has_axis && a < D {
            true => planar[a] + (laplacian_gain(cell.shifted(a, 1)) - laplacian_gain(cell.shifted(a, -1))),
            false => planar[a],
        })
    });
    let u = three!(|a| momentum[a].fma(volume, half_kick[a]));
    (u, dot(u, half_kick).fma(cell.get(Var::DENSITY), cell.get(Var::ENERGY)))
}

/// What the equation of state gives for a cell.
pub struct Thermodynamics<V> {
    pub temperature: V,
    pub pressure: V,
    pub enthalpy: V,
    pub sound_speed_squared: V,
}

#[inline(always)]
pub fn thermodynamics<V: Precise>(
    eos: &impl Eos,
    [density, volume]: [V; 2],
    u: [V; 3],
    bulk_energy: V,
) -> Thermodynamics<V> {
    let energy = bulk_energy.fma(volume, dot(u, u) * -0.5);
    let Mechanical { temperature, pressure, sound_speed_squared } = eos.at_energy([density, volume], energy);
    Thermodynamics { temperature, pressure, enthalpy: pressure.fma(volume, energy), sound_speed_squared }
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
