//! The paper's collision (`eq:fLBGK`, `eq:gLBGK`), with no remedy:
//! f′ = f + 2β(f^eq − f) + (1 − β)(f* − f^eq), and g likewise.

use super::lattice::{Basis, Line, Sheet, add_product, doubled_populations, psi, scaled, third_moment_defect};
use super::{Collision, CollisionKind, Parameters, macroscopic, shock_capturing, visit_all};
use crate::grid::{Cell, Var};
use crate::simd::{Real, dot, sum_axes, three};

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

impl<V: Real> Attractor<V> {
    /// With the bulk energy `energy` per unit mass.
    #[inline(always)]
    fn new<const D: usize>(density: V, velocity: [V; 3], theta: V, energy: V) -> Self {
        Self { mass: density * 0.5_f64.powi(D as i32), velocity, theta, energy: theta.fma(V::splat(D as f64), energy) }
    }

    /// The doubled populations of a factor. Along an axis that the grid lacks nothing streams, and moments serve.
    #[inline(always)]
    fn factor<const D: usize>(axis: usize, moments: Line<V>) -> Line<V> {
        if axis < D { doubled_populations(moments) } else { moments }
    }

    /// Adds `eq:LBMeq`, or with Φ `eq:LBMstar`, to `sheet`.
    #[inline(always)]
    fn add_f<const D: usize>(&self, cx: usize, phi: Option<[V; 3]>, sheet: Sheet<V>) -> Sheet<V> {
        let [x, y, z] = three!(|a| {
            let u = self.velocity[a];
            let theta = if let Some(phi) = phi { self.theta + phi[a] } else { self.theta };
            Self::factor::<D>(a, psi(u, u.fma(u, theta)))
        });
        add_product(sheet, scaled(y, self.mass * x[cx]), z)
    }

    /// Adds `eq:LBMeqG` to `sheet`.
    #[inline(always)]
    fn add_g<const D: usize>(&self, cx: usize, sheet: Sheet<V>) -> Sheet<V> {
        let (u, squares) = (self.velocity, three!(|a| self.velocity[a] * self.velocity[a]));
        let [x, y, z] = three!(|a| Self::factor::<D>(a, psi(u[a], self.theta + squares[a])));
        let [w_x, w_y, w_z] = three!(|a| {
            let [_, rest, moving] = doubled_populations([V::splat(-1.0), V::splat(-0.0), squares[a]]);
            [moving, rest, moving]
        });
        let pressure = self.mass * self.theta;
        let (heat, energy) = (pressure * x[cx], (self.mass * self.energy).fma(x[cx], pressure * w_x[cx]));
        let along_y = if D > 1 { three!(|j| energy.fma(y[j], heat * w_y[j])) } else { scaled(y, energy) };
        let sheet = add_product(sheet, along_y, z);
        if D > 2 { add_product(sheet, scaled(y, heat), w_z) } else { sheet }
    }
}

#[derive(Clone, Copy)]
pub struct Bgk<V> {
    retained: V,
    equilibrium: Attractor<V>,
    shifted: Attractor<V>,
    /// The Galilean correction Φ_aa.
    phi: [V; 3],
    /// Half of the heat-flux correction q^c, times the shifted attractor's weight.
    heat_flux: [V; 3],
}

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
    /// The attractors of a cell with unit weights, and β (`eq:beta_main`, with τ = μ/P).
    #[inline(always)]
    fn attractors<const D: usize>(parameters: &Parameters, cell: Cell<V, D>) -> (Self, V) {
        let (transport, artificial) = (&parameters.transport, shock_capturing::artificial(parameters, cell));
        let viscosity = artificial.viscosity + transport.viscosity;
        let fluidity = viscosity.recip();
        let eta_over_mu = (artificial.bulk_viscosity + transport.bulk_viscosity) * fluidity;
        let k_over_mu = (artificial.conductivity + transport.conductivity) * fluidity;

        let (density, u, pressure) = (cell.get(Var::DENSITY), cell.velocity(), cell.get(Var::PRESSURE));
        let volume = density.recip();
        let (theta, energy) = (pressure * volume, cell.get(Var::ENERGY) * volume);
        let acceleration = macroscopic::acceleration(transport, cell, 1.0);
        let divergence = sum_axes::<V, D>(three!(|a| cell.difference(Var::VELOCITY[a], a))) * 0.5;
        // `eq:corr_bulk`, with D = 3 on every grid.
        let alpha_theta = theta * (-eta_over_mu + 5.0 / 3.0) - cell.get(Var::SOUND_SPEED_SQUARED);
        let attractors = Self {
            retained: V::zero(),
            equilibrium: Attractor::new::<D>(density, u, theta, energy),
            shifted: Attractor::new::<D>(
                density,
                three!(|a| u[a] + acceleration[a]),
                alpha_theta.fma(divergence, theta),
                // T* (`eq:sh_T_1`) is so chosen that the energy gains the force's work alone.
                energy + dot(u, acceleration),
            ),
            phi: three!(|a| galilean_correction(cell, a, volume)),
            heat_flux: three!(|a| {
                pressure
                    * 0.25
                    * (-k_over_mu).fma(cell.difference(Var::TEMPERATURE, a), cell.difference(Var::ENTHALPY, a))
            }),
        };
        (attractors, pressure / (viscosity * 2.0 + pressure))
    }

    #[inline(always)]
    fn weighted(mut self, retained: V, equilibrium: V, shifted: V) -> Self {
        self.retained = retained;
        self.equilibrium.mass = self.equilibrium.mass * equilibrium;
        self.shifted.mass = self.shifted.mass * shifted;
        self.heat_flux = scaled(self.heat_flux, shifted);
        self
    }

    /// f^eq − ½(f* − f^eq): the populations whose sums return the cell's fields.
    #[inline(always)]
    pub fn start<const D: usize>(parameters: &Parameters, cell: Cell<V, D>) -> Self {
        Self::attractors(parameters, cell).0.weighted(V::zero(), V::splat(1.5), V::splat(-0.5))
    }

    /// The equilibrium of a uniform state.
    pub fn uniform<const D: usize>(density: V, velocity: [V; 3], pressure: V, bulk_energy: V) -> Self {
        let equilibrium = Attractor::new::<D>(density, velocity, pressure / density, bulk_energy / density);
        Self { equilibrium, ..<Self as Collision<V, D>>::blank() }
    }
}

impl<V: Real, const D: usize> Collision<V, D> for Bgk<V> {
    const KIND: CollisionKind = CollisionKind::Bgk;
    const BASIS: Basis = Basis::Populations;

    #[inline(always)]
    fn collide(parameters: &Parameters, cell: Cell<V, D>) -> Self {
        let (attractors, beta) = Self::attractors(parameters, cell);
        attractors.weighted(beta * -2.0 + 1.0, beta * 3.0 - 1.0, -beta + 1.0)
    }

    #[inline(always)]
    fn blank() -> Self {
        let zero = V::zero();
        let none = Attractor { mass: zero, velocity: [zero; 3], theta: zero, energy: zero };
        Self { retained: zero, equilibrium: none, shifted: none, phi: [zero; 3], heat_flux: [zero; 3] }
    }

    #[inline(always)]
    fn each(&mut self, mut visit: impl FnMut(&mut V)) {
        let Self { retained, equilibrium: eq, shifted: star, phi, heat_flux } = self;
        visit_all!(visit: *retained, eq.mass, eq.theta, eq.energy, star.mass, star.theta, star.energy;
            eq.velocity, star.velocity, phi, heat_flux);
    }

    #[inline(always)]
    fn mirror(&mut self, axis: usize) {
        for vector in [&mut self.equilibrium.velocity, &mut self.shifted.velocity, &mut self.heat_flux] {
            vector[axis] = -vector[axis];
        }
    }

    #[inline(always)]
    fn add_mass(&self, cx: usize, sheet: Sheet<V>) -> Sheet<V> {
        self.shifted.add_f::<D>(cx, Some(self.phi), self.equilibrium.add_f::<D>(cx, None, sheet))
    }

    #[inline(always)]
    fn add_energy(&self, cx: usize, mut sheet: Sheet<V>) -> Sheet<V> {
        // ½ c·q^c on the six axis velocities (`eq:LBMgstar`).
        let ([x, y, z], j, k) = (self.heat_flux, usize::from(D > 1), usize::from(D > 2));
        if cx != 1 {
            sheet[j][k] = if cx == 0 { sheet[j][k] - x } else { sheet[j][k] + x };
        }
        if cx == 1 && D > 1 {
            (sheet[0][k], sheet[2][k]) = (sheet[0][k] - y, sheet[2][k] + y);
        }
        if cx == 1 && D > 2 {
            (sheet[j][0], sheet[j][2]) = (sheet[j][0] - z, sheet[j][2] + z);
        }
        self.shifted.add_g::<D>(cx, self.equilibrium.add_g::<D>(cx, sheet))
    }

    #[inline(always)]
    fn retained(&self) -> V {
        self.retained
    }
}
