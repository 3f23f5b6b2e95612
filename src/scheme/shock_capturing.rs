//! The r = 5 artificial transport coefficients of Cook and Cabot, and of Fiorina and Lele
//! (`eq:shock_cap`, `eq:shock_cap_k`).

use super::{CollisionKind, Parameters};
use crate::grid::{Cell, Var};
use crate::simd::{Real, dot, five, sum_axes, three, unrolled};

/// The constants of the artificial coefficients.
#[derive(Clone, Copy, Debug)]
pub struct ShockCapturing {
    /// C_μ
    pub shear: f64,
    /// C_η
    pub bulk: f64,
    /// C_k
    pub conductivity: f64,
    /// C_σ, of the diffusion of all conserved fields; the regularized collision only.
    pub diffusion: f64,
    /// The largest artificial diffusivity, which keeps the explicit step stable at a sharp start.
    pub cap: f64,
}

impl ShockCapturing {
    pub fn default_for(collision: CollisionKind) -> Self {
        match collision {
            CollisionKind::Regularized => {
                Self { shear: 0.002, bulk: 0.15, conductivity: 1.0, diffusion: 0.5, cap: 0.06 }
            }
            CollisionKind::Bgk => Self { shear: 0.1, bulk: 1.0, conductivity: 0.01, diffusion: 0.0, cap: 0.02 },
        }
    }

    /// The diffusivity `constant` × `sensor`, capped.
    #[inline(always)]
    pub fn diffusivity<V: Real>(&self, constant: f64, sensor: V) -> V {
        (sensor * constant).min(V::splat(self.cap))
    }
}

/// The strain rate S = ½|∇u + ∇uᵀ|, which the first sensor watches.
///
/// From the temperature `shear_below` on, |∇·u| times the switch of Ducros et al. (1999) stands for S. That is the same
/// in a planar shock, and spares vortices.
#[inline(always)]
pub fn strain_rate<V: Real, const D: usize>(parameters: &Parameters, shear_below: f64, cell: Cell<V, D>) -> V {
    let columns = three!(|b| match parameters.moves::<D>(b) {
        true => three!(|a| cell.difference(Var::VELOCITY[b], a)),
        false => [V::splat(-0.0); 3],
    });
    let du = three!(|a| three!(|b| columns[b][a]));
    let stretch = three!(|a| du[a][a]);
    let shear = three!(|a| du[a][(a + 1) % 3] + du[(a + 1) % 3][a]);
    let (coldness, mut strain) = (-cell.get(Var::TEMPERATURE) + shear_below, V::zero());
    if (coldness - V::TINY).any_negative() {
        let (divergence, curl) = (sum_axes::<V, D>(stretch), three!(|a| du[a][(a + 1) % 3] - du[(a + 1) % 3][a]));
        let squared = divergence * divergence;
        strain = divergence.abs() * 0.5 * squared / (dot(curl, curl) + squared + V::TINY);
    }
    if (-coldness).any_negative() {
        strain = coldness.if_positive(dot(shear, shear).fma(V::splat(0.5), dot(stretch, stretch)).sqrt() * 0.5, strain);
    }
    strain
}

/// |∇s|, which the second watches, given `Eos::entropy_slopes`.
#[inline(always)]
pub fn entropy_gradient<V: Real, const D: usize>([cv, dp_dt_over_rho]: [V; 2], cell: Cell<V, D>) -> V {
    let (density, temperature) = (cell.get(Var::DENSITY), cell.get(Var::TEMPERATURE));
    let scale = (density * temperature * 2.0).recip();
    // ρT ds = ρc_v dT − T (∂P/∂T)/ρ dρ
    let (heating, compression) = (density * cv, temperature * dp_dt_over_rho);
    let mut squared = V::splat(-0.0);
    three!(|a| if a < D {
        let ds = heating.fma(cell.difference(Var::TEMPERATURE, a), -compression * cell.difference(Var::DENSITY, a));
        squared = ds.fma(ds, squared);
    });
    squared.sqrt() * scale
}

/// |∇⁴q|, as the sum of the fourth differences along the axes.
#[inline(always)]
pub fn roughness<V: Real, const D: usize>(cell: Cell<V, D>, var: Var) -> V {
    cell.get(var).fma(V::splat(6.0 * D as f64), cell.ring(var, 1).fma(V::splat(-4.0), cell.ring(var, 2))).abs()
}

/// The same beside a solid, along those axes on which it does not reach into that: a mirror's kink would pass for
/// a shock. Interfaces have no upwind flux to fall back on, so with them it `takes_all`.
#[inline(always)]
pub fn roughness_in_fluid<V: Real, const D: usize>(cell: Cell<V, D>, var: Var, takes_all: bool) -> V {
    let along = three!(|a| {
        let [q, fluid] = unrolled!([0, 1], |i| five!(|n| cell.shifted(a, n as isize - 2).get([var, Var::VOLUME][i])));
        let difference = q[2].fma(V::splat(6.0), (q[1] + q[3]).fma(V::splat(-4.0), q[0] + q[4]));
        let least = fluid[0].min(fluid[1]).min(fluid[2]).min(fluid[3].min(fluid[4]));
        (least.if_positive(difference, V::zero()), least)
    });
    let least = if takes_all { cell.get(Var::VOLUME) } else { along[0].1.min(along[1].1).min(along[2].1) };
    least.if_positive(roughness(cell, var), sum_axes::<V, D>(three!(|a| along[a].0)).abs())
}

/// The five-point binomial filter, which stands for the Gaussian along one axis.
#[inline(always)]
pub fn binomial<V: Real>(q: [V; 5]) -> V {
    q[2].fma(V::splat(0.375), (q[1] + q[3]).fma(V::splat(0.25), (q[0] + q[4]) * 0.0625))
}

/// The artificial μ and η of a cell; zero without shock capturing.
#[inline(always)]
pub fn viscosities<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>) -> [V; 2] {
    let Some(constants) = parameters.shock_capturing else { return [V::zero(); 2] };
    let (density, strain) = (cell.get(Var::DENSITY), cell.get(Var::SENSORS[0]));
    [density * constants.diffusivity(constants.shear, strain), density * constants.diffusivity(constants.bulk, strain)]
}

/// Likewise its k.
#[inline(always)]
pub fn conductivity<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>) -> V {
    let Some(constants) = parameters.shock_capturing else { return V::zero() };
    let sensor = cell.get(Var::SOUND_SPEED_SQUARED).max(V::zero()).sqrt() * cell.get(Var::SENSORS[1]);
    cell.get(Var::DENSITY) * constants.diffusivity(constants.conductivity / parameters.cv, sensor) * parameters.cv
}
