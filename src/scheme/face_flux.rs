//! The fluxes through cell faces that complete the regularized step.
//!
//! Streaming makes its errors on the faces, so they are mended there. Conduction aside, every term
//! vanishes as the grid is refined; all conserve mass, momentum and energy exactly.

use super::{Parameters, viscous};
use crate::grid::{Cell, Var};
use crate::simd::{Real, five, ramp, three, unrolled};

/// The damping of the tangential velocities, per unit of negative pressure: twice what streaming then takes away.
const SHEAR_DAMPING: f64 = 0.25;
/// The damping of the normal velocity, per unit of c_s². It replaces the lattice's 3θ/8, which is
/// too much in a heavy vapour and too little in a liquid.
const ACOUSTIC_DAMPING: f64 = 0.25;
/// The densities, over the critical one, between which a frozen mixture comes to get it per unit of √θ, which is about its own
/// speed of sound. Its c_s is all but 0, and the noise of cells that fill with liquid would grow into spikes.
const LIQUID_RICH: [f64; 2] = [0.5, 1.5];
/// More of it, per unit of viscosity: the central stress cannot see the shortest wave, and in a
/// slow, viscous flow c_s² is too small to damp it.
const VISCOUS_DAMPING: f64 = 1.0 / 16.0;
/// The damping of the enthalpy in interfaces, per unit of pressure: 0.4 of the ⅛ that the paper's q^c leaves.
/// The spinodal needs it, while at a contact it would disturb the pressure.
const ENTHALPY_DAMPING: f64 = 0.05;
/// The densities, over that of the liquid, between which a vapour comes to count as dense.
const DENSE_VAPOUR: [f64; 2] = [0.01, 0.04];
/// The P/ρRT from which a light vapour has no liquid in it to be smeared.
const PURE_GAS: f64 = 0.8;
/// The diffusion at contacts, per unit of C_k and of the entropy sensor.
const CONTACT_DIFFUSION: f64 = 0.15;
/// The sensor of s/c_v below which there is no contact: friction leaves as much in a turbulent flow.
const FAINTEST_CONTACT: f64 = 0.01;
/// The lattice's own damping of shear, P/8, is taken back but for ρu²/8, or this share of it at most. With none
/// left, noise grows on a fast stream.
const SHEAR_KEPT: f64 = 0.2;
/// The damping of shear, per unit of viscosity, that turns the central stress, which spans two cells, into that between
/// neighbours. A boundary layer of few cells would otherwise slip. This share of the diagonal damping counts towards it.
const COMPACT_SHEAR: f64 = 0.25;
const COUNTED_DAMPING: f64 = 0.1;
/// The share of the acoustic damping that a vortex still gets.
const VORTEX_DAMPING: f64 = 0.01;
/// How far the stretching along a face counts against that across it. Central differences see too little of it.
const TRANSVERSE_WEIGHT: f64 = 2.0;

/// The damping of all fields, per unit of θ², on a grid of so many `axes`, in a fluid with this R/c_v.
///
/// The diagonal populations carry heat up its fourth differences, and in three dimensions the checkerboard grows below
/// 0.46 at γ = 7/5, and 0.5 at 5/3. The margin costs slow vortices their energy, so it is wide only where no shock capturing
/// would stop that growth. Unlike damping the enthalpy, this keeps a contact's pressure; sparing the velocity is unstable.
pub fn diagonal_damping(axes: usize, r_over_cv: f64, captures_shocks: bool) -> f64 {
    match axes {
        1 => 0.0,
        2 => 0.4,
        _ if captures_shocks => (0.39 + 0.225 * r_over_cv).clamp(0.46, 0.6),
        _ => 0.6,
    }
}

/// The share of the enthalpy's damping that an interface gets, with this `flattening` and `ratio` of its densities. For the rest
/// its vapour gets the diagonal damping. The first heats a light vapour, and the second smears the interface of a dense one.
pub fn enthalpy_share(flattening: f64, ratio: f64) -> f64 {
    flattening.max(ramp(ratio.recip(), DENSE_VAPOUR))
}

/// The values in the two cells on either side of a face.
#[derive(Clone, Copy)]
struct Across<V>([V; 4]);

impl<V: Real> Across<V> {
    #[inline(always)]
    fn of<const D: usize>(cell: Cell<V, D>, axis: usize, var: Var) -> Self {
        Self(unrolled!([0, 1, 2, 3], |i| cell.shifted(axis, i as isize - 1).get(var)))
    }

    #[inline(always)]
    fn sum(self) -> V {
        self.0[1] + self.0[2]
    }

    #[inline(always)]
    fn jump(self) -> V {
        self.0[2] - self.0[1]
    }

    /// The sum of the second differences in the two cells.
    #[inline(always)]
    fn curvature(self) -> V {
        (self.0[0] + self.0[3]) - self.sum()
    }

    #[inline(always)]
    fn third_difference(self) -> V {
        self.jump().fma(V::splat(-3.0), self.0[3] - self.0[0])
    }

    /// Adds them to `sum`, with these `weights`.
    #[inline(always)]
    fn weighted(self, weights: [V; 4], sum: V) -> V {
        let q = self.0;
        weights[2].fma(q[2], weights[1].fma(q[1], weights[3].fma(q[3], weights[0].fma(q[0], sum))))
    }
}

/// The flux of ρ, ρu and ρE through the face between `cell` and the next one along `axis`.
#[inline(always)]
pub fn flux<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>, axis: usize) -> [V; 5] {
    // Most vectors are all warm or all cold, and need the terms of one kind only.
    let warmth = warmth(parameters, cell, axis);
    let is_any_cold = parameters.has_interfaces() && warmth.any_negative();
    let mut flux = [V::zero(); 5];
    if !is_any_cold || (-warmth - V::TINY).any_negative() {
        flux = flux_of::<V, D, false>(parameters, cell, axis);
    }
    if is_any_cold {
        let cold = flux_of::<V, D, true>(parameters, cell, axis);
        flux = five!(|v| (-warmth).if_positive(cold[v], flux[v]));
    }
    flux
}

/// Negative on a face where an interface may lie.
#[inline(always)]
pub fn warmth<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>, axis: usize) -> V {
    Across::of(cell, axis, Var::TEMPERATURE).sum() - 2.0 * parameters.interface_temperature
}

/// The same flux, on faces that are all `COLD` enough for an interface, or all too warm.
#[inline(always)]
pub fn flux_of<V: Real, const D: usize, const COLD: bool>(
    parameters: &Parameters,
    cell: Cell<V, D>,
    axis: usize,
) -> [V; 5] {
    // Each sum is twice a mean on the face: the halves go into the constants.
    let (density, pressure) = (Across::of(cell, axis, Var::DENSITY), Across::of(cell, axis, Var::PRESSURE).sum());
    let diagonal = diagonal::<V, D, COLD>(parameters, cell, axis);
    let diffusion = diffusion::<V, D, COLD>(parameters, cell, axis);
    let mut viscosity = V::splat(parameters.transport.viscosity);
    if parameters.varying_transport {
        viscosity = parameters.viscosity(cell).min(parameters.viscosity(cell.shifted(axis, 1)));
    }
    let mut heat = if parameters.conducts() { viscous::conduction(parameters, cell, axis) } else { V::zero() };

    let normal = Across::of(cell, axis, Var::VELOCITY[axis]);
    let ripple = normal.third_difference();
    let acoustic = if COLD { ripple } else { acoustic_part(cell, axis, ripple) };
    let lattice = pressure.fma(V::splat(-3.0), viscosity * (16.0 * VISCOUS_DAMPING));
    let stress = stiffness::<V, D, COLD>(parameters, cell, axis).fma(acoustic, lattice * ripple);

    // For each conserved W: −(ū curvature(W) + W̄ curvature(u))/12 raises the mean of uW to fourth order;
    // then the damping times the third difference, and the shock diffusion times the jump.
    // With the damping |u|/12, that is third-order upwinding.
    let advection = normal.sum() * (-1.0 / 24.0);
    let dilatation = normal.curvature() * (-1.0 / 24.0);
    let damping = advection.abs() + diagonal;
    let (inner, smoothing) = (dilatation - advection, damping.fma(V::splat(3.0), diffusion));
    let weights = [advection - damping, inner + smoothing, inner - smoothing, advection + damping];

    // Half of q^c = P∇h (`eq:qc_1`), as β = ½ asks, and the pressure's part of the fourth-order mean.
    let enthalpy = Across::of(cell, axis, Var::ENTHALPY);
    heat = pressure.fma(enthalpy.jump().fma(V::splat(0.25), dilatation), heat);
    if COLD {
        let damping = pressure.abs() * (0.5 * ENTHALPY_DAMPING * parameters.enthalpy_share);
        heat = damping.fma(enthalpy.third_difference(), heat);
    }
    heat = Across::of(cell, axis, Var::ENERGY).weighted(weights, heat);

    let mass = unrolled!([0, 1, 2, 3], |i| weights[i] * density.0[i]);
    let along = normal.weighted(mass, stress * (1.0 / 16.0));
    let relief = if COLD { V::zero() } else { shear_relief(parameters, cell, axis, viscosity, diagonal) };
    let shear = pressure.if_positive(relief, pressure * (-0.5 * SHEAR_DAMPING));
    let sheared = unrolled!([0, 1, 2, 3], |i| shear.fma(V::splat([-1.0, 3.0, -3.0, 1.0][i]), mass[i]));
    let flux = five!(|v| match v {
        0 => (mass[0] + mass[3]) + (mass[1] + mass[2]),
        4 => heat,
        _ if v == 1 + axis => along,
        _ if !parameters.moves::<D>(v - 1) => V::zero(),
        _ => Across::of(cell, axis, Var::VELOCITY[v - 1]).weighted(sheared, V::splat(-0.0)),
    });
    if !parameters.has_axis::<D>() {
        return flux;
    }
    let expansion = super::axis::flux(parameters, cell, axis);
    five!(|v| flux[v] + expansion[v])
}

/// The diffusivity of all fields at shocks and contacts.
#[inline(always)]
fn diffusion<V: Real, const D: usize, const COLD: bool>(parameters: &Parameters, cell: Cell<V, D>, axis: usize) -> V {
    let Some(constants) = parameters.shock_capturing else { return V::zero() };
    let [strain, entropy] = unrolled!([0, 1], |i| Across::of(cell, axis, Var::SENSORS[i]).sum());
    let (smoothness, mut diffusion) =
        (-entropy + 2.0 * FAINTEST_CONTACT * parameters.cv, strain * (0.5 * constants.diffusion));
    if !COLD && smoothness.any_negative() {
        let scale = CONTACT_DIFFUSION * constants.conductivity / parameters.cv * 0.125_f64.sqrt();
        let sound = Across::of(cell, axis, Var::SOUND_SPEED_SQUARED).sum().max(V::zero()).sqrt();
        diffusion = diffusion - sound * smoothness.min(V::zero()) * scale;
    }
    diffusion.min(V::splat(constants.cap))
}

/// The [`diagonal_damping`] of this face.
#[inline(always)]
fn diagonal<V: Real, const D: usize, const COLD: bool>(parameters: &Parameters, cell: Cell<V, D>, axis: usize) -> V {
    if D == 1 || (COLD && parameters.enthalpy_share >= 1.0) {
        return V::splat(-0.0);
    }
    let theta = Across::of(cell, axis, Var::PRESSURE).sum() / Across::of(cell, axis, Var::DENSITY).sum();
    if !COLD {
        return theta * theta * parameters.diagonal_damping;
    }
    let ideal = Across::of(cell, axis, Var::TEMPERATURE).sum() * (0.5 * PURE_GAS * parameters.gas_constant);
    let damping = theta * theta * (parameters.diagonal_damping * (1.0 - parameters.enthalpy_share));
    (theta - ideal).if_positive(damping, V::zero())
}

/// Sixteen times the damping of sound.
#[inline(always)]
fn stiffness<V: Real, const D: usize, const COLD: bool>(parameters: &Parameters, cell: Cell<V, D>, axis: usize) -> V {
    let density = Across::of(cell, axis, Var::DENSITY).sum();
    let stiffness = (Across::of(cell, axis, Var::SOUND_SPEED_SQUARED).sum() * density).abs() * (4.0 * ACOUSTIC_DAMPING);
    if let (true, Some(critical)) = (COLD, parameters.frozen_density) {
        let dense = density * (0.5 / critical);
        if (-dense + LIQUID_RICH[0]).any_negative() {
            let impedance = (Across::of(cell, axis, Var::PRESSURE).sum() * density).abs().sqrt();
            return stiffness.max(impedance * ramp(dense, LIQUID_RICH) * (8.0 * ACOUSTIC_DAMPING));
        }
    }
    stiffness
}

/// The damping of shear on a warm face, which takes back most of the lattice's.
#[inline(always)]
fn shear_relief<V: Real, const D: usize>(
    parameters: &Parameters,
    cell: Cell<V, D>,
    axis: usize,
    viscosity: V,
    diagonal: V,
) -> V {
    let (density, pressure) = (Across::of(cell, axis, Var::DENSITY).sum(), Across::of(cell, axis, Var::PRESSURE).sum());
    let mut speed = V::splat(-0.0);
    three!(|a| if parameters.moves::<D>(a) {
        let u = Across::of(cell, axis, Var::VELOCITY[a]).sum();
        speed = u.fma(u, speed);
    });
    // Both are 64 times their damping.
    let kept = (speed * density).min(pressure * (4.0 * SHEAR_KEPT));
    let compact = (diagonal * density).fma(V::splat(-32.0 * COUNTED_DAMPING), viscosity * (64.0 * COMPACT_SHEAR));
    kept.max(compact).fma(V::splat(0.25), -pressure) * (1.0 / 16.0)
}

/// The part of `ripple`, the third difference of the normal velocity, that compresses the fluid.
/// In a vortex, the stretching along the face makes up for it. Damping that too, at the speed of sound, would kill slow eddies.
#[inline(always)]
fn acoustic_part<V: Real, const D: usize>(cell: Cell<V, D>, axis: usize, ripple: V) -> V {
    if D == 1 {
        return ripple;
    }
    let mut stretch = [V::splat(-0.0); 4];
    three!(|b| if b != axis && b < D {
        stretch = unrolled!([0, 1, 2, 3], |i| stretch[i]
            + cell.shifted(axis, i as isize - 1).difference(Var::VELOCITY[b], b));
    });
    let divergence = Across(stretch).curvature().fma(V::splat(0.25 * TRANSVERSE_WEIGHT), ripple);
    let least = ripple * VORTEX_DAMPING;
    divergence.max(ripple.min(least)).min(ripple.max(least))
}

/// What the bulk energy gains when the face fluxes add `mass` to `cell`: the interface energy
/// ½κ|∇ρ|² that they take away. Without it, a moving interface would cool the fluid.
#[inline(always)]
pub fn capillary_heat<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>, mass: V) -> V {
    let capillarity = parameters.transport.capillarity;
    if capillarity > 0.0 { cell.get(Var::DENSITY_LAPLACIAN) * capillarity * mass } else { V::zero() }
}
