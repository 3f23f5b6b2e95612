//! What an equation of state must provide.

use crate::simd::Precise;

/// The constants that every equation of state is built from, in any consistent units.
#[derive(Clone, Copy, Debug)]
pub struct Constants {
    /// The specific gas constant R.
    pub gas_constant: f64,
    /// c_v of the dilute gas; where that varies, at the lowest published temperature.
    pub cv: f64,
    pub critical_temperature: f64,
    pub critical_pressure: f64,
    pub acentric_factor: f64,
}

impl Constants {
    /// The attraction a = Ω_a R²T_c²/P_c and the covolume b = Ω_b RT_c/P_c.
    pub fn attraction_and_covolume(&self, omega_a: f64, omega_b: f64) -> (f64, f64) {
        let rt = self.gas_constant * self.critical_temperature;
        (omega_a * rt * rt / self.critical_pressure, omega_b * rt / self.critical_pressure)
    }
}

/// The pressure and the first derivatives at one state.
#[derive(Clone, Copy, Debug)]
pub struct Response<V> {
    pub pressure: V,
    /// (∂P/∂ρ)_T
    pub dp_drho: V,
    /// (∂P/∂T)_ρ / ρ, which is R in an ideal gas.
    pub dp_dt_over_rho: V,
    /// (∂e/∂T)_ρ
    pub cv: V,
}

impl<V: Precise> Response<V> {
    /// c_s² = (∂P/∂ρ)_T + T (∂P/∂T)² / (ρ² c_v)
    #[inline(always)]
    pub fn sound_speed_squared(&self, temperature: V) -> V {
        self.dp_drho + temperature * self.dp_dt_over_rho * self.dp_dt_over_rho * self.cv.recip()
    }
}

/// What the flow needs of a state that is given by its density and energy.
#[derive(Clone, Copy, Debug)]
pub struct Mechanical<V> {
    pub temperature: V,
    pub pressure: V,
    pub sound_speed_squared: V,
}

impl<V: Precise> Mechanical<V> {
    #[inline(always)]
    pub fn new(temperature: V, response: &Response<V>) -> Self {
        Self {
            temperature,
            pressure: response.pressure,
            sound_speed_squared: response.sound_speed_squared(temperature),
        }
    }
}

/// An equation of state that is a formula in a few [`Constants`].
pub trait Formula: Eos {
    /// P_c / (ρ_c R T_c), which ties the critical density to the gas constant.
    const CRITICAL_COMPRESSIBILITY: f64;

    fn new(constants: &Constants) -> Self;
}

/// An equation of state. The generic methods run inside vector kernels: mark them
/// `#[inline(always)]`, and let no lane's result depend on another's.
pub trait Eos: Copy + Sync {
    /// Whether an isotherm has one true loop inside the dome. If not, a barrier stands in for it.
    const HOLDS_IN_THE_DOME: bool = true;

    /// The density at which the pressure diverges, or the table ends.
    fn max_density(&self) -> f64;

    fn response<V: Precise>(&self, density: V, temperature: V) -> Response<V>;

    /// The specific internal energy e.
    fn energy<V: Precise>(&self, density: V, temperature: V) -> V;

    /// The specific entropy s, up to a constant.
    fn entropy(&self, density: f64, temperature: f64) -> f64;

    /// c_v and (∂P/∂T)/ρ, well enough for a sensor: ρT ds = ρc_v dT − T (∂P/∂T)/ρ dρ.
    #[inline(always)]
    fn entropy_slopes<V: Precise>(&self, density: V, temperature: V) -> [V; 2] {
        let response = self.response(density, temperature);
        [response.cv, response.dp_dt_over_rho]
    }

    /// The state with a density, given with its reciprocal, and the specific `energy`.
    #[inline(always)]
    fn at_energy<V: Precise>(&self, [density, _]: [V; 2], energy: V) -> Mechanical<V> {
        let (temperature, response) = self.invert(density, energy);
        Mechanical::new(temperature, &response)
    }

    /// [`Self::temperature`], and the response there.
    #[inline(always)]
    fn invert<V: Precise>(&self, density: V, energy: V) -> (V, Response<V>) {
        let temperature = self.temperature(density, energy);
        (temperature, self.response(density, temperature))
    }

    /// Inverts [`Self::energy`]. Where no temperature gives that energy, the result is not positive.
    ///
    /// The default is Newton's method with a fixed count, so that a cell's result does not depend
    /// on the cells that share its vector. Override it where a closed form exists.
    #[inline(always)]
    fn temperature<V: Precise>(&self, density: V, energy: V) -> V {
        let (mut temperature, mut step) = (V::splat(1.0), V::zero());
        for _ in 0..12 {
            step = (energy - self.energy(density, temperature)) / self.response(density, temperature).cv;
            temperature = (temperature + step).max(temperature * 0.1);
        }
        (temperature * 1e-9 - step.abs()).if_positive(temperature, V::zero())
    }
}
