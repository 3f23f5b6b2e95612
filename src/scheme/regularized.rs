//! The regularized collision: relax at β = ½, where nothing of the incoming populations survives,
//! and restore the true transport from finite differences.
//!
//!   f′ = ρ ΨΨΨ + Σ_{a<b} N_ab U_a U_b Ψ_c
//!   g′ = E f′ + ρ Σ_a χ_a Ψ_b Ψ_c + ½ c·Q
//!
//! The factors stand midway between the paper's equilibrium and its shifted equilibrium, and U has
//! the moments (0, 1, 2ξ). The step is completed by [`super::face_flux`].

use super::lattice::{Basis, Line, Sheet, chi, massless, populations, psi, third_moment_defect};
use super::{Collision, CollisionKind, Parameters, macroscopic, shock_capturing, visit_all};
use crate::grid::{Cell, Var};
use crate::simd::{Real, dot, sum_axes, three};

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

/// The Galilean correction of one c_x.
///
/// The lattice's third moment along an axis is short by Λ. So each momentum component is streamed
/// with Λ_a Ψ_b Ψ_c added to its own second moment along that axis.
#[derive(Clone, Copy)]
pub struct Defect<V> {
    /// What the x momentum gains in this c_x, by moments of y and z.
    pub x: Sheet<V>,
    /// The second moment along y that the y momentum gains, by moments of z.
    pub y: Line<V>,
    /// The second moment along z that the z momentum gains, by moments of y.
    pub z: Line<V>,
}

impl<V: Real> Regularized<V> {
    /// The moments of `amount` Ψ along `axis`.
    #[inline(always)]
    fn spread(&self, axis: usize, amount: V) -> Line<V> {
        [amount, amount * self.xi[axis], amount * self.zeta[axis]]
    }

    /// The moments of `amount` Ψ + `stress` U along `axis`.
    #[inline(always)]
    fn sheared(&self, axis: usize, amount: V, stress: V) -> Line<V> {
        let xi = self.xi[axis];
        [amount, amount.fma(xi, stress), amount.fma(self.zeta[axis], stress * (xi + xi))]
    }

    /// Adds `amount` χ along `axis` to `line`.
    #[inline(always)]
    fn heated(&self, axis: usize, line: Line<V>, amount: V) -> Line<V> {
        let [first, second] = chi(self.xi[axis], self.theta);
        [line[0], amount.fma(first, line[1]), amount.fma(second, line[2])]
    }

    /// The populations of Ψ and of U along x, at one c_x.
    #[inline(always)]
    fn along_x(&self, cx: usize) -> (V, V) {
        let xi = self.xi[0];
        (populations(psi(xi, self.zeta[0]))[cx], [xi - 0.5, xi * -2.0, xi + 0.5][cx])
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
        let half_kick = macroscopic::acceleration(transport, cell);
        let half_kick = three!(|a| half_kick[a] * 0.5);
        let du = cell.velocity_gradient();
        let divergence = sum_axes::<V, D>(three!(|a| du[a][a]));

        // N trades the viscosity P/2 that β = ½ brings for the true one.
        let excess = pressure * 0.5 - (artificial.viscosity + transport.viscosity);
        let isotropic =
            excess.fma(V::splat(2.0 / 3.0), artificial.bulk_viscosity + transport.bulk_viscosity) * divergence;
        let normal = three!(|a| (excess + excess).fma(du[a][a], -isotropic));
        let shear = three!(|c| excess * (du[(c + 1) % 3][(c + 2) % 3] + du[(c + 2) % 3][(c + 1) % 3]));
        let stress = three!(|a| three!(|b| if a == b { normal[a] } else { shear[3 - a - b] }));
        let mut energy_flux = three!(|a| dot(u, stress[a]));
        if parameters.shock_capturing.is_some() {
            energy_flux = three!(|a| energy_flux[a] - artificial.conductivity * cell.derivative(Var::TEMPERATURE, a));
        }

        // Half of the shift of `eq:sh_temp_1`, with η = 0 in α.
        let theta = pressure * volume;
        let theta = (theta * (5.0 / 6.0) - cell.get(Var::SOUND_SPEED_SQUARED) * 0.5).fma(divergence, theta);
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
    fn mass(&self, cx: usize) -> Sheet<V> {
        let ((psi_x, u_x), [n_yz, n_xz, n_xy]) = (self.along_x(cx), self.shear);
        let with_psi_z = self.sheared(1, self.density * psi_x, n_xy * u_x);
        let with_u_z = self.sheared(1, n_xz * u_x, n_yz * psi_x);
        three!(|j| self.sheared(2, with_psi_z[j], with_u_z[j]))
    }

    #[inline(always)]
    fn energy(&self, cx: usize) -> Sheet<V> {
        let ((psi_x, u_x), [n_yz, n_xz, n_xy]) = (self.along_x(cx), self.shear);
        let [first, second] = chi(self.xi[0], self.theta);
        let (mass, e_psi_x, e_u_x) = (self.density * psi_x, self.energy * psi_x, self.energy * u_x);
        let energy = self.density * (e_psi_x + massless(first, second)[cx]);
        let with_psi_z = self.heated(1, self.sheared(1, energy, n_xy * e_u_x), mass);
        let with_u_z = self.sheared(1, n_xz * e_u_x, n_yz * e_psi_x);
        let with_chi_z = self.spread(1, mass);
        let mut sheet = three!(|j| self.heated(2, self.sheared(2, with_psi_z[j], with_u_z[j]), with_chi_z[j]));
        if cx == 1 {
            sheet[1][0] = sheet[1][0] + self.energy_flux[1];
            sheet[0][1] = sheet[0][1] + self.energy_flux[2];
        } else {
            sheet[0][0] = self.energy_flux[0].fma(V::splat(0.5 * (cx as f64 - 1.0)), sheet[0][0]);
        }
        sheet
    }

    #[inline(always)]
    fn defect(&self, cx: usize) -> Option<Defect<V>> {
        let psi_x = self.along_x(cx).0;
        let along_y = self.spread(1, self.defect[0] * [0.5, -1.0, 0.5][cx]);
        Some(Defect {
            x: three!(|j| self.spread(2, along_y[j])),
            y: self.spread(2, self.defect[1] * psi_x),
            z: self.spread(1, self.defect[2] * psi_x),
        })
    }
}
