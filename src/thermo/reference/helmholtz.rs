//! The terms of a multiparameter equation of state: f/RT = ln δ + α⁰(τ) + αʳ(δ, τ).
//! `docs/fluids.md` gives their formulas.

use super::taylor::Taylor;
use serde::Deserialize;

/// Added to the distance function Δ of the critical terms. It rounds off their singularity within
/// about its root of T_c, which is less than the table resolves.
const ROUNDING: f64 = 2e-8;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Ideal {
    power: Vec<[f64; 2]>,
    logarithm: Vec<[f64; 2]>,
    einstein: Vec<[f64; 4]>,
}

impl Ideal {
    /// α⁰
    pub fn at(&self, tau: Taylor) -> Taylor {
        let power = self.power.iter().map(|&[n, t]| tau.pow(t) * n);
        let logarithm = self.logarithm.iter().map(|&[n, t]| tau.pow(t) * tau.ln() * n);
        let einstein = self.einstein.iter().map(|&[n, c, d, t]| ((tau * t).exp() * d + c).ln() * n);
        power.chain(logarithm).chain(einstein).fold(Taylor::default(), |sum, term| sum + term)
    }
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Residual {
    power: Vec<[f64; 7]>,
    gaussian: Vec<[f64; 7]>,
    associating: Vec<[f64; 8]>,
    critical: Vec<[f64; 8]>,
}

/// One variable with its factor in each term that is a product, which a grid need find only once a line.
pub struct Factors(Taylor, Vec<Taylor>);

impl Residual {
    pub fn of_density(&self, delta: Taylor) -> Factors {
        let power = self.power.iter().map(|&[n, d, _, c, l, ..]| (n, d, delta.pow(l) * -c));
        let bells = self.gaussian.iter().map(|row| &row[..]).chain(self.associating.iter().map(|row| &row[..]));
        let bells = bells.map(|row| (row[0], row[1], delta.square_from(row[4]) * -row[3]));
        Factors(delta, power.chain(bells).map(|(n, d, exponent)| delta.pow(d) * exponent.exp() * n).collect())
    }

    pub fn of_temperature(&self, tau: Taylor) -> Factors {
        let power = self.power.iter().map(|&[_, _, t, _, _, g, m]| (t, tau.pow(m) * -g));
        let gaussian = self.gaussian.iter().map(|&[_, _, t, _, _, beta, gamma]| (t, tau.square_from(gamma) * -beta));
        let associating = self
            .associating
            .iter()
            .map(|&[_, _, t, _, _, beta, gamma, b]| (t, (tau.square_from(gamma) * beta + b).pow(-1.0)));
        Factors(
            tau,
            power.chain(gaussian).chain(associating).map(|(t, exponent)| tau.pow(t) * exponent.exp()).collect(),
        )
    }

    /// αʳ
    pub fn at(&self, Factors(delta, of_delta): &Factors, Factors(tau, of_tau): &Factors) -> Taylor {
        let products = of_delta.iter().zip(of_tau).map(|(&a, &b)| a * b);
        let critical = self.critical.iter().map(|&[n, a, b, beta, big_a, big_b, big_c, big_d]| {
            // The powers of (δ − 1)² have no series at zero.
            let square = delta.square_from(1.0) + 1e-30;
            let theta = square.pow(0.5 / beta) * big_a + *tau * -1.0 + 1.0;
            let distance = theta * theta + square.pow(a) * big_b + ROUNDING;
            distance.pow(b) * *delta * (square * -big_c + tau.square_from(1.0) * -big_d).exp() * n
        });
        products.chain(critical).fold(Taylor::default(), |sum, term| sum + term)
    }
}
