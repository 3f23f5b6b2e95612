//! The calorically perfect gas: P = ρRT, e = c_v T.

use super::{Constants, Eos, Formula, Response};
use crate::simd::Precise;

#[derive(Clone, Copy, Debug)]
pub struct IdealGas {
    r: f64,
    cv: f64,
}

impl Formula for IdealGas {
    const CRITICAL_COMPRESSIBILITY: f64 = 1.0;

    fn new(constants: &Constants) -> Self {
        Self { r: constants.gas_constant, cv: constants.cv }
    }
}

impl Eos for IdealGas {
    fn max_density(&self) -> f64 {
        f64::INFINITY
    }

    #[inline(always)]
    fn response<V: Precise>(&self, rho: V, t: V) -> Response<V> {
        let rt = t * self.r;
        Response { pressure: rho * rt, dp_drho: rt, dp_dt_over_rho: V::splat(self.r), cv: V::splat(self.cv) }
    }

    #[inline(always)]
    fn energy<V: Precise>(&self, _rho: V, t: V) -> V {
        t * self.cv
    }

    fn entropy(&self, rho: f64, t: f64) -> f64 {
        self.cv * t.ln() - self.r * rho.ln()
    }

    #[inline(always)]
    fn temperature<V: Precise>(&self, _rho: V, e: V) -> V {
        e * (1.0 / self.cv)
    }
}
