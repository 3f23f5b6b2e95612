//! The van der Waals fluid: P = ρRT/(1 − bρ) − aρ², e = c_v T − aρ.

use super::{Constants, Eos, Formula, Response};
use crate::simd::Precise;

#[derive(Clone, Copy, Debug)]
pub struct VanDerWaals {
    r: f64,
    cv: f64,
    a: f64,
    b: f64,
}

impl Formula for VanDerWaals {
    const CRITICAL_COMPRESSIBILITY: f64 = 3.0 / 8.0;

    fn new(constants: &Constants) -> Self {
        let (a, b) = constants.attraction_and_covolume(27.0 / 64.0, 1.0 / 8.0);
        Self { r: constants.gas_constant, cv: constants.cv, a, b }
    }
}

impl Eos for VanDerWaals {
    fn max_density(&self) -> f64 {
        1.0 / self.b
    }

    #[inline(always)]
    fn response<V: Precise>(&self, rho: V, t: V) -> Response<V> {
        let crowding = rho.fma(V::splat(-self.b), V::splat(1.0)).recip();
        let repulsion = crowding * self.r * t;
        Response {
            pressure: rho * (repulsion - rho * self.a),
            dp_drho: repulsion * crowding - rho * (2.0 * self.a),
            dp_dt_over_rho: crowding * self.r,
            cv: V::splat(self.cv),
        }
    }

    #[inline(always)]
    fn energy<V: Precise>(&self, rho: V, t: V) -> V {
        t * self.cv - rho * self.a
    }

    fn entropy(&self, rho: f64, t: f64) -> f64 {
        self.cv * t.ln() + self.r * (1.0 / rho - self.b).ln()
    }

    #[inline(always)]
    fn temperature<V: Precise>(&self, rho: V, e: V) -> V {
        (e + rho * self.a) * (1.0 / self.cv)
    }
}
