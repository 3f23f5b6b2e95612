//! MUSCL-Hancock: the states at a cell's faces, half a step on.
//!
//! ρe is carried beside ρ, u and P, so no equation of state is needed. In an ideal gas it stays proportional to P.

use super::sensor::pressure_scale;
use super::{FIRST_ORDER, boils};
use crate::grid::{Cell, Var};
use crate::scheme::{Parameters, axis, macroscopic, viscous};
use crate::simd::{Real, dot, minmod, ramp, sum_axes, three, unrolled};

/// The relative jumps in pressure over two cells between which a shock comes to count as strong.
const STRONG: [f64; 2] = [0.3, 0.6];
/// In a fluid that boils, the most by which the density at a face differs from its cell's, as a share of that.
const STEEPEST: f64 = 0.25;
/// The ρc²/P from which its gas is taken to be dry, and needs no such limit.
const DRY: f64 = 1.25;

/// The state on one side of a face. Vectors start with their normal component, and go on cyclically.
#[derive(Clone, Copy)]
pub struct Edge<V> {
    pub density: V,
    pub velocity: [V; 3],
    pub pressure: V,
    /// ρe
    pub internal_energy: V,
    pub sound_speed: V,
    /// From 0 to 1, whether a strong shock runs along the face.
    pub grazing_shock: V,
    /// The viscous stress on the face, and its work.
    pub traction: [V; 3],
    pub work: V,
}

impl<V: Real> Edge<V> {
    pub const NUMBERS: usize = 12;

    #[inline(always)]
    pub fn numbers(&self) -> [V; 12] {
        let ([u, v, w], [x, y, z]) = (self.velocity, self.traction);
        let Self { density, pressure, internal_energy, sound_speed, grazing_shock, work, .. } = *self;
        [density, u, v, w, pressure, internal_energy, sound_speed, grazing_shock, x, y, z, work]
    }

    #[inline(always)]
    pub fn from_numbers(numbers: [V; 12]) -> Self {
        let [density, u, v, w, pressure, internal_energy, sound_speed, grazing_shock, x, y, z, work] = numbers;
        let (velocity, traction) = ([u, v, w], [x, y, z]);
        Self { density, velocity, pressure, internal_energy, sound_speed, grazing_shock, traction, work }
    }
}

/// The array of `$body` for ρ, the three components of u, P and ρe.
macro_rules! primitives {
    (|$i:ident| $body:expr) => {
        unrolled!([0, 1, 2, 3, 4, 5], |$i| $body)
    };
}

#[inline(always)]
fn read<V: Real, const D: usize>(cell: Cell<V, D>) -> [V; 6] {
    let (density, [u, v, w], pressure) = (cell.get(Var::DENSITY), cell.velocity(), cell.get(Var::PRESSURE));
    [density, u, v, w, pressure, density * cell.get(Var::ENTHALPY) - pressure]
}

/// Half of the slope that the monotonised central limiter allows.
#[inline(always)]
fn half_slope<V: Real>(behind: V, here: V, ahead: V) -> V {
    minmod(minmod(here - behind, ahead - here), (ahead - behind) * 0.25)
}

/// The half `slopes` of a cell of the specific `enthalpy`, mended for a fluid that boils.
///
/// Its density may fall a hundredfold within a cell of a rarefaction, which the limiter would sharpen like a contact.
/// The face would then hold the mass back, and pass a mixture far colder than any cell's, which condenses the vapour
/// beyond. So the slopes shrink together, and of ρe only the part that changes the entropy is limited.
#[inline(always)]
fn tempered<V: Real>(mut slopes: [V; 6], states: [[V; 6]; 3], enthalpy: V) -> [V; 6] {
    let [behind, here, ahead] = three!(|n| states[n][5] - enthalpy * states[n][0]);
    slopes[5] = enthalpy.fma(slopes[0], half_slope(behind, here, ahead));
    let most = states[1][0] * STEEPEST;
    let share = most / slopes[0].abs().max(most);
    primitives!(|i| slopes[i] * share)
}

/// By axis and side, the states at the faces of `cell`.
#[inline(always)]
pub fn edges<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>) -> [[Edge<V>; 2]; 3] {
    let (here, zero) = (read(cell), V::zero());
    let [density, u, v, w, pressure, internal_energy] = here;
    let slopes = three!(|a| {
        let (behind, ahead) = (read(cell.shifted(a, -1)), read(cell.shifted(a, 1)));
        let slopes = primitives!(|i| if a < D { half_slope(behind[i], here[i], ahead[i]) } else { zero });
        if a < D && boils(parameters) {
            let mended = tempered(slopes, [behind, here, ahead], cell.get(Var::ENTHALPY));
            let springiness = density * cell.get(Var::SOUND_SPEED_SQUARED) - pressure * DRY;
            let is_dry = springiness.min(parameters.gas_margin(cell));
            primitives!(|i| is_dry.if_positive(slopes[i], mended[i]))
        } else {
            slopes
        }
    });

    // Half a step of Euler's equations.
    let (velocity, volume, squared) = ([u, v, w], density.recip(), cell.get(Var::SOUND_SPEED_SQUARED));
    let mut expansion = sum_axes::<V, D>(three!(|a| slopes[a][1 + a]));
    if parameters.has_axis::<D>() {
        expansion = axis::hoop_strain(cell).fma(V::splat(0.5), expansion);
    }
    let kick = macroscopic::acceleration(&parameters.transport, cell, 0.5);
    let later = primitives!(|i| {
        let pushed = match i {
            0 => density * expansion,
            4 => density * squared * expansion,
            5 => (internal_energy + pressure) * expansion,
            _ => slopes[(i + 2) % 3][4] * volume - kick[(i + 2) % 3],
        };
        here[i] - (sum_axes::<V, D>(three!(|a| velocity[a] * slopes[a][i])) + pushed)
    });

    // The order is the first where a face would lose its density, or a gas its pressure, and around a marked cell.
    let (mut marked, mut lowest) = (cell.get(Var::JUMP), [later[0], later[4]]);
    let mut strength = [zero; 3];
    three!(|a| if a < D {
        let [behind, ahead] = [cell.shifted(a, -1), cell.shifted(a, 1)];
        marked = marked.max(behind.get(Var::JUMP).max(ahead.get(Var::JUMP)));
        lowest = unrolled!([0, 1], |n| lowest[n].min(later[4 * n] - slopes[a][4 * n].abs()));
        if D > 1 {
            strength[a] = cell.difference(Var::PRESSURE, a).abs() / (pressure_scale(behind) + pressure_scale(ahead));
        }
    });
    let is_gas = pressure.fma(V::splat(10.0), -(density * squared));
    let kept = lowest[0].min(is_gas.if_positive(lowest[1], lowest[0])).min(-marked + 0.75 * FIRST_ORDER);

    let (stress, scale) = (viscous::stress(parameters, cell), squared.abs());
    three!(|a| unrolled!([0, 1], |side| {
        let state = primitives!(|i| {
            kept.if_positive(if side == 0 { later[i] - slopes[a][i] } else { later[i] + slopes[a][i] }, here[i])
        });
        Edge {
            density: state[0],
            velocity: three!(|n| state[1 + (a + n) % 3]),
            pressure: state[4],
            internal_energy: state[5],
            // With half of P/ρ, HLLC keeps the energy of a gas positive even where the cell's own c is too small.
            sound_speed: scale.max(state[4].abs() * 0.5 / state[0]).max(V::splat(V::TINY)).sqrt(),
            grazing_shock: ramp(strength[(a + 1) % 3].max(strength[(a + 2) % 3]), STRONG),
            traction: three!(|n| stress[a][(a + n) % 3]),
            work: dot(stress[a], velocity),
        }
    }))
}
