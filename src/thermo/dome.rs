//! The saturation curve as a table, and the equilibrium mixture of liquid and vapour under it.
//!
//! The mixture's free energy is f = g(T) − P(T)/ρ, with the saturated Gibbs energy and pressure.
//! Both are quintic splines, and all else is a derivative of them, so the identities hold exactly.

use super::barrier::Barrier;
use super::table::{Jet, Ruler, hermite, quintic};
use super::{Eos, Fluid, Model, Response, Saturation, State, with_eos};
use crate::simd::Precise;

/// The table's lowest temperature for a formula, over the critical one, and its cells in the critical temperature.
const COLDEST: f64 = 1.0 / 16.0;
const CELLS_PER_CRITICAL: f64 = 1024.0;

/// A vapour is taken to be no thinner than this, over the density of its liquid.
const THINNEST: f64 = 1e-140;

/// So many square roots make the density of the vapour as straight as its logarithm, and are quicker to undo.
const ROOTS: u32 = 10;

/// The densities of the vapour and the liquid that coexist, and their pressure, by Newton's method from the
/// densities `near`. Maxwell's rule gives the pressure to second order. None if a phase turns unstable.
pub fn coexistence(eos: &impl Eos, temperature: f64, near: [f64; 2]) -> Option<([f64; 2], f64)> {
    let mut densities = near;
    for _ in 0..50 {
        let free = densities.map(|rho| eos.energy(rho, temperature) - temperature * eos.entropy(rho, temperature));
        let pressure = (free[1] - free[0]) / (1.0 / densities[0] - 1.0 / densities[1]);
        let (before, responses) = (densities, densities.map(|density| eos.response(density, temperature)));
        if !responses.iter().all(|response| response.dp_drho > 0.0 && response.cv > 0.0) {
            return None;
        }
        densities = [0, 1].map(|i| {
            let strain = (pressure - responses[i].pressure) / (before[i] * responses[i].dp_drho);
            (before[i] * strain.exp()).max(THINNEST * before[1])
        });
        if (0..2).all(|i| (densities[i] / before[i] - 1.0).abs() < 1e-9) {
            return (densities[1] > 1.001 * densities[0]).then_some((densities, pressure));
        }
    }
    None
}

/// The coexisting phases at one temperature. Each pair is of the vapour and of the liquid.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub densities: [f64; 2],
    /// dρ/dT along the dome, and (∂P/∂ρ)_T. At the critical point they are not given.
    pub density_slopes: [f64; 2],
    pub stiffnesses: [f64; 2],
    pressure: Jet,
    potential: Jet,
}

impl Node {
    fn new(eos: &impl Eos, temperature: f64, near: [f64; 2]) -> Option<Self> {
        let (densities @ [vapour, liquid], pressure) = coexistence(eos, temperature, near)?;
        let (expansion, responses) = (1.0 / vapour - 1.0 / liquid, densities.map(|rho| eos.response(rho, temperature)));
        // Clapeyron's slope; then the mixture's c_v/T = P″/ρ − g″ at both ends gives the curvatures.
        let slope = (eos.entropy(vapour, temperature) - eos.entropy(liquid, temperature)) / expansion;
        let strains = [0, 1].map(|i| (slope / densities[i] - responses[i].dp_dt_over_rho) / responses[i].dp_drho);
        let heat = [0, 1].map(|i| responses[i].cv / temperature + strains[i].powi(2) * responses[i].dp_drho);
        let bend = (heat[0] - heat[1]) / expansion;
        Some(Self {
            densities,
            density_slopes: [vapour * strains[0], liquid * strains[1]],
            stiffnesses: responses.map(|response| response.dp_drho),
            pressure: [pressure, slope, bend],
            potential: Self::potential(eos, [liquid, temperature], [pressure, slope], bend / liquid - heat[1]),
        })
    }

    /// The phases meet, so the curvatures are extrapolated from the two nodes `below`.
    fn critical(eos: &impl Eos, state @ [density, temperature]: [f64; 2], below: &[Self]) -> Self {
        let response = eos.response(density, temperature);
        let (pressure, slope) = (response.pressure, density * response.dp_dt_over_rho);
        let bend = |of: fn(&Self) -> Jet| 2.0 * of(&below[1])[2] - of(&below[0])[2];
        Self {
            densities: [density; 2],
            density_slopes: [0.0; 2],
            stiffnesses: [0.0; 2],
            pressure: [pressure, slope, bend(|node| node.pressure)],
            potential: Self::potential(eos, state, [pressure, slope], bend(|node| node.potential)),
        }
    }

    /// g = e − Ts + P/ρ, with g′ = P′/ρ − s.
    fn potential(eos: &impl Eos, [density, temperature]: [f64; 2], [pressure, slope]: [f64; 2], bend: f64) -> Jet {
        let entropy = eos.entropy(density, temperature);
        [eos.energy(density, temperature) - temperature * entropy + pressure / density, slope / density - entropy, bend]
    }
}

/// What follows from a free energy at one density and temperature.
pub struct Properties<V> {
    pub response: Response<V>,
    pub energy: V,
    pub entropy: V,
}

#[derive(Debug)]
pub struct Dome {
    temperatures: Ruler,
    /// The quintics of P and of g.
    cells: Vec<[[f64; 6]; 2]>,
    /// A root of ρ_v, and ρ_l, at both ends of each cell.
    densities: Vec<[[f64; 2]; 2]>,
    /// For an equation that does not hold in its dome.
    pub barrier: Option<Barrier>,
    /// The densities of the thinnest vapour and of the densest liquid.
    pub thinnest: f64,
    pub width: f64,
    pub coldest: f64,
    pub critical_temperature: f64,
}

impl Dome {
    /// The dome of the equation of `fluid`; none for an ideal gas.
    pub fn new(fluid: &Fluid) -> Option<Self> {
        let start = match fluid.model {
            Model::Reference(reference) => reference.coldest(),
            _ => {
                let Saturation { vapour, liquid, .. } =
                    fluid.saturation(COLDEST * fluid.constants.critical_temperature)?;
                (vapour.temperature, [vapour.density, liquid.density])
            }
        };
        with_eos!(fluid, eos => Self::climbing(&eos.pure, fluid, start))
    }

    /// From the temperature `coldest`, where the phases have about the densities `near`.
    fn climbing<E: Eos>(eos: &E, fluid: &Fluid, (coldest, near): (f64, [f64; 2])) -> Option<Self> {
        let critical_temperature = fluid.constants.critical_temperature;
        let count = (CELLS_PER_CRITICAL * (1.0 - coldest / critical_temperature)) as usize;
        let (temperatures, mut nodes) = (Ruler::new(coldest, critical_temperature, count), Vec::<Node>::new());
        for i in 0..count {
            nodes.push(Node::new(eos, temperatures.node(i), nodes.last().map_or(near, |node| node.densities))?);
        }
        nodes.push(Node::critical(eos, [fluid.critical_density(), critical_temperature], &nodes[count - 2..]));
        let step = 1.0 / temperatures.per_unit();
        let cells = nodes
            .windows(2)
            .map(|n| [hermite(n[0].pressure, n[1].pressure, step), hermite(n[0].potential, n[1].potential, step)]);
        let rooted = |node: &Node| [node.densities[0].powf(0.5_f64.powi(ROOTS as i32)), node.densities[1]];
        let densities = nodes.windows(2).map(|n| [rooted(&n[0]), rooted(&n[1])]).collect();
        let barrier = (!E::HOLDS_IN_THE_DOME).then(|| Barrier::new(temperatures, &nodes, fluid.constants.gas_constant));
        let thinnest = nodes[0].densities[0];
        let width = nodes.iter().map(|node| node.densities[1]).fold(0.0, f64::max);
        Some(Self {
            temperatures,
            cells: cells.collect(),
            densities,
            barrier,
            thinnest,
            width,
            coldest,
            critical_temperature,
        })
    }

    /// The densities of the vapour and the liquid, interpolated linearly.
    #[inline(always)]
    pub fn densities<V: Precise>(&self, temperature: V) -> [V; 2] {
        let (cell, mut s) = self.temperatures.locate(temperature);
        let ([a, b], before_last) = (V::look_up(&self.densities, cell), -cell + (self.cells.len() as f64 - 1.5));
        // In the last cell they close as a root of the distance to the critical point.
        if before_last.any_negative() {
            s = before_last.if_positive(s, -(-s + 1.0).sqrt() + 1.0);
        }
        let mut vapour = a[0] + s * (b[0] - a[0]);
        for _ in 0..ROOTS {
            vapour = vapour * vapour;
        }
        [vapour, a[1] + s * (b[1] - a[1])]
    }

    /// The warmest saturated liquid of the table that has at least this `density`, or else its coldest.
    pub fn liquid_with(&self, density: f64) -> State {
        let node = self.densities.partition_point(|cell| cell[0][1] >= density).max(1) - 1;
        State::at_rest(self.densities[node][0][1], self.temperatures.node(node))
    }

    /// The saturation pressure.
    #[inline(always)]
    pub fn pressure<V: Precise>(&self, temperature: V) -> V {
        let (cell, s) = self.temperatures.locate(temperature);
        quintic(V::look_up(&self.cells, cell)[0], s)[0]
    }

    /// Its slope.
    #[inline(always)]
    pub fn pressure_slope<V: Precise>(&self, temperature: V) -> V {
        let (cell, s) = self.temperatures.locate(temperature);
        quintic(V::look_up(&self.cells, cell)[0], s)[1] * self.temperatures.per_unit()
    }

    /// The mixture of the specific `volume`.
    #[inline(always)]
    pub fn mixture<V: Precise>(&self, volume: V, temperature: V) -> Properties<V> {
        let ((cell, s), per_degree) = (self.temperatures.locate(temperature), self.temperatures.per_unit());
        let [pressure, potential] = V::look_up(&self.cells, cell);
        let (p, g) = (quintic(pressure, s), quintic(potential, s));
        let entropy = p[1].fma(volume, -g[1]) * per_degree;
        let response = Response {
            pressure: p[0],
            dp_drho: V::zero(),
            dp_dt_over_rho: p[1] * (volume * per_degree),
            cv: p[2].fma(volume, -g[2]) * (temperature * (2.0 * per_degree * per_degree)),
        };
        Properties { response, energy: entropy.fma(temperature, p[0].fma(-volume, g[0])), entropy }
    }

    /// The liquid's share of the mass, by the lever rule. Above the dome, what is denser than critical counts.
    #[inline(always)]
    pub fn liquid_mass_fraction<V: Precise>(&self, density: V, temperature: V) -> V {
        let (zero, one, coldness) = (V::zero(), V::splat(1.0), -temperature + self.critical_temperature);
        let above = (density - self.densities[self.cells.len() - 1][1][1]).if_positive(one, zero);
        if !(-coldness).any_negative() {
            return above;
        }
        let [vapour, liquid] = self.densities(temperature);
        let lever = (density - vapour) * liquid / (density * (liquid - vapour).max(liquid * f64::EPSILON));
        coldness.if_positive(lever.max(zero).min(one), above)
    }
}
