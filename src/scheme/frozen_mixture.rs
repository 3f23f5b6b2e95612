//! Keeping a thickened interface from condensing the gas that blows on it.
//!
//! Such an interface mixes cold liquid into a whole cell of gas, whose pressure then falls to the saturation pressure
//! Π(T): a drag that the true, far thinner, thermal layer does not have. So a mixed cell gets the energy that fits
//! ∂Π/∂t + u·∇Π + K∇·u = 0, with the stiffness K of two phases that exchange no heat, and then the true heating.

use super::{Parameters, axis, macroscopic, viscous};
use crate::grid::{Cell, Var};
use crate::simd::{Real, dot, three, unrolled};

/// The largest relative change of Π in one step.
const LARGEST_CHANGE: f64 = 0.5;

/// The temperature that mixed `cell` has after the step, given its Π, dΠ/dT and K.
#[inline(always)]
pub fn temperature<V: Real, const D: usize>(
    parameters: &Parameters,
    cell: Cell<V, D>,
    [pressure, slope, stiffness]: [V; 3],
) -> V {
    let (temperature, impedance) = (cell.get(Var::TEMPERATURE), (cell.get(Var::DENSITY) * stiffness).sqrt());
    let mut loss = V::zero();
    three!(|a| if a < D {
        let u = cell.get(Var::VELOCITY[a]);
        // On each side, by how much Π is higher, and the speed of the face in the acoustic Riemann problem.
        let [(behind, low), (ahead, high)] = unrolled!([0, 2], |i| {
            let (other, side) = (cell.shifted(a, i as isize - 1), i as f64 - 1.0);
            // Capillarity balances all of an interface's pressure but Π, so an isothermal one stays at rest.
            let saturated = (slope * (other.get(Var::TEMPERATURE) - temperature)).max(-pressure);
            let rise = parameters.gas_margin(other).if_positive(other.get(Var::PRESSURE) - pressure, saturated);
            let theirs = other.get(Var::DENSITY) * other.get(Var::SOUND_SPEED_SQUARED).abs().sqrt();
            (rise, u + theirs.fma(other.get(Var::VELOCITY[a]) - u, rise * -side) / (impedance + theirs))
        });
        let mut expansion = high - low;
        if a == 1 && parameters.has_axis::<D>() {
            expansion = axis::flare(cell).fma(low + high, expansion);
        }
        loss = stiffness.fma(expansion, u.fma(u.if_positive(-behind, ahead), loss));
    });
    temperature - loss.max(pressure * -LARGEST_CHANGE).min(pressure * LARGEST_CHANGE) / slope
}

/// What the sum of the energy of `cell` lacks for the new specific `energy`, and the true heating.
#[inline(always)]
pub fn gain<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>, energy: V) -> V {
    let (density, momentum) = (cell.get(Var::SUMS[0]), three!(|a| cell.get(Var::SUMS[1 + a])));
    // The sums still lack half of the force, which leaves the heat ρk²/2.
    let kick = macroscopic::acceleration(&parameters.transport, cell, 0.5);
    let wanted = density.fma(dot(kick, kick).fma(V::splat(-0.5), energy), dot(momentum, momentum) * 0.5 / density);
    (wanted - cell.get(Var::SUMS[4])) + viscous::heating(parameters, cell)
}
