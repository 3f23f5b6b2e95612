//! Keeping the pressure at a contact in a real fluid.
//!
//! Mixing two states of one pressure changes the pressure, so no scheme that conserves energy can keep it.
//! At a contact, and away from shocks, the energy is therefore set from an equation for the pressure:
//! ∂P/∂t + u·∇P + ρc²∇·u = (∂P/∂ρe) × heating.

use crate::grid::{Cell, Var};
use crate::simd::{Precise, Real, dot, ramp, three, unrolled};
use crate::thermo::Eos;

/// The relative change of density over two cells, less that of sound, between which a contact comes to count.
const CONTACT: [f64; 2] = [0.002, 0.008];
/// The differences in P/ρc² within two cells between which a shock comes to count.
const SHOCK: [f64; 2] = [0.03, 0.06];

/// From 0 to 1, whether `cell` lies in a contact.
#[inline(always)]
pub fn share<V: Real, const D: usize>(cell: Cell<V, D>) -> V {
    let (compliance, mut most) = (cell.get(Var::SOUND_SPEED_SQUARED).abs().recip(), V::zero());
    three!(|a| if a < D {
        most = most.max((cell.difference(Var::DENSITY, a) - cell.difference(Var::PRESSURE, a) * compliance).abs());
    });
    ramp(most / cell.get(Var::DENSITY), CONTACT)
}

/// From 0 to 1, whether `cell` is far enough from shocks to give up its energy.
#[inline(always)]
pub fn calm<V: Real, const D: usize>(cell: Cell<V, D>) -> V {
    let (pressure, mut jump) = (cell.get(Var::PRESSURE), V::zero());
    let mut softest = cell.get(Var::DENSITY) * cell.get(Var::SOUND_SPEED_SQUARED);
    three!(|a| if a < D {
        unrolled!([0, 1, 3, 4], |i| {
            let other = cell.shifted(a, i as isize - 2);
            jump = jump.max((other.get(Var::PRESSURE) - pressure).abs());
            if !i.is_multiple_of(4) {
                softest = softest.min(other.get(Var::DENSITY) * other.get(Var::SOUND_SPEED_SQUARED));
            }
        });
    });
    softest.if_positive(-ramp(jump / softest, SHOCK) + 1.0, V::zero())
}

/// What a step does to the pressure of a cell.
pub struct Change<V> {
    /// The old ρ and T.
    pub state: [V; 2],
    /// The new pressure, but for `heat`.
    pub pressure: V,
    pub heat: V,
}

/// The ρE that gives the new pressure with the new ρ and ρu of `sums`; their own where no temperature does.
#[inline(always)]
pub fn energy<V: Precise>(eos: &impl Eos, Change { state, pressure, heat }: Change<V>, sums: [V; 5]) -> V {
    let ([density, x, y, z, conserved], before) = (sums, eos.response(state[0], state[1]));
    let (pressure, mut temperature) = (heat.fma(before.dp_dt_over_rho / before.cv, pressure), state[1]);
    // At one density the pressure is all but linear in the temperature.
    let mut step = V::zero();
    for _ in 0..5 {
        let response = eos.response(density, temperature);
        step = (pressure - response.pressure) / (density * response.dp_dt_over_rho);
        temperature = (temperature + step).max(temperature * 0.2);
    }
    let energy = density.fma(eos.energy(density, temperature), dot([x, y, z], [x, y, z]) * 0.5 / density);
    (temperature * 1e-6 - step.abs()).if_positive(energy, conserved)
}
