//! The barrier between the phases of an equation that does not hold in its dome.
//!
//! It adds the double well Δω = β(1 − T/T_c) q² to the mixture's ρf, where q = (ρ − ρ_v)(ρ − ρ_l).
//! An interface is then a hyperbolic tangent, and an isotherm has one loop.

use super::dome::{Node, Properties};
use super::table::{Jet, Ruler, hermite, quintic};
use super::{Response, Saturation};
use crate::simd::Precise;

/// β over RT_c/ρ_c³. It makes the barrier about as high as van der Waals's.
const HEIGHT: f64 = 0.25;

#[derive(Debug)]
pub struct Barrier {
    temperatures: Ruler,
    /// The quintics of ρ_v + ρ_l and of ρ_v ρ_l, which unlike the densities have finite slopes at T_c.
    cells: Vec<[[f64; 6]; 2]>,
    critical_temperature: f64,
    /// β/T_c
    growth: f64,
}

impl Barrier {
    /// From the dome's `nodes` along `temperatures`, of which the last is critical.
    pub(super) fn new(temperatures: Ruler, nodes: &[Node], gas_constant: f64) -> Self {
        let (last, width) = (nodes.len() - 1, 1.0 / temperatures.per_unit());
        let critical_temperature = temperatures.node(last);
        let values = |i: usize| {
            let ([vapour, liquid], [dv, dl]) = (nodes[i].densities, nodes[i].density_slopes);
            [[vapour + liquid, dv + dl], [vapour * liquid, dv * liquid + vapour * dl]]
        };
        let jet = |i: usize, k: usize| -> Jet {
            let (below, above) = (i.clamp(1, last - 1) - 1, (i + 1).min(last - 1));
            let bend = (values(above)[k][1] - values(below)[k][1]) / ((above - below) as f64 * width);
            let [value, slope] = values(i)[k];
            [value, if i < last { slope } else { (value - values(i - 1)[k][0]) / width + 0.5 * width * bend }, bend]
        };
        let cells = (0..last).map(|i| [0, 1].map(|k| hermite(jet(i, k), jet(i + 1, k), width))).collect();
        // A well that is stiffer than a phase would leave the mixture less c_v than that phase, or none.
        let limits = nodes[..last].iter().enumerate().flat_map(|(i, node)| {
            let well =
                2.0 * (critical_temperature - temperatures.node(i)) * (node.densities[1] - node.densities[0]).powi(2);
            [0, 1].map(|phase| 0.5 * node.stiffnesses[phase] / (node.densities[phase] * well))
        });
        let growth = limits.fold(HEIGHT * gas_constant / nodes[last].densities[0].powi(3), f64::min);
        Self { temperatures, cells, critical_temperature, growth }
    }

    /// Δω at `density`, between `phases`.
    pub fn height(&self, density: f64, phases: &Saturation) -> f64 {
        let q = (density - phases.vapour.density) * (density - phases.liquid.density);
        self.growth * (self.critical_temperature - phases.vapour.temperature) * q * q
    }

    /// What it adds to the mixture; nothing outside the dome.
    #[inline(always)]
    pub fn at<V: Precise>(&self, [density, volume]: [V; 2], temperature: V) -> Properties<V> {
        let ((cell, s), per_degree) = (self.temperatures.locate(temperature), self.temperatures.per_unit());
        let [sum, product] = V::look_up(&self.cells, cell);
        let (sum, product) = (quintic(sum, s), quintic(product, s));
        let (q, q_rho) = ((density - sum[0]).fma(density, product[0]), density * 2.0 - sum[0]);
        let (q_t, q_rho_t) = ((product[1] - sum[1] * density) * per_degree, sum[1] * -per_degree);
        let q_tt = (product[2] - sum[2] * density) * (2.0 * per_degree * per_degree);
        // Δω = b q²
        let b_t = (-q).if_positive(V::splat(-self.growth), V::zero());
        let b = b_t * (temperature - self.critical_temperature);
        let (well, well_t) = (b * q * q, q * (b_t * q + b * q_t * 2.0));
        let well_tt = (b_t * q * q_t * 2.0 + b * (q_t * q_t + q * q_tt)) * 2.0;
        let response = Response {
            pressure: density * b * q * q_rho * 2.0 - well,
            dp_drho: density * b * (q_rho * q_rho + q * 2.0) * 2.0,
            dp_dt_over_rho: (b_t * q * q_rho + b * (q_t * q_rho + q * q_rho_t)) * 2.0 - well_t * volume,
            cv: -temperature * well_tt * volume,
        };
        Properties { response, energy: (well - temperature * well_t) * volume, entropy: -well_t * volume }
    }
}
