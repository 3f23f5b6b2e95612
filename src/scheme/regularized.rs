//! The regularized collision: relax at β = ½, where nothing of the incoming populations survives,
//! and restore the true transport from finite differences.
//!
//!   f′ = ρ ΨΨΨ + Σ_{a<b} N_ab U_a U_b Ψ_c
//!   g′ = E f′ + ρ Σ_a χ_a Ψ_b Ψ_c + ½ c·Q
//!
//! The factors stand midway between the paper's equilibrium and its shifted equilibrium, and Ψ, U
//! and Z have the moments (1, ξ, ζ), (0, 1, 2ξ) and (0, 0, 1). The step is completed by [`super::face_flux`].

use super::lattice::{Basis, Line, Sheet, empty, halved_populations, plus, third_moment_defect};
use super::record::Record;
use super::{Collision, Parameters, macroscopic, shock_capturing};
use crate::grid::{Cell, Var};
use crate::simd::{Real, dot, five, sum_axes, three};

/// So much Ψ_yΨ_z, Ψ_yU_z, U_yΨ_z and U_yU_z.
type Terms<V> = [V; 4];

/// Every second moment is halved.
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
    /// Λ/2, as it stands for a second moment.
    defect: [V; 3],
}

/// Where a [`Record`] has each of them.
const AT: Regularized<usize> = Regularized {
    density: 0,
    energy: 1,
    theta: 2,
    xi: [3, 4, 5],
    zeta: [6, 7, 8],
    shear: [9, 10, 11],
    energy_flux: [12, 13, 14],
    defect: [15, 16, 17],
};

impl<V: Real> Regularized<V> {
    /// The populations of Ψ and of U along x, at one c_x.
    #[inline(always)]
    fn along_x(&self, cx: usize) -> [V; 2] {
        let xi = self.xi[0];
        [halved_populations([V::splat(1.0), xi, self.zeta[0]])[cx], [xi - 0.5, xi * -2.0, xi + 0.5][cx]]
    }

    /// The f′ that has the populations `psi` of Ψ and `u` of U along x.
    #[inline(always)]
    fn terms(&self, [psi, u]: [V; 2]) -> Terms<V> {
        let [n_yz, n_xz, n_xy] = self.shear;
        [self.density * psi, n_xz * u, n_xy * u, n_yz * psi]
    }

    /// Adds to `line` the moments of so much Ψ and U along `axis`, which is y or z.
    #[inline(always)]
    fn add(&self, axis: usize, psi: V, u: Option<V>, mut line: Line<V>) -> Line<V> {
        let (xi, zeta) = (self.xi[axis], self.zeta[axis]);
        if let Some(u) = u {
            line = [line[0], line[1] + u, u.fma(xi, line[2])];
        }
        [line[0] + psi, psi.fma(xi, line[1]), psi.fma(zeta, line[2])]
    }

    /// Adds to `line` those moments of `terms` that have the order `k` along z, and `spread` times Z_yΨ_z + Ψ_yZ_z.
    #[inline(always)]
    fn add_terms(&self, terms: Terms<V>, spread: Option<V>, k: usize, mut line: Line<V>) -> Line<V> {
        let mut along_z = empty();
        if let Some(spread) = spread {
            along_z[2] = spread;
            line[2] = if k == 0 { line[2] + spread } else { spread.fma([self.xi[2], self.zeta[2]][k - 1], line[2]) };
        }
        let (psi, u) = (self.add(2, terms[0], Some(terms[1]), along_z), self.add(2, terms[2], Some(terms[3]), empty()));
        self.add(1, psi[k], Some(u[k]), line)
    }

    /// What each population with one c_x carries of ρ, ρu and ρE, by its index along z and along y.
    /// Along an axis that the grid lacks, the index 0 has their sum.
    #[inline(always)]
    pub fn cargo<const D: usize>(&self, cx: usize) -> [Sheet<V>; 5] {
        let mass = three!(|k| Collision::<V, D>::add_mass(self, cx, k, empty()));
        let [y_defect, z_defect] = Collision::<V, D>::add_defects(self, cx, [empty(); 2]);
        let moments = [
            mass,
            three!(|k| Collision::<V, D>::add_x_defect(self, cx, k, three!(|j| mass[k][j] * (cx as f64 - 1.0)))),
            three!(|k| [mass[k][1], mass[k][2] + mass[k][2], mass[k][1].fma(V::splat(0.5), y_defect[k])]),
            [mass[1], plus(mass[2], mass[2]), three!(|j| mass[1][j].fma(V::splat(0.5), z_defect[j]))],
            three!(|k| Collision::<V, D>::add_energy(self, cx, k, empty())),
        ];
        five!(|v| {
            let sheet = three!(|k| if D > 1 { halved_populations(moments[v][k]) } else { moments[v][k] });
            let along_z = three!(|j| halved_populations(three!(|k| sheet[k][j])));
            if D > 2 { three!(|k| three!(|j| along_z[j][k])) } else { sheet }
        })
    }
}

impl<V: Real, const D: usize> Collision<V, D> for Regularized<V> {
    const BASIS: Basis = Basis::Moments;

    #[inline(always)]
    fn collide(parameters: &Parameters, cell: Cell<V, D>, record: Record<V>) {
        let (transport, u) = (&parameters.transport, parameters.velocity(cell));
        let (density, pressure) = (cell.get(Var::DENSITY), cell.get(Var::PRESSURE));
        let volume = record.set(AT.density, density).recip();
        // Streaming alone uses these, so a missing axis needs none.
        three!(|a| if a < D {
            record.set(AT.defect[a], third_moment_defect(density * 0.5, u[a], pressure * 0.5));
        });
        let half_kick = macroscopic::acceleration(transport, cell, 0.5);
        let mut normal = [V::zero(); 3];
        if transport.capillarity > 0.0 {
            normal = macroscopic::balancing_stresses(transport, cell);
        }
        let xi = three!(|a| record.set(AT.xi[a], u[a] + half_kick[a]));
        record.set(AT.energy, cell.get(Var::ENERGY).fma(volume, dot(u, half_kick)));

        // N trades the viscosity P/2 that β = ½ brings for the true one.
        let [added, added_bulk] = shock_capturing::viscosities(parameters, cell);
        let excess = pressure.fma(V::splat(0.5), -(added + parameters.viscosity(cell)));
        // The differences are twice the derivatives: the halves go into the coefficients.
        let stretch = three!(|a| cell.difference(Var::VELOCITY[a], a));
        let divergence = sum_axes::<V, D>(stretch);
        let isotropic = excess.fma(V::splat(-1.0 / 3.0), (added_bulk + transport.bulk_viscosity) * -0.5);
        // Half of the shift of `eq:sh_temp_1`, with η = 0 in α.
        let theta = pressure * volume;
        let alpha_theta = theta.fma(V::splat(5.0 / 12.0), cell.get(Var::SOUND_SPEED_SQUARED) * -0.25);
        let theta = record.set(AT.theta, alpha_theta.fma(divergence, theta));
        let mut energy_flux = three!(|a| {
            let normal = isotropic.fma(divergence, excess.fma(stretch[a], normal[a]));
            if a < D {
                record.set(AT.zeta[a], xi[a].fma(xi[a], normal.fma(volume, theta)) * 0.5);
            }
            u[a] * normal
        });
        three!(|c| {
            let (a, b) = ((c + 1) % 3, (c + 2) % 3);
            if parameters.moves::<D>(a.max(b)) {
                let strain = cell.difference(Var::VELOCITY[b], a) + cell.difference(Var::VELOCITY[a], b);
                let shear = record.set(AT.shear[c], (excess * 0.5) * strain);
                (energy_flux[a], energy_flux[b]) = (shear.fma(u[b], energy_flux[a]), shear.fma(u[a], energy_flux[b]));
            }
        });

        // Heat that moves without mass would disturb the pressure at a contact, so only interfaces get it.
        // A thickened one has little spinodal to calm, and its vapour would condense on the heat that it loses.
        let conducts = parameters.shock_capturing.is_some() && parameters.has_interfaces();
        if conducts && (cell.get(Var::TEMPERATURE) - parameters.interface_temperature).any_negative() {
            let added = shock_capturing::conductivity(parameters, cell) * (-0.5 * parameters.flattening);
            let conductivity = parameters.if_cold(cell.get(Var::TEMPERATURE), added, V::zero());
            energy_flux = three!(|a| conductivity.fma(cell.difference(Var::TEMPERATURE, a), energy_flux[a]));
        }
        three!(|a| if a < D {
            record.set(AT.energy_flux[a], energy_flux[a]);
        });
    }

    #[inline(always)]
    fn read(record: Record<V>) -> Self {
        Self {
            density: record.get(AT.density),
            energy: record.get(AT.energy),
            theta: record.get(AT.theta),
            xi: record.get_all(AT.xi),
            zeta: record.get_all(AT.zeta),
            shear: record.get_all(AT.shear),
            energy_flux: record.get_all(AT.energy_flux),
            defect: record.get_all(AT.defect),
        }
    }

    fn is_odd(number: usize, axis: usize) -> bool {
        [AT.xi[axis], AT.energy_flux[axis], AT.defect[axis], AT.shear[(axis + 1) % 3], AT.shear[(axis + 2) % 3]]
            .contains(&number)
    }

    #[inline(always)]
    fn add_mass(&self, cx: usize, k: usize, line: Line<V>) -> Line<V> {
        self.add_terms(self.terms(self.along_x(cx)), None, k, line)
    }

    /// With χ = θξU + θ²Z.
    #[inline(always)]
    fn add_energy(&self, cx: usize, k: usize, mut line: Line<V>) -> Line<V> {
        match (cx, k) {
            (1, 0) => line[1] = line[1] + self.energy_flux[1],
            (1, 1) => line[0] = line[0] + self.energy_flux[2],
            (_, 0) => line[0] = self.energy_flux[0].fma(V::splat(0.5 * (cx as f64 - 1.0)), line[0]),
            _ => {}
        }
        let ([psi, u], [xi_x, xi_y, xi_z]) = (self.along_x(cx), self.xi);
        let [mass, along_z, along_y, both] = self.terms([self.energy * psi, self.energy * u]);
        let (pressure, half) = (self.density * self.theta, self.theta * 0.5);
        let (heat, chi) = (pressure * psi, xi_x.fma(u, if cx == 1 { -self.theta } else { half }));
        let terms = [pressure.fma(chi, mass), heat.fma(xi_z, along_z), heat.fma(xi_y, along_y), both];
        self.add_terms(terms, Some(heat * half), k, line)
    }

    /// The lattice's third moment along an axis is short by Λ. The Galilean correction streams
    /// each momentum component with Λ_a Z_a Ψ_b Ψ_c added to its c_a f′.
    #[inline(always)]
    fn add_x_defect(&self, cx: usize, k: usize, line: Line<V>) -> Line<V> {
        let defect = if cx == 1 { self.defect[0] * -2.0 } else { self.defect[0] };
        self.add(1, self.add(2, defect, None, empty())[k], None, line)
    }

    /// Half of Λ_y Ψ_x Ψ_z, and of Λ_z Ψ_x Ψ_y.
    #[inline(always)]
    fn add_defects(&self, cx: usize, [y, z]: [Line<V>; 2]) -> [Line<V>; 2] {
        let [psi, _] = self.along_x(cx);
        [self.add(2, self.defect[1] * psi, None, y), self.add(1, self.defect[2] * psi, None, z)]
    }
}
