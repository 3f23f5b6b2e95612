//! The Peng–Robinson fluid (1976): P = ρRT/(1 − bρ) − aαρ²/(1 + 2bρ − b²ρ²), with
//! √α = 1 + m(1 − √(T/T_c)) and m = 0.37464 + 1.54226ω − 0.26992ω².

use super::{Constants, Eos, Formula, Response};
use crate::simd::Precise;

#[derive(Clone, Copy, Debug)]
pub struct PengRobinson {
    r: f64,
    cv: f64,
    a: f64,
    b: f64,
    /// √α = `intercept` − `slope` √T
    intercept: f64,
    slope: f64,
}

/// 1, 1/3, 1/5, ...: the series of atanh(y)/y in y², exact to round-off for y ≤ √2 − 1.
const ATANH_SERIES: [f64; 20] = {
    let mut terms = [0.0; 20];
    let mut n = 0;
    while n < terms.len() {
        terms[n] = 1.0 / (2 * n + 1) as f64;
        n += 1;
    }
    terms
};

impl PengRobinson {
    /// I(ρ) = ∫ a dρ/(1 + 2bρ − b²ρ²) = a/(2√2 b) ln[(1 + (1 + √2)bρ)/(1 + (1 − √2)bρ)].
    ///
    /// Vectors have no logarithm. This one equals 4 atanh(y), with y below √2 − 1 at any density.
    #[inline(always)]
    fn cohesion<V: Precise>(&self, rho: V) -> V {
        let x = rho * self.b;
        let scale = (x + 1.0 + ((-x + 2.0) * x + 1.0).sqrt()).recip();
        let y2 = x * scale * x * scale * 2.0;
        let y4 = y2 * y2;
        let (mut even, mut odd) = (V::zero(), V::zero());
        for pair in (0..ATANH_SERIES.len() / 2).rev() {
            even = even.fma(y4, V::splat(ATANH_SERIES[2 * pair]));
            odd = odd.fma(y4, V::splat(ATANH_SERIES[2 * pair + 1]));
        }
        odd.fma(y2, even) * rho * scale * (2.0 * self.a)
    }

    #[inline(always)]
    fn root_alpha<V: Precise>(&self, root_t: V) -> V {
        root_t * -self.slope + self.intercept
    }
}

impl Formula for PengRobinson {
    const CRITICAL_COMPRESSIBILITY: f64 = 0.307_401_308_698_703_85;

    fn new(constants: &Constants) -> Self {
        let (a, b) = constants.attraction_and_covolume(0.457_235_528_921_382_2, 0.077_796_073_903_888_46);
        let omega = constants.acentric_factor;
        let m = 0.37464 + 1.54226 * omega - 0.26992 * omega * omega;
        let slope = m / constants.critical_temperature.sqrt();
        Self { r: constants.gas_constant, cv: constants.cv, a, b, intercept: 1.0 + m, slope }
    }
}

impl Eos for PengRobinson {
    fn max_density(&self) -> f64 {
        1.0 / self.b
    }

    #[inline(always)]
    fn response<V: Precise>(&self, rho: V, t: V) -> Response<V> {
        let x = rho * self.b;
        let (free, quadratic, root_t) = (-x + 1.0, (-x + 2.0) * x + 1.0, t.sqrt());
        // One division gives all three reciprocals.
        let shared = (free * quadratic * root_t).recip();
        let crowding = shared * quadratic * root_t;
        let screening = shared * free * root_t;
        let slope_over_root_t = shared * free * quadratic * self.slope;
        let root_alpha = self.root_alpha(root_t);
        let pull = rho * screening * root_alpha * self.a;
        let repulsion = crowding * self.r * t;
        Response {
            pressure: rho * (repulsion - pull * root_alpha),
            dp_drho: repulsion * crowding - pull * root_alpha * screening * (x + 1.0) * 2.0,
            dp_dt_over_rho: crowding * self.r + pull * slope_over_root_t,
            cv: self.cohesion(rho) * slope_over_root_t * (0.5 * self.intercept) + self.cv,
        }
    }

    /// e = c_v T − (α − Tα′) I(ρ), where α − Tα′ = (1 + m)√α.
    #[inline(always)]
    fn energy<V: Precise>(&self, rho: V, t: V) -> V {
        t * self.cv - self.cohesion(rho) * self.root_alpha(t.sqrt()) * self.intercept
    }

    fn entropy(&self, rho: f64, t: f64) -> f64 {
        let alpha_slope = -self.slope * self.root_alpha(t.sqrt()) / t.sqrt();
        self.cv * t.ln() + self.r * (1.0 / rho - self.b).ln() + alpha_slope * self.cohesion(rho)
    }

    /// The energy is quadratic in √T: c_v T + `linear` √T = `excess`. No iteration is needed.
    #[inline(always)]
    fn temperature<V: Precise>(&self, rho: V, e: V) -> V {
        let cohesion = self.cohesion(rho) * self.intercept;
        let (linear, excess) = (cohesion * self.slope, e + cohesion * self.intercept);
        let root_t = excess * 2.0 / (linear + (linear * linear + excess * (4.0 * self.cv)).sqrt());
        excess.if_positive(root_t * root_t, V::zero())
    }
}
