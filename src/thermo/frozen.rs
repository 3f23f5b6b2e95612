//! A mixture whose phases exchange no heat, so that its vapour does not condense when it is squeezed.

use super::{Fluid, Saturation};
use crate::simd::{Real, ramp};

/// The least share of vapour that a mixture's stiffness counts with.
const LEAST_VOID: f64 = 0.01;
/// The share of vapour below which a cell is as good as liquid, and the share of a saturated vapour's P/ρT above which
/// it is as good as vapour.
const NEARLY_LIQUID: f64 = 0.03;
const NEARLY_VAPOUR: f64 = 0.97;

/// The two phases, as they are at the liquid's own temperature.
#[derive(Clone, Copy, Debug)]
pub struct Frozen {
    /// Of the vapour and of the liquid.
    densities: [f64; 2],
    /// Of the vapour: P/ρc² and P/ρT.
    softness: f64,
    gas_constant: f64,
    /// 1/ρc² of the liquid.
    compliance: f64,
}

impl Frozen {
    pub fn new(fluid: &Fluid, &Saturation { vapour, liquid, pressure, .. }: &Saturation) -> Self {
        let [soft, stiff] = [vapour, liquid].map(|phase| phase.density * fluid.sound_speed_squared(&phase));
        Self {
            densities: [vapour.density, liquid.density],
            softness: pressure / soft,
            gas_constant: pressure / (vapour.density * vapour.temperature),
            compliance: 1.0 / stiff,
        }
    }

    /// The same with velocities counted in `unit`.
    pub(super) fn in_velocity_unit(self, unit: f64) -> Self {
        Self { gas_constant: self.gas_constant / (unit * unit), compliance: self.compliance * unit * unit, ..self }
    }

    /// ρc² by Wood's rule, where the vapour has this `pressure`.
    #[inline(always)]
    pub fn stiffness<V: Real>(&self, density: V, pressure: V) -> V {
        let void = (-ramp(density, self.densities) + 1.0).max(V::splat(LEAST_VOID));
        pressure / (-void + 1.0).fma(pressure * self.compliance, void * self.softness)
    }

    /// Positive where a state is far enough from both phases to be a mixture, if it lies in the dome.
    #[inline(always)]
    pub fn between_phases<V: Real>(&self, density: V, temperature: V, pressure: V) -> V {
        let [vapour, liquid] = self.densities;
        let thinner = -density + (liquid - NEARLY_LIQUID * (liquid - vapour));
        thinner.min(density * temperature * (NEARLY_VAPOUR * self.gas_constant) - pressure)
    }
}
