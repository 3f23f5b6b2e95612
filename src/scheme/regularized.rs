//! The regularized collision: relax at β = ½, where nothing of the incoming populations survives,
//! and restore the true transport from finite differences.
//!
//!   f′ = ρ ΨΨΨ + Σ_{a<b} N_ab U_a U_b Ψ_c
//!   g′ = E f′ + ρ Σ_a χ_a Ψ_b Ψ_c + ½ c·Q
//!
//! The factors stand midway between the paper's equilibrium and its shifted equilibrium, and Ψ, U
//! and Z have the moments (1, ξ, ζ), (0, 1, 2ξ) and (0, 0, 1). The step is completed by [`super::face_flux`].

use super::lattice::{Basis, Line, Sheet, empty, plus, populations, psi, third_moment_defect};
use super::record::Record;
use super::{Collision, Parameters, macroscopic, shock_capturing};
use crate::grid::{Cell, Var};
use crate::simd::{Real, dot, five, sum_axes, three};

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

    /// Adds to `line`, which has the order `k` along z, the f′ that has the populations `psi_x` of Ψ and `u_x` of U
    /// along x, and with it `extra` times Ψ_y Ψ_z and `heat` times (χ_y Ψ_z + Ψ_y χ_z)/θ.
    #[inline(always)]
    fn add_line(&self, [psi_x, u_x]: [V; 2], extra: V, heat: Option<V>, k: usize, line: Line<V>) -> Line<V> {
        let [n_yz, n_xz, n_xy] = self.shear;
        let psi = self.add(2, Mix { psi: self.density.fma(psi_x, extra), u: Some(n_xz * u_x), heat }, empty())[k];
        let u = self.add(2, Mix { psi: n_xy * u_x, u: Some(n_yz * psi_x), heat: None }, empty())[k];
        let heat = heat.and(Some(self.add(2, Mix::psi(heat.unwrap_or(V::zero())), empty())[k]));
        self.add(1, Mix { psi, u: Some(u), heat }, line)
    }

    /// The populations of Ψ and of U along x, at one c_x.
    #[inline(always)]
    fn along_x(&self, cx: usize) -> [V; 2] {
        let xi = self.xi[0];
        [populations(psi(xi, self.zeta[0]))[cx], [xi - 0.5, xi * -2.0, xi + 0.5][cx]]
    }
}

impl<V: Real> Regularized<V> {
    /// What each population with one c_x carries of ρ, ρu and ρE, by its index along z and along y.
    /// Along an axis that the grid lacks, the index 0 has their sum.
    #[inline(always)]
    pub fn cargo<const D: usize>(&self, cx: usize) -> [Sheet<V>; 5] {
        let mass = three!(|k| Collision::<V, D>::add_mass(self, cx, k, empty()));
        let [y_defect, z_defect] = Collision::<V, D>::add_defects(self, cx, [empty(); 2]);
        let moments = [
            mass,
            three!(|k| Collision::<V, D>::add_x_defect(self, cx, k, three!(|j| mass[k][j] * (cx as f64 - 1.0)))),
            three!(|k| [mass[k][1], mass[k][2], mass[k][1] + y_defect[k]]),
            [mass[1], mass[2], plus(mass[1], z_defect)],
            three!(|k| Collision::<V, D>::add_energy(self, cx, k, empty())),
        ];
        five!(|v| {
            let sheet = three!(|k| if D > 1 { populations(moments[v][k]) } else { moments[v][k] });
            let along_z = three!(|j| populations(three!(|k| sheet[k][j])));
            if D > 2 { three!(|k| three!(|j| along_z[j][k])) } else { sheet }
        })
    }
}

impl<V> Mix<V> {
    #[inline(always)]
    fn psi(psi: V) -> Self {
        Self { psi, u: None, heat: None }
    }
}

impl<V: Real, const D: usize> Collision<V, D> for Regularized<V> {
    const BASIS: Basis = Basis::Moments;

    #[inline(always)]
    fn collide(parameters: &Parameters, cell: Cell<V, D>, record: Record<V>) {
        let (transport, [added, added_bulk]) = (&parameters.transport, shock_capturing::viscosities(parameters, cell));
        let (density, u, pressure) = (cell.get(Var::DENSITY), parameters.velocity(cell), cell.get(Var::PRESSURE));
        let volume = record.set(AT.density, density).recip();
        let half_kick = macroscopic::acceleration(transport, cell, 0.5);
        let xi = three!(|a| record.set(AT.xi[a], u[a] + half_kick[a]));
        record.set(AT.energy, cell.get(Var::ENERGY).fma(volume, dot(u, half_kick)));

        // N trades the viscosity P/2 that β = ½ brings for the true one.
        let excess = pressure.fma(V::splat(0.5), -(added + parameters.viscosity(cell)));
        // The differences are twice the derivatives: the halves go into the coefficients.
        let shear = three!(|c| {
            let (a, b) = ((c + 1) % 3, (c + 2) % 3);
            if parameters.moves::<D>(a.max(b)) {
                let strain = cell.difference(Var::VELOCITY[b], a) + cell.difference(Var::VELOCITY[a], b);
                record.set(AT.shear[c], (excess * 0.5) * strain)
            } else {
                V::zero()
            }
        });
        let stretch = three!(|a| cell.difference(Var::VELOCITY[a], a));
        let divergence = sum_axes::<V, D>(stretch);
        let isotropic = excess.fma(V::splat(-1.0 / 3.0), (added_bulk + transport.bulk_viscosity) * -0.5) * divergence;

        // Half of the shift of `eq:sh_temp_1`, with η = 0 in α.
        let theta = pressure * volume;
        let alpha_theta = theta.fma(V::splat(5.0 / 12.0), cell.get(Var::SOUND_SPEED_SQUARED) * -0.25);
        let theta = record.set(AT.theta, alpha_theta.fma(divergence, theta));

        // Heat that moves without mass would disturb the pressure at a contact, so only interfaces get it.
        // A thickened one has little spinodal to calm, and its vapour would condense on the heat that it loses.
        let conducts = parameters.shock_capturing.is_some() && parameters.has_interfaces();
        let mut conductivity = V::zero();
        if conducts && (cell.get(Var::TEMPERATURE) - parameters.interface_temperature).any_negative() {
            let added = shock_capturing::conductivity(parameters, cell);
            conductivity = parameters.if_cold(cell.get(Var::TEMPERATURE), added, V::zero());
        }

        // The rest acts only through streaming, so a missing axis needs none of it.
        three!(|a| if a < D {
            record.set(AT.defect[a], third_moment_defect(density, u[a], pressure));
            let mut normal = excess.fma(stretch[a], isotropic);
            if transport.capillarity > 0.0 {
                normal = normal + macroscopic::balancing_stress(transport, cell, a);
            }
            record.set(AT.zeta[a], xi[a].fma(xi[a], normal.fma(volume, theta)));
            let mut energy_flux = dot(u, three!(|b| if a == b { normal } else { shear[3 - a - b] }));
            if conducts {
                energy_flux = (conductivity * (-0.5 * parameters.flattening))
                    .fma(cell.difference(Var::TEMPERATURE, a), energy_flux);
            }
            record.set(AT.energy_flux[a], energy_flux);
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
        self.add_line(self.along_x(cx), V::splat(-0.0), None, k, line)
    }

    #[inline(always)]
    fn add_energy(&self, cx: usize, k: usize, mut line: Line<V>) -> Line<V> {
        match (cx, k) {
            (1, 0) => line[1] = line[1] + self.energy_flux[1],
            (1, 1) => line[0] = line[0] + self.energy_flux[2],
            (_, 0) => line[0] = self.energy_flux[0].fma(V::splat(0.5 * (cx as f64 - 1.0)), line[0]),
            _ => {}
        }
        let ([psi_x, u_x], pressure) = (self.along_x(cx), self.density * self.theta);
        let extra = pressure * self.xi[0].fma(u_x, self.theta * Z[cx]);
        self.add_line([self.energy * psi_x, self.energy * u_x], extra, Some(pressure * psi_x), k, line)
    }

    /// The lattice's third moment along an axis is short by Λ. The Galilean correction streams
    /// each momentum component with Λ_a Z_a Ψ_b Ψ_c added to its c_a f′.
    #[inline(always)]
    fn add_x_defect(&self, cx: usize, k: usize, line: Line<V>) -> Line<V> {
        self.add(1, Mix::psi(self.add(2, Mix::psi(self.defect[0] * Z[cx]), empty())[k]), line)
    }

    /// Λ_y Ψ_x Ψ_z, and Λ_z Ψ_x Ψ_y.
    #[inline(always)]
    fn add_defects(&self, cx: usize, [y, z]: [Line<V>; 2]) -> [Line<V>; 2] {
        let psi_x = self.along_x(cx)[0];
        [self.add(2, Mix::psi(self.defect[1] * psi_x), y), self.add(1, Mix::psi(self.defect[2] * psi_x), z)]
    }
}
