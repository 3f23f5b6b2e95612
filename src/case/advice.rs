//! A case's dimensionless numbers, and warnings of what is under-resolved or outside the stable range.

use super::regions::Shape;
use super::{Case, Plan, tension};
use crate::scheme::CollisionKind;
use crate::thermo::{Interface, State};

// The edges of the range measured in `docs/model.md`.
/// Without the upwind flux.
const HIGHEST_MACH: f64 = 3.0;
const HIGHEST_LIQUID_MACH: f64 = 0.5;
const HIGHEST_SHOCK_MACH_ON_A_DROP: f64 = 10.0;
const LOWEST_REDUCED_TEMPERATURE: f64 = 0.3;

/// A planar shock on its way to a drop.
#[derive(Clone, Copy, Debug)]
pub struct Impact {
    pub mach: f64,
    /// When it touches the drop.
    pub time: f64,
    /// The paper's t₀ = (2R c_v)/(u_s c_l) √(ρ_l/ρ_v).
    pub time_scale: f64,
    pub diameter: f64,
    /// The shock's axis, and the state behind it.
    pub axis: usize,
    pub stream: State,
    /// The stream's speed past the drop.
    pub slip: f64,
    /// D/u √(ρ_l/ρ), with the stream's u and ρ: the unit of t*.
    pub breakup_time: f64,
    /// The drop's mass over its frontal area.
    pub mass_per_area: f64,
}

/// What characterises a case.
pub struct Numbers {
    /// The highest |u|/c_s at the start.
    pub mach: f64,
    /// The diameter of the first round layer or solid, or else the shortest side of the domain.
    pub length: f64,
    /// The largest difference in velocity.
    pub speed: f64,
    /// The density and the speed in Re and We: that one and the fastest fluid's, or those with which a shock's stream meets its drop.
    pub stream: [f64; 2],
    pub reynolds: Option<f64>,
    pub weber: Option<f64>,
    /// μ/√(ρ_l σ L)
    pub ohnesorge: Option<f64>,
    /// Where liquid and vapour meet, at the coldest initial temperature.
    pub interface: Option<Interface>,
}

impl Case {
    fn first_round(&self) -> Option<([f64; 3], f64, Option<State>)> {
        self.layers.iter().find_map(|layer| match *layer.shape.as_ref()? {
            Shape::Round { centre, radius, .. } => Some((centre, radius, layer.uniform())),
            _ => None,
        })
    }

    pub fn impact(&self) -> Option<Impact> {
        let shock = self.layers.iter().find_map(|layer| layer.shock)?;
        let (centre, radius, drop) = self.first_round()?;
        let (drop, shock_speed) = (drop?, shock.mach * self.fluid.sound_speed(&shock.ahead));
        let gap = shock.gap_to(centre, radius);
        let slip = (shock.behind.velocity[shock.axis] - drop.velocity[shock.axis]).abs();
        let round_in = self.layers.iter().find_map(|layer| match *layer.shape.as_ref()? {
            Shape::Round { counted, .. } => Some(counted.iter().filter(|&&counted| counted).count()),
            _ => None,
        })? + usize::from(self.domain.axisymmetric);
        Some(Impact {
            axis: shock.axis,
            stream: shock.behind,
            slip,
            breakup_time: 2.0 * radius / slip * (drop.density / shock.behind.density).sqrt(),
            mass_per_area: drop.density * 2.0 * radius * [1.0, 1.0, std::f64::consts::FRAC_PI_4, 2.0 / 3.0][round_in],
            mach: shock.mach,
            time: gap
                / (shock_speed + shock.direction * (shock.ahead.velocity[shock.axis] - drop.velocity[shock.axis])),
            time_scale: 2.0 * radius / (shock.mach * self.fluid.sound_speed(&drop))
                * (drop.density / shock.ahead.density).sqrt(),
            diameter: 2.0 * radius,
        })
    }

    /// The coldest of `states`, if they include both phases or an unstable one.
    pub(super) fn two_phase<'a>(&self, states: &'a [State]) -> Option<&'a State> {
        let cold = states.iter().filter(|state| self.fluid.spinodals(state.temperature).is_some());
        let dense = |state: &State| state.density > self.fluid.critical_density();
        let both = cold.clone().any(dense) && cold.clone().any(|state| !dense(state));
        let mixed = both || states.iter().any(|state| self.fluid.response(state).dp_drho < 0.0);
        cold.filter(|_| mixed).min_by(|a, b| a.temperature.total_cmp(&b.temperature))
    }

    /// That of the coldest of `states`, if a liquid meets a gas among them. A start file's is that of its tension.
    fn interface_temperature(&self, states: &[State]) -> Option<f64> {
        let has_gas = states.iter().any(|state| state.density < self.fluid.critical_density());
        let liquids = states.iter().filter(|state| has_gas && tension::is_liquid(&self.fluid, state));
        let coldest = self.two_phase(states).or(liquids.min_by(|a, b| a.temperature.total_cmp(&b.temperature)))?;
        Some(self.tension_temperature().filter(|_| self.starts_from_file()).unwrap_or(coldest.temperature))
    }

    /// The highest Mach number on the grid among those of `states` that are stable.
    fn highest_mach(&self, states: &[State]) -> f64 {
        let stable = states.iter().filter(|state| self.fluid.response(state).dp_drho > 0.0);
        stable.map(|state| self.length_on_grid(state.velocity) / self.fluid.sound_speed(state)).fold(0.0, f64::max)
    }

    pub fn numbers(&self, plan: &Plan) -> Numbers {
        let velocities = self.velocities(plan);
        let distance = |a: &[f64; 3], b: &[f64; 3]| (0..3).map(|c| (a[c] - b[c]).powi(2)).sum::<f64>().sqrt();
        let speed = velocities.iter().flat_map(|a| velocities.iter().map(move |b| distance(a, b))).fold(0.0, f64::max);
        let fastest = plan.initial.iter().max_by(|a, b| a.speed().total_cmp(&b.speed())).copied().unwrap_or_default();
        let (stream, slip) = self.impact().map_or((fastest, speed), |impact| (impact.stream, impact.slip));
        let shortest = (0..3).filter(|&a| self.varying()[a]).map(|a| self.domain.size()[a]).reduce(f64::min);
        let body = self
            .solids
            .iter()
            .find_map(|solid| if let Shape::Round { radius, .. } = solid.shape { Some(radius) } else { None });
        let length = self
            .first_round()
            .map(|round| round.1)
            .or(body)
            .map(|radius| 2.0 * radius)
            .or(shortest)
            .unwrap_or(self.domain.spacing);
        let capillarity = self.transport.capillarity;
        let interface = self
            .interface_temperature(&plan.initial)
            .filter(|_| capillarity > 0.0)
            .and_then(|temperature| Interface::new(&self.fluid, temperature, capillarity));
        let top_speed = velocities.iter().map(|velocity| distance(velocity, &[0.0; 3])).fold(0.0, f64::max);
        let is_pure = |state: &State| self.fluid.response(state).dp_drho > 0.0 && !self.fluid.is_flattened_at(state);
        Numbers {
            mach: (plan.initial.iter().filter(|state| is_pure(state)).map(|state| (state.speed(), state)))
                .chain([(top_speed, &fastest)])
                .map(|(speed, state)| if speed > 0.0 { speed / self.fluid.sound_speed(state) } else { 0.0 })
                .fold(0.0, f64::max),
            stream: [stream.density, slip],
            length,
            speed,
            reynolds: Some(self.transport_at(&stream)[0])
                .filter(|&mu| mu > 0.0)
                .map(|mu| stream.density * slip * length / mu),
            weber: interface.as_ref().map(|interface| stream.density * slip * slip * length / interface.tension),
            ohnesorge: interface.as_ref().map(|Interface { phases, tension, .. }| {
                self.transport_at(&phases.liquid)[0] / (phases.liquid.density * tension * length).sqrt()
            }),
            interface,
        }
    }

    /// What the user should know before the run starts.
    pub fn warnings(&self, plan: &Plan) -> Vec<String> {
        let (numbers, fluid, dx) = (self.numbers(plan), &self.fluid, self.domain.spacing);
        let (mach, mut warnings) = (self.highest_mach(&plan.reached), vec![]);
        let mut warn_if = |condition: bool, text: String| warnings.extend(condition.then_some(text));
        let (limit, upwinds) = (plan.limits[0], self.upwinds_jumps());
        warn_if(
            plan.time_step > 1.25 * limit.safe,
            format!(
                "the step {:.3e} may be unstable: {} suggests {:.3e} for the states that the flow will reach",
                plan.time_step, limit.name, limit.safe
            ),
        );
        warn_if(
            mach > HIGHEST_MACH && !upwinds,
            format!(
                "the flow reaches Mach {mach:.1}, outside the measured stable range, which ends at {HIGHEST_MACH} without \
                 the default collision and its shock capturing"
            ),
        );
        let is_liquid = |state: &State| tension::is_liquid(fluid, state) && !fluid.is_flattened_at(state);
        let liquid = self.highest_mach(&plan.initial.iter().copied().filter(is_liquid).collect::<Vec<_>>());
        warn_if(
            liquid > HIGHEST_LIQUID_MACH && (self.has_interfaces() || !upwinds),
            format!(
                "a liquid at Mach {liquid:.2} is outside the measured stable range, which ends at {HIGHEST_LIQUID_MACH}"
            ),
        );
        let shock = self.impact().map_or(0.0, |impact| impact.mach);
        warn_if(
            shock > HIGHEST_SHOCK_MACH_ON_A_DROP && (self.has_interfaces() || !upwinds),
            format!(
                "a Mach {shock} shock on a drop is outside the measured stable range, which ends at {HIGHEST_SHOCK_MACH_ON_A_DROP}"
            ),
        );
        warn_if(
            self.shock_capturing.is_none() && self.layers.iter().any(|layer| layer.shock.is_some()),
            "the shock will ring without scheme.artificial_viscosity, unless the grid resolves its viscous thickness"
                .into(),
        );
        warn_if(
            self.layers.iter().any(|layer| layer.shock.is_some_and(|shock| self.periodic()[shock.axis])),
            "the shock runs along a periodic axis, so a rarefaction will start where that axis wraps around: give it faces \
             in [boundary], such as \"far-field\""
                .into(),
        );
        warn_if(
            self.transport.capillarity == 0.0 && fluid.flattening_factor() > 0.0 && self.two_phase(&plan.initial).is_some(),
            "liquid meets vapour with no capillarity, so the interface is under-resolved on any grid: give transport.capillarity".into(),
        );
        if let Some(interface @ Interface { phases, width, tail, .. }) = &numbers.interface {
            let factor = tension::refinement_needed(fluid, interface, dx);
            warn_if(
                factor > 1.0,
                format!(
                    "the interface is under-resolved: it is {:.1} cells wide and its vapour tail {:.2}. Refine the grid {factor:.1} times, \
                     or raise the capillarity {:.1} times",
                    width / dx,
                    tail / dx,
                    factor * factor
                ),
            );
            warn_if(
                numbers.length < 4.0 * width,
                "the drop or domain is under four interface widths across, so it may dissolve".into(),
            );
            let reduced = phases.liquid.temperature / fluid.constants.critical_temperature;
            warn_if(
                reduced < LOWEST_REDUCED_TEMPERATURE * (1.0 - 1e-9),
                format!(
                    "an interface at {reduced:.2} T_c is outside the measured stable range, which ends at {LOWEST_REDUCED_TEMPERATURE}"
                ),
            );
        }
        warnings.extend(self.wall_warnings(plan, &numbers));
        warnings.extend(self.face_warnings(plan));
        warnings.extend(self.solid_warnings());
        warnings.extend(self.drop_warnings().chain(self.probe_warning()).chain(self.averages_warning()));
        warnings.extend(self.precision_warning(plan, &numbers));
        warnings.extend(self.initial_thin_contact().map(|position| self.thin_contact_warning(position)));
        warnings.extend(plan.initial.iter().find_map(|state| fluid.extrapolation(state)));
        if self.collision == CollisionKind::Bgk {
            warnings.extend(
                self.bgk_instability(plan, mach)
                    .map(|cause| format!("bgk is outside its stable range: {cause}; use collision = \"regularized\"")),
            );
        }
        warnings
    }

    /// Why the paper's collision is likely to fail on this case, if it is.
    fn bgk_instability(&self, plan: &Plan, mach: f64) -> Option<String> {
        let times =
            plan.reached.iter().map(|state| self.transport.viscosity / (self.fluid.pressure(state) * plan.time_step));
        let (shortest, longest) =
            times.fold((f64::INFINITY, 0.0_f64), |(low, high), tau| (low.min(tau), high.max(tau)));
        if shortest < 0.0 {
            Some("the pressure, and with it the relaxation time, turns negative".into())
        } else if mach > 1.5 || (mach > 0.15 && shortest < 0.25) {
            Some(format!("the relaxation time is {shortest:.2e} steps at Mach {mach:.2}"))
        } else if mach > 0.01 && longest > 1.5 {
            Some(format!("the relaxation time is {longest:.2} steps in a moving fluid"))
        } else if mach > 0.05 && self.fluid.constants.cv > 20.0 * self.fluid.constants.gas_constant {
            Some("c_v is large and the fluid moves".into())
        } else {
            None
        }
    }
}
