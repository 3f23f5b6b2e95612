//! Carnahan and Starling's hard spheres with van der Waals attraction:
//! P = ρRT Z − aρ², Z = (1 + η + η² − η³)/(1 − η)³, η = bρ/4, e = c_v T − aρ.

use super::{Constants, Eos, Formula, Response};
use crate::simd::Precise;

#[derive(Clone, Copy, Debug)]
pub struct CarnahanStarling {
    r: f64,
    cv: f64,
    a: f64,
    /// b/4, the volume of the spheres per unit mass.
    sphere_volume: f64,
}

impl Formula for CarnahanStarling {
    const CRITICAL_COMPRESSIBILITY: f64 = 0.358_956_205_778_116_2;

    fn new(constants: &Constants) -> Self {
        let (a, b) = constants.attraction_and_covolume(0.496_388_057_729_409_9, 0.187_294_566_946_733_04);
        Self { r: constants.gas_constant, cv: constants.cv, a, sphere_volume: b / 4.0 }
    }
}

impl Eos for CarnahanStarling {
    fn max_density(&self) -> f64 {
        1.0 / self.sphere_volume
    }

    #[inline(always)]
    fn response<V: Precise>(&self, rho: V, t: V) -> Response<V> {
        let eta = rho * self.sphere_volume;
        let crowding = (-eta + 1.0).recip();
        let cubed = crowding * crowding * crowding;
        let z = (((-eta + 1.0) * eta + 1.0) * eta + 1.0) * cubed;
        // d(ηZ)/dη
        let stiffness = ((((eta - 4.0) * eta + 4.0) * eta + 4.0) * eta + 1.0) * cubed * crowding;
        Response {
            pressure: rho * (t * self.r * z - rho * self.a),
            dp_drho: t * self.r * stiffness - rho * (2.0 * self.a),
            dp_dt_over_rho: z * self.r,
            cv: V::splat(self.cv),
        }
    }

    #[inline(always)]
    fn energy<V: Precise>(&self, rho: V, t: V) -> V {
        t * self.cv - rho * self.a
    }

    fn entropy(&self, rho: f64, t: f64) -> f64 {
        let eta = rho * self.sphere_volume;
        self.cv * t.ln() - self.r * (rho.ln() + eta * (4.0 - 3.0 * eta) / (1.0 - eta).powi(2))
    }

    #[inline(always)]
    fn temperature<V: Precise>(&self, rho: V, e: V) -> V {
        (e + rho * self.a) * (1.0 / self.cv)
    }
}
