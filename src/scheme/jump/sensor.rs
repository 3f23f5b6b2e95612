//! Where the flow has a jump.

use super::{GENTLE, boils, contact, lacks};
use crate::grid::{Cell, Var};
use crate::scheme::Parameters;
use crate::simd::{Real, ramp, rounded, three, unrolled};

/// The relative second differences between which the weight rises from 0 to 1.
const ROUGH: [f64; 2] = [0.02, 0.08];
/// The steps in which it does.
const LEVELS: f64 = 256.0;
/// How much more a mixed fourth difference of the density counts than a second one.
const STAIRCASE: f64 = 1.5;
/// The share of ρc² that is added to a pressure, to have a scale for it in a liquid, where it may pass through 0.
const STIFFNESS_SHARE: f64 = 0.004;
/// The weight that has a contact visited for its pressure, and leaves its fluxes to the lattice.
const VISITED: f64 = 1e-9;
/// The factor by which ρc² lies above P in a liquid, and below it in a mixture that is nearly all liquid.
const LIQUID_LIKE: f64 = 10.0;
/// The share of the usual scales against which its ripples count: less than its speed of sound over the liquid's.
const WET_SHARE: f64 = 1e-4;

/// The weight for this `roughness`, in whole steps. Were it continuous, it would feed round-off back into the flux,
/// until that had grown to spoil the symmetry of a front.
#[inline(always)]
fn share<V: Real>(roughness: V) -> V {
    rounded(ramp(roughness, ROUGH) * LEVELS) * (1.0 / LEVELS)
}

/// The size against which a cell's differences in pressure count.
#[inline(always)]
pub fn pressure_scale<V: Real, const D: usize>(cell: Cell<V, D>) -> V {
    let stiffness = cell.get(Var::DENSITY) * cell.get(Var::SOUND_SPEED_SQUARED).abs();
    stiffness.fma(V::splat(STIFFNESS_SHARE), cell.get(Var::PRESSURE).abs())
}

/// The weight that a fluid that boils asks for, given the second differences of its density and its velocity.
///
/// It bears no tension, so of a ripple only the compressions are left, and they meet the liquid's impedance. That
/// matters where a liquid is torn apart, and in and beside a mixture that a slight squeeze turns into liquid.
#[inline(always)]
fn cavitation_weight<V: Real, const D: usize>(cell: Cell<V, D>, [of_density, of_velocity]: [V; 2]) -> V {
    let (density, pressure) = (cell.get(Var::DENSITY), cell.get(Var::PRESSURE));
    let (zero, sound) = (V::zero(), cell.get(Var::SOUND_SPEED_SQUARED));
    let (mut softest, mut expansion) = (sound, zero);
    three!(|a| if a < D {
        unrolled!([0, 2], |i| softest = softest.min(cell.shifted(a, i as isize - 1).get(Var::SOUND_SPEED_SQUARED)));
        expansion = expansion + cell.difference(Var::VELOCITY[a], a);
    });
    // Each pair is the squares of a ripple and of its scale. A liquid tears once ρc δ²u exceeds its pressure.
    let (stiffness, parting) = (density * sound, density * expansion.min(of_velocity).max(zero));
    let strength = stiffness.fma(V::splat(4.0 * STIFFNESS_SHARE), pressure * (1.0 / ROUGH[0]));
    let torn = [(stiffness - pressure * LIQUID_LIKE).if_positive(parting * parting * sound, zero), strength * strength];
    let (moved, faint) = (density * of_velocity * 0.5, density * (4.0 * WET_SHARE));
    let wet = [(moved * moved).max(of_density * of_density * softest), faint * faint * softest.abs()];
    let is_wet = pressure - density * softest * LIQUID_LIKE;
    let [ripple, scale] = unrolled!([0, 1], |i| is_wet.if_positive(wet[i], torn[i]));
    let calm = scale * (ROUGH[0] * ROUGH[0]) - ripple;
    if calm.any_negative() { (-calm).if_positive(share((ripple / scale).sqrt()), zero) } else { zero }
}

/// The share of the upwind flux that a cell asks for.
#[inline(always)]
pub fn weight<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>) -> V {
    let (zero, sound) = (V::zero(), cell.get(Var::SOUND_SPEED_SQUARED));
    let (mut density, mut pressure, mut velocity) = (zero, zero, zero);
    three!(|a| if a < D {
        density = density.max(cell.curvature(Var::DENSITY, a).abs());
        // The diagonal populations carry heat across an oblique contact, however weak. This finds its steps.
        three!(|b| if a < b && b < D {
            let [behind, ahead] = unrolled!([0, 2], |i| cell.shifted(b, i as isize - 1).curvature(Var::DENSITY, a));
            let mixed = cell.curvature(Var::DENSITY, a).fma(V::splat(-2.0), behind + ahead);
            density = density.max(mixed.abs() * STAIRCASE);
        });
        pressure = pressure.max(cell.curvature(Var::PRESSURE, a).abs());
    });
    three!(|b| if parameters.moves::<D>(b) {
        three!(|a| if a < D {
            velocity = velocity.max(cell.curvature(Var::VELOCITY[b], a).abs());
        });
    });
    let mut least = if parameters.pressure_equilibrium { contact::share(cell) * VISITED } else { zero };
    if boils(parameters) {
        least = least.max(cavitation_weight(cell, [density, velocity]));
    }
    let (scales, onset) = ([cell.get(Var::DENSITY), pressure_scale(cell)], 4.0 * ROUGH[0]);
    // Most vectors are smooth, and need no division.
    let margin = (scales[0] * onset - density).min(scales[1] * onset - pressure);
    let calm = sound * (4.0 * onset * onset) - velocity * velocity;
    if !(margin.any_negative() || calm.any_negative()) {
        return least;
    }
    // Each part is tested as above, so that a lane's weight does not depend on whether the others are smooth.
    let moving = (-calm).if_positive(share(velocity * 0.125 / sound.max(V::splat(V::TINY)).sqrt()), zero);
    let thermal = (-margin).if_positive(share((density / scales[0]).max(pressure / scales[1]) * 0.25), zero);
    // Without capillarity, nothing but upwinding holds a fluid in which sound cannot propagate.
    let weight = (-sound).if_positive(V::splat(1.0), moving.max(thermal)).max(least);
    if !parameters.has_interfaces() {
        return weight;
    }
    // An interface is as rough as a jump in ρ and P, and must not be smeared. In a cold vapour the velocity
    // still tells a shock; elsewhere below the critical temperature the artificial viscosity has to do.
    let (mut coldest, mut gas_margin) = (cell.get(Var::TEMPERATURE), V::splat(1.0));
    three!(|a| if a < D {
        unrolled!([0, 1, 2], |i| {
            let cell = cell.shifted(a, i as isize - 1);
            coldest = coldest.min(cell.get(Var::TEMPERATURE));
            gas_margin = gas_margin.min(parameters.gas_margin(cell));
        });
    });
    parameters.if_cold(coldest, gas_margin.if_positive(moving, zero), weight)
}

/// The share of the upwind flux through the face after `cell` along `axis`: the most that its two cells, or those
/// beside them, ask for. The lattice's flux through the face comes from these, and from the ones between them.
#[inline(always)]
pub fn face_weight<V: Real, const D: usize>(cell: Cell<V, D>, axis: usize) -> V {
    let mut weight = V::zero();
    unrolled!([0, 1], |i| {
        let cell = cell.shifted(axis, i as isize);
        weight = weight.max(cell.get(Var::JUMP));
        three!(|b| if b != axis && b < D {
            unrolled!([0, 2], |side| {
                let beside = cell.shifted(b, side as isize - 1);
                weight = weight.max(lacks(beside, GENTLE).if_positive(beside.get(Var::JUMP), V::zero()));
            });
        });
    });
    weight.min(V::splat(1.0))
}
