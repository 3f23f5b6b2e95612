//! Where single precision is too coarse for a case.
//!
//! A step forms each cell anew from populations of the size of P/ρ and 1, so in f32 it loses changes below about 10⁻⁸ of those.

use super::advice::Numbers;
use super::{Case, Plan};
use crate::simd::Precision;
use crate::thermo::State;

/// The least disturbance, as a Mach number or a relative change of density.
const FAINTEST: f64 = 0.02;
/// The least change of a velocity in one step, in cells a step, that is kept to a few per cent.
const SMALLEST_CHANGE: f64 = 1e-7;
/// The least P/ρc².
const STIFFEST: f64 = 1e-3;

impl Case {
    /// A warning with the first reason why f32 will not do, if the case asks for it.
    pub(super) fn precision_warning(&self, plan: &Plan, numbers: &Numbers) -> Option<String> {
        let (fluid, states) = (&self.fluid, &plan.initial);
        let spread = |of: &dyn Fn(&State) -> f64| {
            states.iter().flat_map(|a| states.iter().map(move |b| of(a) - of(b))).fold(0.0, f64::max)
        };
        let stiffness = |state: &State| state.density * fluid.sound_speed_squared(state).abs();
        let softest = states.iter().map(stiffness).fold(f64::INFINITY, f64::min);
        let sound = (softest / states[0].density).sqrt();
        // Against a wall, the whole speed counts.
        let is_bounded = !self.solids.is_empty() || self.periodic() != [true; 3];
        let motion = (numbers.speed / sound).max(if is_bounded { numbers.mach } else { 0.0 });
        let disturbance =
            motion.max(spread(&|state| state.density.ln())).max(spread(&|state| fluid.pressure(state)) / softest);

        let (unit, [viscosity, conductivity]) = (self.units(plan.time_step).velocity(), self.transport_at(&states[0]));
        let diffusivity = viscosity.max(conductivity / fluid.cp(&states[0])) / states[0].density;
        let fading = diffusivity * plan.time_step * (std::f64::consts::TAU / numbers.length).powi(2);
        let pushed = crate::geometry::length(self.transport.acceleration) * plan.time_step / unit;
        let highest = states.iter().map(|state| fluid.pressure(state).abs()).fold(0.0, f64::max);
        let hardest = states.iter().map(stiffness).fold(0.0, f64::max);
        let reason = if disturbance > 0.0 && disturbance < FAINTEST {
            format!(
                "the flow is slow or its waves are weak, at a Mach number or an amplitude of {disturbance:.1e}, where it needs {FAINTEST}"
            )
        } else if pushed > 0.0 && pushed < SMALLEST_CHANGE {
            "what the body force does in one step is lost in its round-off".into()
        } else if fading * plan.steps as f64 > 0.1
            && disturbance > 0.0
            && fading * disturbance * sound / unit < SMALLEST_CHANGE
        {
            "what viscosity and conduction do in one step is lost in its round-off".into()
        } else if highest < STIFFEST * hardest {
            format!("the liquid is so stiff that its pressure will be off by about {:.1e}", 1e-6 * hardest)
        } else {
            return None;
        };
        (self.precision == Precision::Single)
            .then(|| format!("f32 is too coarse for this case: {reason}; use scheme.precision = \"f64\""))
    }
}
