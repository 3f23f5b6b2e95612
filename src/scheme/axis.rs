//! What an axis of symmetry adds to the step in two dimensions. y is the radius r, and v the velocity along it.
//!
//! Mass, axial momentum and energy pass the faces along y in proportion to their areas, so they are conserved.
//! The radial momentum keeps its planar form, in which nothing grows as 1/r, and gets a source. The fluxes gain
//! what the expansion v/r does to them in half a step, which keeps the second order in time.

use super::{Parameters, macroscopic};
use crate::grid::{Cell, Var};
use crate::simd::{Real, five, unrolled};

/// The index of the radial momentum among the conserved fields.
pub const RADIAL: usize = 2;

/// v/r
#[inline(always)]
pub fn hoop_strain<V: Real, const D: usize>(cell: Cell<V, D>) -> V {
    cell.get(Var::VELOCITY[1]) * cell.get(Var::INVERSE_RADIUS)
}

/// By how much the area of the outer face of `cell` exceeds its volume, and that of the inner one falls short.
#[inline(always)]
pub fn flare<V: Real, const D: usize>(cell: Cell<V, D>) -> V {
    cell.get(Var::INVERSE_RADIUS) * 0.5
}

/// What `cell` loses, beyond the planar difference, through its `inner` and `outer` face.
#[inline(always)]
pub fn spreading<V: Real, const D: usize>(cell: Cell<V, D>, inner: [V; 5], outer: [V; 5]) -> [V; 5] {
    five!(|v| if v == RADIAL { V::zero() } else { flare(cell) * (inner[v] + outer[v]) })
}

/// What ∇²ρ has beyond its planar form.
#[inline(always)]
pub fn laplacian_gain<V: Real, const D: usize>(cell: Cell<V, D>) -> V {
    flare(cell) * cell.difference(Var::DENSITY, 1)
}

/// ∇²ρ
#[inline(always)]
pub fn density_laplacian<V: Real, const D: usize>(has_axis: bool, cell: Cell<V, D>) -> V {
    let planar = cell.laplacian(Var::DENSITY);
    if has_axis { planar + laplacian_gain(cell) } else { planar }
}

/// What the flux through the face after `cell` along `axis` gains from the expansion v/r and its viscous stress.
///
/// Streaming weighs the areas after it has moved along x, and so already carries the advective part along x,
/// with P in place of ρc², for all but the radial momentum.
#[inline(always)]
pub fn flux<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>, axis: usize) -> [V; 5] {
    let [this, next] = unrolled!([0, 1], |i| {
        let cell = cell.shifted(axis, i as isize);
        let (density, [u, v, _], pressure) = (cell.get(Var::DENSITY), cell.velocity(), cell.get(Var::PRESSURE));
        let viscous = parameters.viscosity(cell) * (-4.0 / 3.0) + 2.0 * parameters.transport.bulk_viscosity;
        let stress = density.fma(cell.get(Var::SOUND_SPEED_SQUARED), viscous);
        let mass = density * v;
        if axis == 0 {
            let normal = stress - pressure;
            [V::zero(), normal, mass * u, V::zero(), normal * u]
        } else {
            let energy = v * (cell.get(Var::ENERGY) + pressure + stress);
            [mass, mass * u, mass.fma(v, stress), V::zero(), energy]
        }
    });
    // Each is a mean of two cells, so nothing but the normal stress passes a mirror.
    let strain = (hoop_strain(cell) + hoop_strain(cell.shifted(axis, 1))) * -0.125;
    five!(|v| strain * (this[v] + next[v]))
}

/// The source of radial momentum: −ρv²/r, half a step on, and 2μ(∂v/∂r − v/r)/r.
#[inline(always)]
pub fn radial_source<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>) -> V {
    let (density, [u, v, _], hoop) = (cell.get(Var::DENSITY), cell.velocity(), hoop_strain(cell));
    let [along, out] = unrolled!([0, 1], |a| cell.difference(Var::VELOCITY[a], a));
    let [carried_density, carried_speed] = unrolled!([0, 1], |i| {
        let var = [Var::DENSITY, Var::VELOCITY[1]][i];
        u.fma(cell.difference(var, 0), v * cell.difference(var, 1))
    });
    // Beside a jump, the central difference must not overwhelm a light cell.
    let thinning = density.fma((along + out).fma(V::splat(0.25), hoop * 0.5), carried_density * 0.25);
    let later = density - thinning.max(density * -0.5).min(density * 0.5);
    let force = macroscopic::acceleration(&parameters.transport, cell, 1.0)[1] - carried_speed * 0.5;
    let pushed = density.fma(force, cell.difference(Var::PRESSURE, 1) * -0.5);
    let viscous = parameters.viscosity(cell) * hoop.fma(V::splat(-2.0), out) * cell.get(Var::INVERSE_RADIUS);
    viscous - hoop * later.fma(v, pushed)
}
