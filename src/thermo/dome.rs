//! The saturation curve as a table, and the equilibrium mixture of liquid and vapour under it.
//!
//! The mixture's free energy is f = g(T) − P(T)/ρ, with the saturated Gibbs energy and pressure.
//! Both are quintic splines, and all else is a derivative of them, so the identities hold exactly.

use super::table::{Jet, Ruler, hermite, quintic};
use super::{Fluid, Response, State};
use crate::simd::Real;

/// The table's lowest temperature, over the critical one, and its cells.
const COLDEST: f64 = 1.0 / 16.0;
const CELLS: usize = 960;

/// A vapour is taken to be no thinner than this, over the critical density.
const THINNEST: f64 = 1e-140;

/// The coexisting phases at one temperature.
#[derive(Clone, Copy)]
struct Node {
    /// Of the vapour and of the liquid.
    densities: [f64; 2],
    pressure: Jet,
    potential: Jet,
}

impl Node {
    /// By Newton's method from the densities `near`. Maxwell's rule gives the pressure to second order.
    fn new(fluid: &Fluid, temperature: f64, near: [f64; 2]) -> Self {
        let (mut phases, mut pressure) = (near.map(|density| State::at_rest(density, temperature)), 0.0);
        for _ in 0..50 {
            let free = phases.map(|phase| fluid.energy(&phase) - temperature * fluid.entropy(&phase));
            pressure = (free[1] - free[0]) / (1.0 / phases[0].density - 1.0 / phases[1].density);
            let strains = phases.each_mut().map(|phase| {
                let (response, before) = (fluid.response(phase), phase.density);
                let strain = (pressure - response.pressure) / (before * response.dp_drho);
                phase.density = (before * strain.exp()).max(THINNEST * fluid.critical_density());
                (phase.density / before - 1.0).abs()
            });
            if strains[0].max(strains[1]) < 1e-11 {
                break;
            }
        }
        let [vapour, liquid] = phases;
        let expansion = 1.0 / vapour.density - 1.0 / liquid.density;
        // Clapeyron's slope; then the mixture's c_v/T = P″/ρ − g″ at both ends gives the curvatures.
        let slope = (fluid.entropy(&vapour) - fluid.entropy(&liquid)) / expansion;
        let heat = phases.map(|phase| {
            let response = fluid.response(&phase);
            response.cv / temperature + (slope / phase.density - response.dp_dt_over_rho).powi(2) / response.dp_drho
        });
        let bend = (heat[0] - heat[1]) / expansion;
        let potential = Self::potential(fluid, &liquid, [pressure, slope], bend / liquid.density - heat[1]);
        Self { densities: phases.map(|phase| phase.density), pressure: [pressure, slope, bend], potential }
    }

    /// The phases meet, so the curvatures are extrapolated from the three nodes `below`.
    fn critical(fluid: &Fluid, below: &[Self]) -> Self {
        let state = State::at_rest(fluid.critical_density(), fluid.constants.critical_temperature);
        let response = fluid.response(&state);
        let (pressure, slope) = (response.pressure, state.density * response.dp_dt_over_rho);
        let bend = |of: fn(&Self) -> Jet| of(&below[0])[2] + 3.0 * (of(&below[2])[2] - of(&below[1])[2]);
        Self {
            densities: [state.density; 2],
            pressure: [pressure, slope, bend(|node| node.pressure)],
            potential: Self::potential(fluid, &state, [pressure, slope], bend(|node| node.potential)),
        }
    }

    /// g = e − Ts + P/ρ, with g′ = P′/ρ − s.
    fn potential(fluid: &Fluid, phase: &State, [pressure, slope]: [f64; 2], bend: f64) -> Jet {
        let entropy = fluid.entropy(phase);
        let value = fluid.energy(phase) - phase.temperature * entropy + pressure / phase.density;
        [value, slope / phase.density - entropy, bend]
    }
}

/// The equilibrium mixture at one density and temperature.
pub struct Mixture<V> {
    pub response: Response<V>,
    pub energy: V,
    pub entropy: V,
}

#[derive(Debug)]
pub struct Dome {
    temperatures: Ruler,
    /// The quintics of P and of g.
    cells: Vec<[[f64; 6]; 2]>,
    /// ln ρ_v and ρ_l at the nodes.
    densities: Vec<[f64; 2]>,
    pub coldest: f64,
    pub critical_temperature: f64,
}

impl Dome {
    /// The dome of a `fluid` that is not flattened; none for an ideal gas.
    pub fn new(fluid: &Fluid) -> Option<Self> {
        let critical_temperature = fluid.constants.critical_temperature;
        let coldest = COLDEST * critical_temperature;
        let (temperatures, first) = (Ruler::new(coldest, critical_temperature, CELLS), fluid.saturation(coldest)?);
        let mut nodes: Vec<Node> = vec![];
        for i in 0..CELLS {
            let near = nodes.last().map_or([first.vapour.density, first.liquid.density], |node| node.densities);
            nodes.push(Node::new(fluid, temperatures.node(i), near));
        }
        nodes.push(Node::critical(fluid, &nodes[CELLS - 3..]));
        let width = 1.0 / temperatures.per_unit();
        let cells = nodes
            .windows(2)
            .map(|n| [hermite(n[0].pressure, n[1].pressure, width), hermite(n[0].potential, n[1].potential, width)]);
        let densities = nodes.iter().map(|node| [node.densities[0].ln(), node.densities[1]]).collect();
        Some(Self { temperatures, cells: cells.collect(), densities, coldest, critical_temperature })
    }

    /// The saturation pressure.
    #[inline(always)]
    pub fn pressure<V: Real>(&self, temperature: V) -> V {
        let (cell, s) = self.temperatures.locate(temperature);
        quintic(V::look_up(&self.cells, cell)[0], s)[0]
    }

    /// The mixture of the specific `volume`.
    #[inline(always)]
    pub fn mixture<V: Real>(&self, volume: V, temperature: V) -> Mixture<V> {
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
        Mixture { response, energy: entropy.fma(temperature, p[0].fma(-volume, g[0])), entropy }
    }

    /// The liquid's share of the mass, by the lever rule. Above the dome, what is denser than critical counts.
    pub fn liquid_mass_fraction(&self, state: &State) -> f64 {
        if state.temperature >= self.critical_temperature {
            return f64::from(state.density > self.densities[CELLS][1]);
        }
        let (cell, s) = self.temperatures.locate(state.temperature);
        let [a, b] = [0, 1].map(|i| self.densities[cell as usize + i]);
        let (vapour, liquid) = ((a[0] + s * (b[0] - a[0])).exp(), a[1] + s * (b[1] - a[1]));
        ((1.0 - vapour / state.density) / (1.0 - vapour / liquid).max(f64::EPSILON)).clamp(0.0, 1.0)
    }
}
