//! The paper's collision (`eq:fLBGK`, `eq:gLBGK`), with no remedy:
//! f′ = f + 2β(f^eq − f) + (1 − β)(f* − f^eq), and g likewise.

use super::lattice::{Basis, Line, add_scaled, doubled_populations, empty, plus, psi, third_moment_defect};
use super::record::Record;
use super::{Collision, Parameters, macroscopic, shock_capturing};
use crate::grid::{Cell, Var};
use crate::simd::{Real, dot, sum_axes, three, unrolled};

/// A product-form equilibrium.
///
/// The operators of `eq:Oa` give O E = uE + θu and O²E = (θ + u²)E + θ² + 2θu². So `eq:LBMeqG` reads
/// g = ρ((E + Dθ) ΨΨΨ + θ Σ_a W_a Ψ_b Ψ_c), where W has the moments (−1, 0, u²) and a runs over the grid's axes.
#[derive(Clone, Copy)]
struct Attractor<V> {
    /// ρ, times this attractor's weight in the update, and halved for each doubled factor.
    mass: V,
    velocity: [V; 3],
    theta: V,
    /// E + Dθ
    energy: V,
}

/// Where a [`Record`] has the numbers of an attractor.
type Numbers = Attractor<usize>;

impl<V: Real> Attractor<V> {
    /// [`Self::mass`], from ρ.
    #[inline(always)]
    fn mass<const D: usize>(density: V) -> V {
        density * 0.5_f64.powi(D as i32)
    }

    /// [`Self::energy`], from the bulk energy per unit mass.
    #[inline(always)]
    fn energy<const D: usize>(energy: V, theta: V) -> V {
        theta.fma(V::splat(D as f64), energy)
    }

    #[inline(always)]
    fn read(record: Record<V>, Numbers { mass, velocity, theta, energy }: Numbers) -> Self {
        Self {
            mass: record.get(mass),
            velocity: record.get_all(velocity),
            theta: record.get(theta),
            energy: record.get(energy),
        }
    }

    /// The doubled populations of a factor. Along an axis that the grid lacks nothing streams, and moments serve.
    #[inline(always)]
    fn factor<const D: usize>(axis: usize, moments: Line<V>) -> Line<V> {
        if axis < D { doubled_populations(moments) } else { moments }
    }

    /// Adds `eq:LBMeq`, or with Φ `eq:LBMstar`, to the `moments` along y.
    #[inline(always)]
    fn add_f<const D: usize>(&self, cx: usize, k: usize, phi: Option<[V; 3]>, moments: Line<V>) -> Line<V> {
        let [x, y, z] = three!(|a| {
            let u = self.velocity[a];
            let theta = if let Some(phi) = phi { self.theta + phi[a] } else { self.theta };
            psi(u, u.fma(u, theta))
        });
        add_scaled(moments, y, self.mass * Self::factor::<D>(0, x)[cx] * Self::factor::<D>(2, z)[k])
    }

    /// Adds `eq:LBMeqG` to the `moments` along y.
    #[inline(always)]
    fn add_g<const D: usize>(&self, cx: usize, k: usize, moments: Line<V>) -> Line<V> {
        let (u, squares) = (self.velocity, three!(|a| self.velocity[a] * self.velocity[a]));
        let [x, y, z] = three!(|a| psi(u[a], self.theta + squares[a]));
        let [w_x, w_z] = unrolled!([0, 2], |a| {
            let [_, rest, moving] = doubled_populations([V::splat(-1.0), V::splat(-0.0), squares[a]]);
            [moving, rest, moving]
        });
        let (x, z, pressure) = (Self::factor::<D>(0, x)[cx], Self::factor::<D>(2, z)[k], self.mass * self.theta);
        let (heat, energy) = (pressure * x, (self.mass * self.energy).fma(x, pressure * w_x[cx]));
        let [zeroth, first, second] =
            add_scaled(moments, y, if D > 2 { energy.fma(z, heat * w_z[k]) } else { energy * z });
        if D > 1 { [zeroth - heat * z, first, (heat * z).fma(squares[1], second)] } else { [zeroth, first, second] }
    }
}

#[derive(Clone, Copy)]
pub struct Bgk<V> {
    /// The share of the incoming populations that survives.
    pub retained: V,
    equilibrium: Attractor<V>,
    shifted: Attractor<V>,
    /// The Galilean correction Φ_aa.
    phi: [V; 3],
    /// Half of the heat-flux correction q^c, times the shifted attractor's weight.
    heat_flux: [V; 3],
}

/// Where a [`Record`] has each of them.
const AT: Bgk<usize> = Bgk {
    retained: 0,
    equilibrium: Numbers { mass: 1, velocity: [2, 3, 4], theta: 5, energy: 6 },
    shifted: Numbers { mass: 7, velocity: [8, 9, 10], theta: 11, energy: 12 },
    phi: [13, 14, 15],
    heat_flux: [16, 17, 18],
};

/// Φ = −(1/ρ) ∂Λ along `axis` (`eq:correction`), differenced upwind; centrally where u is zero.
#[inline(always)]
fn galilean_correction<V: Real, const D: usize>(cell: Cell<V, D>, axis: usize, volume: V) -> V {
    if axis >= D {
        return V::zero();
    }
    let [behind, here, ahead] = three!(|i| {
        let cell = cell.shifted(axis, i as isize - 1);
        third_moment_defect(cell.get(Var::DENSITY), cell.get(Var::VELOCITY[axis]), cell.get(Var::PRESSURE))
    });
    let u = cell.get(Var::VELOCITY[axis]);
    -volume * u.if_positive(here - behind, (-u).if_positive(ahead - here, (ahead - behind) * 0.5))
}

impl<V: Real> Bgk<V> {
    /// Leaves the attractors of `cell` in `record`, weighted for a step or else for the [start](Self::start).
    /// The three parts of Φ stand apart, to spread the stores.
    #[inline(always)]
    fn attract<const D: usize>(parameters: &Parameters, cell: Cell<V, D>, record: Record<V>, starting: bool) {
        let (transport, [shear, bulk]) = (&parameters.transport, shock_capturing::viscosities(parameters, cell));
        let (density, u, pressure) = (cell.get(Var::DENSITY), cell.velocity(), cell.get(Var::PRESSURE));
        let viscosity = shear + transport.viscosity;
        let (volume, fluidity) = (density.recip(), viscosity.recip());
        // `eq:beta_main`, with τ = μ/P.
        let beta = pressure / (viscosity * 2.0 + pressure);
        let (equilibrium, shifted) = (AT.equilibrium, AT.shifted);
        three!(|a| record.set(equilibrium.velocity[a], u[a]));
        let acceleration = macroscopic::acceleration(transport, cell, 1.0);
        three!(|a| record.set(shifted.velocity[a], u[a] + acceleration[a]));
        let divergence = sum_axes::<V, D>(three!(|a| cell.difference(Var::VELOCITY[a], a))) * 0.5;

        let (theta, energy) = (pressure * volume, cell.get(Var::ENERGY) * volume);
        record.set(equilibrium.theta, theta);
        record.set(equilibrium.energy, Attractor::energy::<D>(energy, theta));
        record.set(AT.phi[0], galilean_correction(cell, 0, volume));
        // `eq:corr_bulk`, with D = 3 on every grid.
        let eta_over_mu = (bulk + transport.bulk_viscosity) * fluidity;
        let alpha_theta = theta * (-eta_over_mu + 5.0 / 3.0) - cell.get(Var::SOUND_SPEED_SQUARED);
        let theta = record.set(shifted.theta, alpha_theta.fma(divergence, theta));
        // T* (`eq:sh_T_1`) is so chosen that the energy gains the force's work alone.
        record.set(shifted.energy, Attractor::energy::<D>(energy + dot(u, acceleration), theta));
        record.set(AT.phi[1], galilean_correction(cell, 1, volume));

        let weights = if starting {
            [V::zero(), V::splat(1.5), V::splat(-0.5)]
        } else {
            [beta * -2.0 + 1.0, beta * 3.0 - 1.0, -beta + 1.0]
        };
        record.set(AT.retained, weights[0]);
        record.set(equilibrium.mass, Attractor::mass::<D>(density) * weights[1]);
        record.set(shifted.mass, Attractor::mass::<D>(density) * weights[2]);
        record.set(AT.phi[2], galilean_correction(cell, 2, volume));
        let k_over_mu = (shock_capturing::conductivity(parameters, cell) + transport.conductivity) * fluidity;
        three!(|a| if a < D {
            let slope = (-k_over_mu).fma(cell.difference(Var::TEMPERATURE, a), cell.difference(Var::ENTHALPY, a));
            record.set(AT.heat_flux[a], pressure * 0.25 * slope * weights[2]);
        });
    }

    /// f^eq − ½(f* − f^eq): the populations whose sums return the cell's fields. `record` is scratch.
    #[inline(always)]
    pub fn start<const D: usize>(parameters: &Parameters, cell: Cell<V, D>, record: Record<V>) -> Self {
        Self::attract(parameters, cell, record, true);
        <Self as Collision<V, D>>::read(record)
    }

    /// The equilibrium of a uniform state.
    pub fn uniform<const D: usize>(density: V, velocity: [V; 3], pressure: V, bulk_energy: V) -> Self {
        let (theta, zero) = (pressure / density, V::zero());
        let energy = Attractor::energy::<D>(bulk_energy / density, theta);
        let equilibrium = Attractor { mass: Attractor::mass::<D>(density), velocity, theta, energy };
        let shifted = Attractor { mass: zero, ..equilibrium };
        Self { retained: zero, equilibrium, shifted, phi: [zero; 3], heat_flux: [zero; 3] }
    }
}

impl<V: Real, const D: usize> Collision<V, D> for Bgk<V> {
    const BASIS: Basis = Basis::Populations;

    #[inline(always)]
    fn collide(parameters: &Parameters, cell: Cell<V, D>, record: Record<V>) {
        Self::attract(parameters, cell, record, false);
    }

    #[inline(always)]
    fn read(record: Record<V>) -> Self {
        Self {
            retained: record.get(AT.retained),
            equilibrium: Attractor::read(record, AT.equilibrium),
            shifted: Attractor::read(record, AT.shifted),
            phi: record.get_all(AT.phi),
            heat_flux: record.get_all(AT.heat_flux),
        }
    }

    fn is_odd(number: usize, axis: usize) -> bool {
        [AT.equilibrium.velocity[axis], AT.shifted.velocity[axis], AT.heat_flux[axis]].contains(&number)
    }

    #[inline(always)]
    fn add_mass(&self, cx: usize, k: usize, line: Line<V>) -> Line<V> {
        let moments = self.shifted.add_f::<D>(cx, k, Some(self.phi), self.equilibrium.add_f::<D>(cx, k, None, empty()));
        plus(line, Attractor::factor::<D>(1, moments))
    }

    #[inline(always)]
    fn add_energy(&self, cx: usize, k: usize, mut line: Line<V>) -> Line<V> {
        // ½ c·q^c on the six axis velocities (`eq:LBMgstar`). Along a missing axis, the moment of order 0 has it.
        let ([x, y, z], rest_y, rest_z) = (self.heat_flux, usize::from(D > 1), usize::from(D > 2));
        if cx != 1 && k == rest_z {
            line[rest_y] = if cx == 0 { line[rest_y] - x } else { line[rest_y] + x };
        } else if cx == 1 && k == rest_z && D > 1 {
            (line[0], line[2]) = (line[0] - y, line[2] + y);
        } else if cx == 1 && D > 2 {
            line[1] = if k == 0 { line[1] - z } else { line[1] + z };
        }
        let moments = self.shifted.add_g::<D>(cx, k, self.equilibrium.add_g::<D>(cx, k, empty()));
        plus(line, Attractor::factor::<D>(1, moments))
    }
}
