//! The flat liquid–vapour interface in equilibrium: ½κρ′² = Δω(ρ).

use super::{Fluid, Saturation, State};

/// The spacing of the table in s, where the liquid fraction is 1/(1 + e⁻ˢ).
const STEP: f64 = 1.0 / 256.0;
/// How far in s the table reaches. Beyond, Δω drowns in round-off and the tails are exponential.
const REACH: f64 = 9.0;

#[derive(Clone, Debug)]
pub struct Interface {
    pub phases: Saturation,
    /// σ = ∫κρ′² dx
    pub tension: f64,
    /// The density jump over the steepest slope.
    pub width: f64,
    /// The decay length of the profile in the vapour.
    pub tail: f64,
    /// The distance into the liquid at each s of the table. It is zero at the mean density.
    distances: Vec<f64>,
    first_s: f64,
}

fn logistic(s: f64) -> f64 {
    1.0 / (1.0 + (-s).exp())
}

impl Fluid {
    /// The slope of the density where a flat interface passes through `state`; 0 outside the dome.
    pub fn interface_slope(&self, state: &State, capillarity: f64) -> f64 {
        let (State { density, temperature, .. }, whole) = (*state, self.unflattened());
        let phases = self.saturated_densities(temperature);
        let Some([vapour, liquid]) = phases.filter(|phases| phases[0] < density && density < phases[1]) else {
            return 0.0;
        };
        // Δω is the height of the free energy above the common tangent.
        let [low, here, high] = [vapour, density, liquid].map(|density| {
            let state = State::at_rest(density, temperature);
            density * (whole.energy(&state) - temperature * whole.entropy(&state))
        });
        let excess = here - low - (high - low) * (density - vapour) / (liquid - vapour);
        (2.0 * self.flattening_factor() * excess.max(0.0) / capillarity).sqrt()
    }
}

impl Interface {
    /// The interface at `temperature`; none from the critical temperature on, or in an equilibrium mixture.
    pub fn new(fluid: &Fluid, temperature: f64, capillarity: f64) -> Option<Self> {
        // Flattening scales Δω by φ, which is to scale κ by 1/φ and then the tension by φ.
        let factor = Some(fluid.flattening_factor()).filter(|&factor| factor > 0.0)?;
        let (fluid, capillarity) = (fluid.unflattened(), capillarity / factor);
        let phases = fluid.saturation(temperature)?;
        let jump = phases.liquid.density - phases.vapour.density;
        let potential = fluid.chemical_potential(&phases.vapour);
        let barrier = |density: f64| fluid.flattening?.barrier_height(density, &phases);
        let below = ((REACH + (phases.liquid.density / phases.vapour.density).ln()) / STEP) as usize;
        let first_s = -(below as f64) * STEP;
        let (mut distances, mut tension, mut steepest) = (vec![0.0], 0.0, 0.0_f64);
        for i in 0..below + (REACH / STEP) as usize {
            let fraction = logistic(first_s + (i as f64 + 0.5) * STEP);
            let state = State::at_rest(phases.vapour.density + jump * fraction, temperature);
            let excess_grand_potential = barrier(state.density).unwrap_or_else(|| {
                state.density * (fluid.chemical_potential(&state) - potential)
                    - (fluid.pressure(&state) - phases.pressure)
            });
            let slope = (2.0 * excess_grand_potential.abs().max(f64::MIN_POSITIVE) / capillarity).sqrt();
            let rise = jump * fraction * (1.0 - fraction) * STEP;
            distances.push(distances[i] + rise / slope);
            tension += capillarity * slope * rise;
            steepest = steepest.max(slope);
        }
        let middle = distances[below];
        distances.iter_mut().for_each(|distance| *distance -= middle);
        let tail = match barrier(phases.vapour.density) {
            Some(_) => 0.25 * jump / steepest,
            None => (capillarity * phases.vapour.density / fluid.response(&phases.vapour).dp_drho).sqrt(),
        };
        Some(Self { phases, tension: factor * tension, width: jump / steepest, tail, distances, first_s })
    }

    /// (ρ − ρ_v)/(ρ_l − ρ_v) at `distance` into the liquid.
    pub fn liquid_fraction(&self, distance: f64) -> f64 {
        let i = self.distances.partition_point(|&x| x < distance).clamp(1, self.distances.len() - 1) - 1;
        let within = (distance - self.distances[i]) / (self.distances[i + 1] - self.distances[i]);
        logistic(self.first_s + (i as f64 + within) * STEP)
    }
}
