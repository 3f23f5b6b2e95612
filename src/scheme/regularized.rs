//! The regularized collision: relax at β = ½, where nothing of the incoming populations survives,
//! and restore the true transport from finite differences.
//!
//!   f′ = ρ ΨΨΨ + Σ_{a<b} N_ab U_a U_b Ψ_c
//!   g′ = E f′ + ρ Σ_a χ_a Ψ_b Ψ_c + ½ c·Q
//!
//! The factors stand midway between the paper's equilibrium and its shifted equilibrium, and Ψ, U
//! and Z have the moments (1, ξ, ζ), (0, 1, 2ξ) and (0, 0, 1). The step is completed by [`super::face_flux`].

use super::lattice::{Basis, Line, Sheet, empty, populations, psi, third_moment_defect};
use super::{Collision, CollisionKind, Parameters, macroscopic, shock_capturing, visit_all};
use crate::grid::{Cell, Var};
use crate::simd::{Real, dot, sum_axes, three};

/// The populations of Z.
const Z: [f64; 3] = [0.5, -1.0, 0.5];

#[derive(Clone, Copy)]
pub struct Regularized<V> {
    density: V,
    /// E, per unit mass.
    energy: V,
    theta: V,
    /// The first moments of Ψ.
    xi: [V; 3],
    /// The second moments of Ψ, which carry the normal stresses N_aa.
    zeta: [V; 3],
    /// N_yz, N_xz and N_xy: indexed by the axis that each lacks.
    shear: [V; 3],
    /// Q
    energy_flux: [V; 3],
    /// Λ
    defect: [V; 3],
}

/// The sum of so much Ψ, U and χ along one axis, where χ = θξU + θ²Z.
#[derive(Clone, Copy)]
struct Mix<V> {
    psi: V,
    u: Option<V>,
    /// So much χ/θ.
    heat: Option<V>,
}

impl<V: Real> Regularized<V> {
    /// Adds the moments of `mix` along `axis` to `line`.
    #[inline(always)]
    fn add(&self, axis: usize, Mix { psi, mut u, heat }: Mix<V>, mut line: Line<V>) -> Line<V> {
        let xi = self.xi[axis];
        if let (Some(heat), Some(shear)) = (heat, u) {
            u = Some(heat.fma(xi, shear));
            line[2] = heat.fma(self.theta, line[2]);
        }
        if let Some(u) = u {
            line = [line[0], line[1] + u, u.fma(xi + xi, line[2])];
        }
        [line[0] + psi, psi.fma(xi, line[1]), psi.fma(self.zeta[axis], line[2])]
    }

    /// Adds to `sheet` the f′ that has the populations `psi_x` of Ψ and `u_x` of U along x, and with it
    /// `extra` times Ψ_y Ψ_z and `heat` times (χ_y Ψ_z + Ψ_y χ_z)/θ.
    #[inline(always)]
    fn add_sheet(&self, [psi_x, u_x]: [V; 2], extra: V, heat: Option<V>, sheet: Sheet<V>) -> Sheet<V> {
        let ([n_yz, n_xz, n_xy], [none, ..]) = (self.shear, empty());
        let with_psi_z = self.add(1, Mix { psi: self.density.fma(psi_x, extra), u: Some(n_xy * u_x), heat }, none);
        let with_u_z = self.add(1, Mix { psi: n_xz * u_x, u: Some(n_yz * psi_x), heat: None }, none);
        let with_chi_z = match heat {
            Some(heat) => {
                let line = self.add(1, Mix::psi(heat), none);
                three!(|j| Some(line[j]))
            }
            None => [None; 3],
        };
        three!(|j| self.add(2, Mix { psi: with_psi_z[j], u: Some(with_u_z[j]), heat: with_chi_z[j] }, sheet[j]))
    }

    /// The populations of Ψ and of U along x, at one c_x.
    #[inline(always)]
    fn along_x(&self, cx: usize) -> [V; 2] {
        let xi = self.xi[0];
        [populations(psi(xi, self.zeta[0]))[cx], [xi - 0.5, xi * -2.0, xi + 0.5][cx]]
    }
}

impl<V> Mix<V> {
    #[inline(always)]
    fn psi(psi: V) -> Self {
        Self { psi, u: None, heat: None }
    }
}

impl<V: Real, const D: usize> Collision<V, D> for Regularized<V> {
    const KIND: CollisionKind = CollisionKind::Regularized;
    const BASIS: Basis = Basis::Moments;

    #[inline(always)]
    fn collide(parameters: &Parameters, cell: Cell<V, D>) -> Self {
        let (transport, artificial) = (&parameters.transport, shock_capturing::artificial(parameters, cell));
        let (density, u, pressure) = (cell.get(Var::DENSITY), cell.velocity(), cell.get(Var::PRESSURE));
        let volume = density.recip();
        let half_kick = macroscopic::acceleration(transport, cell, 0.5);
        // Twice the gradient, and twice the divergence: the halves go into the coefficients.
        let du = cell.velocity_differences();
        let divergence = sum_axes::<V, D>(three!(|a| du[a][a]));

        // N trades the viscosity P/2 that β = ½ brings for the true one.
        let excess = pressure.fma(V::splat(0.5), -(artificial.viscosity + transport.viscosity));
        let isotropic = excess.fma(V::splat(-1.0 / 3.0), (artificial.bulk_viscosity + transport.bulk_viscosity) * -0.5)
            * divergence;
        let mut normal = three!(|a| excess.fma(du[a][a], isotropic));
        if transport.capillarity > 0.0 {
            normal = three!(|a| if a < D {
                normal[a] + macroscopic::balancing_stress(transport, cell, a)
            } else {
                normal[a]
            });
        }
        let shear = three!(|c| (excess * 0.5) * (du[(c + 1) % 3][(c + 2) % 3] + du[(c + 2) % 3][(c + 1) % 3]));
        let stress = three!(|a| three!(|b| if a == b { normal[a] } else { shear[3 - a - b] }));
        let mut energy_flux = three!(|a| dot(u, stress[a]));
        if parameters.shock_capturing.is_some() {
            energy_flux =
                three!(|a| (artificial.conductivity * -0.5).fma(cell.difference(Var::TEMPERATURE, a), energy_flux[a]));
        }

        // Half of the shift of `eq:sh_temp_1`, with η = 0 in α.
        let theta = pressure * volume;
        let theta = theta.fma(V::splat(5.0 / 12.0), cell.get(Var::SOUND_SPEED_SQUARED) * -0.25).fma(divergence, theta);
        let xi = three!(|a| u[a] + half_kick[a]);
        Self {
            density,
            energy: cell.get(Var::ENERGY).fma(volume, dot(u, half_kick)),
            theta,
            xi,
            zeta: three!(|a| xi[a].fma(xi[a], normal[a].fma(volume, theta))),
            shear,
            energy_flux,
            defect: three!(|a| third_moment_defect(density, u[a], pressure)),
        }
    }

    #[inline(always)]
    fn blank() -> Self {
        let (zero, zeros) = (V::zero(), [V::zero(); 3]);
        Self {
            density: zero,
            energy: zero,
            theta: zero,
            xi: zeros,
            zeta: zeros,
            shear: zeros,
            energy_flux: zeros,
            defect: zeros,
        }
    }

    #[inline(always)]
    fn each(&mut self, mut visit: impl FnMut(&mut V)) {
        visit_all!(visit: self.density, self.energy, self.theta; self.xi, self.shear);
        // The rest acts only through streaming, so a missing axis needs none of it.
        three!(|a| if a < D {
            visit_all!(visit: self.zeta[a], self.energy_flux[a], self.defect[a];);
        });
    }

    #[inline(always)]
    fn mirror(&mut self, axis: usize) {
        for vector in [&mut self.xi, &mut self.energy_flux, &mut self.defect] {
            vector[axis] = -vector[axis];
        }
        self.shear = three!(|c| if c == axis { self.shear[c] } else { -self.shear[c] });
    }

    #[inline(always)]
    fn add_mass(&self, cx: usize, sheet: Sheet<V>) -> Sheet<V> {
        self.add_sheet(self.along_x(cx), V::splat(-0.0), None, sheet)
    }

    #[inline(always)]
    fn add_energy(&self, cx: usize, mut sheet: Sheet<V>) -> Sheet<V> {
        if cx == 1 {
            sheet[1][0] = sheet[1][0] + self.energy_flux[1];
            sheet[0][1] = sheet[0][1] + self.energy_flux[2];
        } else {
            sheet[0][0] = self.energy_flux[0].fma(V::splat(0.5 * (cx as f64 - 1.0)), sheet[0][0]);
        }
        let ([psi_x, u_x], pressure) = (self.along_x(cx), self.density * self.theta);
        let extra = pressure * self.xi[0].fma(u_x, self.theta * Z[cx]);
        self.add_sheet([self.energy * psi_x, self.energy * u_x], extra, Some(pressure * psi_x), sheet)
    }

    /// The lattice's third moment along an axis is short by Λ. The Galilean correction streams
    /// each momentum component with Λ_a Z_a Ψ_b Ψ_c added to its c_a f′.
    #[inline(always)]
    fn add_x_defect(&self, cx: usize, sheet: Sheet<V>) -> Sheet<V> {
        let along_y = self.add(1, Mix::psi(self.defect[0] * Z[cx]), empty()[0]);
        three!(|j| self.add(2, Mix::psi(along_y[j]), sheet[j]))
    }

    /// Λ_y Ψ_x Ψ_z, and Λ_z Ψ_x Ψ_y.
    #[inline(always)]
    fn add_defects(&self, cx: usize, [y, z]: [Line<V>; 2]) -> [Line<V>; 2] {
        let psi_x = self.along_x(cx)[0];
        [self.add(2, Mix::psi(self.defect[1] * psi_x), y), self.add(1, Mix::psi(self.defect[2] * psi_x), z)]
    }
}
