//! The fluxes through cell faces that complete the regularized step.
//!
//! Streaming makes its errors on the faces, so they are mended there. Conduction aside, every term
//! vanishes as the grid is refined; all conserve mass, momentum and energy exactly.

use super::{Parameters, viscous};
use crate::grid::{Cell, Var};
use crate::simd::{Real, dot, five, ramp, three, unrolled};

/// The damping of all fields, per unit of speed. With the fourth-order mean it gives third-order upwinding.
const UPWINDING: f64 = 1.0 / 12.0;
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
}

/// The flux of ρ, ρu and ρE through the face between `cell` and the next one along `axis`.
#[inline(always)]
pub fn flux<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>, axis: usize) -> [V; 5] {
    // Each sum is twice a mean on the face: the halves go into the constants.
    let sound = Across::of(cell, axis, Var::SOUND_SPEED_SQUARED).sum();
    let temperature =
        if parameters.has_interfaces() { Across::of(cell, axis, Var::TEMPERATURE).sum() * 0.5 } else { V::zero() };
    // Most vectors are all warm or all cold, and need the terms of one kind only.
    let interfaces = parameters.has_interfaces() && (temperature - parameters.interface_temperature).any_negative();
    let is_any_warm = !interfaces || (-temperature + parameters.interface_temperature - V::TINY).any_negative();
    macro_rules! if_cold {
        ($cold:expr, $other:expr) => {
            match (interfaces, is_any_warm) {
                (true, false) => $cold,
                _ => {
                    let other = $other;
                    if interfaces { parameters.if_cold(temperature, $cold, other) } else { other }
                }
            }
        };
    }
    let mut diffusion = V::splat(-0.0);
    if let Some(constants) = parameters.shock_capturing {
        let [strain, entropy] = unrolled!([0, 1], |i| Across::of(cell, axis, Var::SENSORS[i]).sum());
        let (roughness, mut contact) = (entropy - 2.0 * FAINTEST_CONTACT * parameters.cv, V::zero());
        if (-roughness).any_negative() {
            let scale = CONTACT_DIFFUSION * constants.conductivity / parameters.cv * 0.125_f64.sqrt();
            contact = if_cold!(V::zero(), sound.max(V::zero()).sqrt() * roughness.max(V::zero()) * scale);
        }
        diffusion = strain.fma(V::splat(0.5 * constants.diffusion), contact).min(V::splat(constants.cap));
    }
    let (density, pressure) = (Across::of(cell, axis, Var::DENSITY), Across::of(cell, axis, Var::PRESSURE).sum());
    let normal = Across::of(cell, axis, Var::VELOCITY[axis]);
    let speed = normal.sum();
    // For each conserved W: −(ū curvature(W) + W̄ curvature(u))/12 raises the mean of uW to fourth order;
    // then the damping times the third difference, and the shock diffusion times the jump.
    let advection = speed * (-1.0 / 24.0);
    let dilatation = normal.curvature() * (-1.0 / 24.0);
    let upwinding = speed.abs() * (0.5 * UPWINDING);
    let mut diagonal = V::splat(-0.0);
    if D > 1 && (is_any_warm || parameters.enthalpy_share < 1.0) {
        let theta = pressure / density.sum();
        diagonal = theta * parameters.diagonal_damping * theta;
        diagonal = if_cold!(
            (theta - temperature * (PURE_GAS * parameters.gas_constant))
                .if_positive(diagonal * (1.0 - parameters.enthalpy_share), V::zero()),
            diagonal
        );
    }
    let damping = upwinding + diagonal;
    let (inner, smoothing) = (dilatation - advection, damping.fma(V::splat(3.0), diffusion));
    let weights = [advection - damping, inner + smoothing, inner - smoothing, advection + damping];

    // Half of q^c = P∇h (`eq:qc_1`), as β = ½ asks, and the pressure's part of the fourth-order mean.
    let enthalpy = Across::of(cell, axis, Var::ENTHALPY);
    let mut heat = pressure * enthalpy.jump().fma(V::splat(0.25), dilatation);
    if interfaces {
        heat = if_cold!(
            (pressure.abs() * (0.5 * ENTHALPY_DAMPING * parameters.enthalpy_share))
                .fma(enthalpy.third_difference(), heat),
            heat
        );
    }
    heat = heat + weighted(weights, Across::of(cell, axis, Var::ENERGY));

    let mut stiffness = (sound * density.sum()).abs() * (0.25 * ACOUSTIC_DAMPING);
    if let Some(critical) = parameters.frozen_density.filter(|_| interfaces) {
        let dense = density.sum() * (0.5 / critical);
        if (-dense + LIQUID_RICH[0]).any_negative() {
            let impedance = (pressure * density.sum()).abs().sqrt() * ramp(dense, LIQUID_RICH);
            stiffness = if_cold!(stiffness.max(impedance * (0.5 * ACOUSTIC_DAMPING)), stiffness);
        }
    }
    let mass = unrolled!([0, 1, 2, 3], |i| weights[i] * density.0[i]);
    let viscosity = parameters.viscosity(cell).min(parameters.viscosity(cell.shifted(axis, 1)));
    let ripple = normal.third_difference();
    let lattice = pressure.fma(V::splat(-3.0 / 16.0), viscosity * VISCOUS_DAMPING);
    let acoustic = if_cold!(ripple, acoustic_part(cell, axis, ripple));
    let along = stiffness.fma(acoustic, lattice.fma(ripple, weighted(mass, normal)));
    let relief = if_cold!(V::zero(), {
        let u = three!(|a| if parameters.moves::<D>(a) {
            Across::of(cell, axis, Var::VELOCITY[a]).sum()
        } else {
            V::zero()
        });
        let kept = (dot(u, u) * density.sum() * 0.25).min(pressure * SHEAR_KEPT);
        let compact =
            (diagonal * density.sum()).fma(V::splat(-8.0 * COUNTED_DAMPING), viscosity * (16.0 * COMPACT_SHEAR));
        (kept.max(compact) - pressure) * (1.0 / 16.0)
    });
    let shear = pressure.if_positive(relief, pressure * (-0.5 * SHEAR_DAMPING));
    let sheared = unrolled!([0, 1, 2, 3], |i| shear.fma(V::splat([-1.0, 3.0, -3.0, 1.0][i]), mass[i]));
    let flux = five!(|v| match v {
        0 => (mass[0] + mass[3]) + (mass[1] + mass[2]),
        4 if parameters.conducts() => heat + viscous::conduction(parameters, cell, axis),
        4 => heat,
        _ if v == 1 + axis => along,
        _ if !parameters.moves::<D>(v - 1) => V::zero(),
        _ => weighted(sheared, Across::of(cell, axis, Var::VELOCITY[v - 1])),
    });
    if !parameters.has_axis::<D>() {
        return flux;
    }
    let expansion = super::axis::flux(parameters, cell, axis);
    five!(|v| flux[v] + expansion[v])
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

#[inline(always)]
fn weighted<V: Real>(weights: [V; 4], Across(q): Across<V>) -> V {
    weights[3].fma(q[3], weights[2].fma(q[2], weights[1].fma(q[1], weights[0] * q[0])))
}
