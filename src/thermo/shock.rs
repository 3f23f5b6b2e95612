//! The Rankine–Hugoniot jump conditions.

use super::roots::bisect;
use super::{Fluid, State};

impl Fluid {
    /// The state at rest with `density` whose energy satisfies Hugoniot's relation,
    /// e − e₀ = ½(P + P₀)(v₀ − v), for the trial `pressure`.
    fn on_hugoniot(&self, ahead: &State, density: f64, pressure: f64) -> State {
        let work = 0.5 * (pressure + self.pressure(ahead)) * (1.0 / ahead.density - 1.0 / density);
        State::at_rest(density, self.temperature_at_energy(density, self.energy(ahead) + work))
    }

    /// The state behind a compression shock that runs into `ahead` along the unit vector `normal`,
    /// at `mach` times its sound speed.
    pub fn behind_shock(&self, ahead: &State, mach: f64, normal: [f64; 3]) -> Option<State> {
        let mass_flux = ahead.density * mach * self.sound_speed(ahead);
        let volume = 1.0 / ahead.density;
        // Along Rayleigh's line, by the fraction of the volume that is lost.
        let on_rayleigh = |lost: f64| {
            let pressure = self.pressure(ahead) + mass_flux * mass_flux * volume * lost;
            let state = self.on_hugoniot(ahead, ahead.density / (1.0 - lost), pressure);
            (state, self.pressure(&state) > pressure)
        };
        let most = 1.0 - ahead.density / self.max_density();
        // Where Γ < 0 the line can meet the Hugoniot several times; the shock ends at the first.
        let scan = |i: u32| most * f64::from(i) / 1000.0;
        let first = (1..1000).find(|&i| on_rayleigh(scan(i)).1)?;
        let lost = bisect(scan(first - 1), scan(first), |lost| on_rayleigh(lost).1);
        let velocity = [0, 1, 2].map(|a| ahead.velocity[a] + normal[a] * mass_flux * volume * lost);
        Some(State { velocity, ..on_rayleigh(lost).0 }).filter(|state| self.admits(state))
    }

    /// The state at `pressure` on the Hugoniot through `ahead`, near the density `guess`.
    /// A compression may leap over the spinodal, as when it liquefies a heavy vapour; an expansion ends there.
    pub(super) fn hugoniot(&self, ahead: &State, pressure: f64, guess: f64) -> Option<State> {
        self.hugoniot_by_newton(ahead, pressure, guess).or_else(|| {
            let at = |density: f64| self.on_hugoniot(ahead, density, pressure);
            let state = if pressure > self.pressure(ahead) {
                at(bisect(guess, self.max_density(), |density| self.pressure(&at(density)) > pressure))
            } else {
                // An equilibrium mixture has no spinodal, but a kink that Newton's method may circle.
                let below = |density: f64| self.pressure(&at(density)) < pressure;
                let mut thinner = (1..40).map(|i| guess * 0.7f64.powi(i)).filter(|_| self.flattening_factor() == 0.0);
                at(bisect(thinner.find(|&density| below(density))?, guess, |density| !below(density)))
            };
            self.admits(&state).then_some(state)
        })
    }

    /// None if the way there leaves the range in which sound propagates.
    fn hugoniot_by_newton(&self, ahead: &State, pressure: f64, guess: f64) -> Option<State> {
        let mean_pressure = 0.5 * (pressure + self.pressure(ahead));
        let mut density = guess;
        for _ in 0..60 {
            let state = self.on_hugoniot(ahead, density, pressure);
            let response = self.response(&state);
            let squared = response.sound_speed_squared(state.temperature);
            if !(self.admits(&state) && squared > 0.0) {
                return None;
            }
            let gruneisen = response.dp_dt_over_rho / response.cv;
            let slope = squared + gruneisen * (mean_pressure - response.pressure) / density;
            let step = (pressure - response.pressure) / slope.max(1e-3 * squared);
            density += step.clamp(-0.3 * density, 0.3 * density.min(self.max_density() - density));
            if step.abs() < 1e-9 * density {
                return Some(self.on_hugoniot(ahead, density, pressure));
            }
        }
        None
    }
}
