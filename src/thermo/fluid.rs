//! A fluid chosen at run time, and the scalar properties that follow from its equation of state.

use super::dome::Dome;
use super::flattening::Flattening;
use super::roots::{bisect, newton};
use super::{Constants, Eos, Formula, Frozen, Reference, Response, Saturation, Substance};
use crate::simd::Precise;
use std::sync::OnceLock;

/// Declares the equations of state that are formulas: a variant, its type and its name in a case file.
macro_rules! equations {
    ($d:tt $($variant:ident in $module:ident as $name:literal),*) => {
        /// Which formula.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Equation {
            $($variant),*
        }

        /// An equation of state with its constants.
        #[derive(Clone, Copy, Debug)]
        pub enum Model {
            $($variant(super::$module::$variant),)*
            Reference(Reference),
        }

        impl Model {
            fn name(&self) -> &'static str {
                match self {
                    $(Self::$variant(_) => $name,)*
                    Self::Reference(_) => "reference",
                }
            }

            fn critical_compressibility(&self) -> f64 {
                match self {
                    $(Self::$variant(_) => Equation::$variant.critical_compressibility(),)*
                    Self::Reference(reference) => reference.substance.critical_compressibility(),
                }
            }

            /// The same equation with other `constants`.
            fn with(&self, constants: &Constants) -> Self {
                match self {
                    $(Self::$variant(_) => Equation::$variant.with(constants),)*
                    Self::Reference(reference) => Self::Reference(reference.with(constants)),
                }
            }
        }

        impl Equation {
            pub const NAMED: &[(&str, Self)] = &[$(($name, Self::$variant)),*];

            pub fn critical_compressibility(self) -> f64 {
                match self {
                    $(Self::$variant => super::$module::$variant::CRITICAL_COMPRESSIBILITY),*
                }
            }

            fn with(self, constants: &Constants) -> Model {
                match self {
                    $(Self::$variant => Model::$variant(Formula::new(constants))),*
                }
            }
        }

        /// Evaluates `$body` with `$eos` bound to the concrete [`Eos`] of a [`Fluid`].
        macro_rules! dispatch_eos {
            ($d fluid:expr, $d eos:ident => $d body:expr) => {
                match $d fluid.model {
                    $($crate::thermo::Model::$variant(pure) => {
                        let $d eos = $crate::thermo::Flattened { pure, flattening: $d fluid.flattening };
                        $d body
                    })*
                    $crate::thermo::Model::Reference(pure) => {
                        let $d eos = $crate::thermo::Flattened { pure, flattening: $d fluid.flattening };
                        $d body
                    }
                }
            };
        }

        pub(crate) use dispatch_eos as with_eos;
    };
}

equations!($
    VanDerWaals in van_der_waals as "van-der-waals",
    PengRobinson in peng_robinson as "peng-robinson",
    CarnahanStarling in carnahan_starling as "carnahan-starling",
    IdealGas in ideal_gas as "ideal-gas"
);

/// The state of a parcel of fluid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    pub density: f64,
    pub temperature: f64,
    pub velocity: [f64; 3],
}

impl State {
    pub fn at_rest(density: f64, temperature: f64) -> Self {
        Self { density, temperature, velocity: [0.0; 3] }
    }

    /// How far it lies from `other`, in relative terms, with this `speed` as the scale of velocities.
    pub fn departure_from(&self, other: &Self, speed: f64) -> f64 {
        let slip = (0..3).map(|a| (self.velocity[a] - other.velocity[a]).abs()).sum::<f64>() / speed;
        slip + (self.density / other.density - 1.0).abs() + (self.temperature / other.temperature - 1.0).abs()
    }

    pub fn speed(&self) -> f64 {
        self.velocity.iter().map(|u| u * u).sum::<f64>().sqrt()
    }
}

/// What a fluid shares with its copies in other units: the table of its dome, made when first needed.
#[derive(Debug)]
struct Shared {
    /// Those of the table's units.
    constants: Constants,
    dome: OnceLock<Option<Dome>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Fluid {
    pub constants: Constants,
    pub model: Model,
    pub flattening: Option<Flattening>,
    shared: &'static Shared,
}

impl Fluid {
    pub fn new(equation: Equation, constants: Constants) -> Self {
        Self::of(equation.with(&constants), constants)
    }

    fn of(model: Model, constants: Constants) -> Self {
        let shared = Box::leak(Box::new(Shared { constants, dome: OnceLock::new() }));
        Self { constants, model, flattening: None, shared }
    }

    /// `substance` by its reference equation, in SI or in `reduced` units, with the equilibrium mixture
    /// in its dome. Or why that equation cannot be tabulated.
    pub fn reference(substance: &'static Substance, reduced: bool) -> Result<Self, String> {
        let [gas_constant, critical_temperature, critical_pressure] = if reduced {
            [1.0 / substance.critical_compressibility(), 1.0, 1.0]
        } else {
            [substance.gas_constant, substance.critical_temperature, substance.critical_pressure]
        };
        let (cv, acentric_factor) =
            (gas_constant * substance.dilute_heat_capacity(substance.min_temperature), substance.acentric_factor);
        let constants = Constants { gas_constant, cv, critical_temperature, critical_pressure, acentric_factor };
        let fluid = Self::of(Model::Reference(Reference::new(substance, &constants)?), constants);
        fluid.flattened(0.0).ok_or_else(|| "its equation's saturation curve does not reach its critical point".into())
    }

    fn with_constants(&self, constants: Constants, flattening: Option<Flattening>) -> Self {
        Self { constants, model: self.model.with(&constants), flattening, ..*self }
    }

    #[inline]
    pub(super) fn dome(&self) -> Option<&'static Dome> {
        self.shared.dome.get_or_init(|| Dome::new(&self.with_constants(self.shared.constants, None))).as_ref()
    }

    /// The same fluid with its free energy flattened by the `factor` φ inside the dome, if it has one.
    pub fn flattened(&self, factor: f64) -> Option<Self> {
        let (dome, unit) = (self.dome()?, self.constants.gas_constant / self.shared.constants.gas_constant);
        let flattening =
            dispatch_eos!(self, eos => Flattening::new(&eos.pure, self.critical_density(), dome, unit, factor));
        Some(Self { flattening: Some(flattening), ..*self })
    }

    /// The same flattened fluid, whose mixture of these `phases` is frozen.
    pub fn frozen(&self, phases: &Saturation) -> Self {
        let frozen = Frozen::new(self, phases);
        Self {
            flattening: self.flattening.map(|flattening| flattening.with_frozen(frozen, phases.vapour.temperature)),
            ..*self
        }
    }

    /// Its mixture, if that is frozen.
    pub fn frozen_mixture(&self) -> Option<Frozen> {
        self.flattening?.frozen
    }

    /// The same fluid with φ = 1.
    pub fn unflattened(&self) -> Self {
        Self { flattening: self.flattening.and_then(Flattening::whole), ..*self }
    }

    /// If it is flattened, the same fluid with φ = 0.
    fn mixture(&self) -> Self {
        Self { flattening: self.flattening.map(Flattening::level), ..*self }
    }

    /// φ: 1 for the equation of state as it is, and 0 for the equilibrium mixture.
    pub fn flattening_factor(&self) -> f64 {
        self.flattening.map_or(1.0, |flattening| flattening.factor)
    }

    /// Whether `state` is inside the dome of a flattened fluid.
    pub fn is_flattened_at(&self, state: &State) -> bool {
        dispatch_eos!(self, eos => eos.is_flattened_at(state.density, state.temperature))
    }

    /// The share of the mass that is liquid once this `density` has parted into saturated phases at this
    /// `temperature`. Above the critical temperature it is 1 beyond the critical density, and else 0.
    #[inline(always)]
    pub fn liquid_mass_fraction<V: Precise>(&self, density: V, temperature: V) -> V {
        let Some(dome) = self.dome() else { return V::zero() };
        dome.liquid_mass_fraction(density, temperature)
    }

    /// Of the vapour and the liquid, from the dome's table: quicker than [`Self::saturation`], and less exact.
    pub fn saturated_densities(&self, temperature: f64) -> Option<[f64; 2]> {
        let dome = self.dome().filter(|dome| (dome.coldest..dome.critical_temperature).contains(&temperature));
        dome.map(|dome| dome.densities(temperature))
    }

    /// The liquid's own, where it is saturated at about this `density`.
    pub fn saturated_liquid_sound_speed(&self, density: f64) -> f64 {
        let Some(State { density, temperature, .. }) = self.dome().map(|dome| dome.liquid_with(density)) else {
            return 0.0;
        };
        dispatch_eos!(self, eos => eos.pure.response(density, temperature)).sound_speed_squared(temperature).sqrt()
    }

    /// The same fluid with velocities counted in `unit`; densities and temperatures keep theirs.
    pub fn in_velocity_unit(&self, unit: f64) -> Self {
        let Constants { gas_constant, cv, critical_pressure, .. } = self.constants;
        let [gas_constant, cv, critical_pressure] = [gas_constant, cv, critical_pressure].map(|x| x / (unit * unit));
        let flattening = self.flattening.map(|flattening| flattening.in_velocity_unit(unit));
        self.with_constants(Constants { gas_constant, cv, critical_pressure, ..self.constants }, flattening)
    }

    pub fn name(&self) -> &'static str {
        self.model.name()
    }

    pub fn critical_density(&self) -> f64 {
        let c = &self.constants;
        c.critical_pressure / (self.model.critical_compressibility() * c.gas_constant * c.critical_temperature)
    }

    pub fn max_density(&self) -> f64 {
        dispatch_eos!(self, eos => eos.max_density())
    }

    pub fn response(&self, state: &State) -> Response<f64> {
        dispatch_eos!(self, eos => eos.response(state.density, state.temperature))
    }

    pub fn energy(&self, state: &State) -> f64 {
        dispatch_eos!(self, eos => eos.energy(state.density, state.temperature))
    }

    pub fn entropy(&self, state: &State) -> f64 {
        dispatch_eos!(self, eos => eos.entropy(state.density, state.temperature))
    }

    pub fn temperature_at_energy(&self, density: f64, energy: f64) -> f64 {
        dispatch_eos!(self, eos => eos.temperature(density, energy))
    }

    pub fn pressure(&self, state: &State) -> f64 {
        self.response(state).pressure
    }

    /// The bulk energy ρE = ρ(e + u²/2).
    pub fn bulk_energy(&self, state: &State) -> f64 {
        state.density * (self.energy(state) + 0.5 * state.speed().powi(2))
    }

    pub fn enthalpy(&self, state: &State) -> f64 {
        self.energy(state) + self.pressure(state) / state.density
    }

    /// The specific Gibbs energy h − Ts.
    pub fn chemical_potential(&self, state: &State) -> f64 {
        self.enthalpy(state) - state.temperature * self.entropy(state)
    }

    pub fn sound_speed_squared(&self, state: &State) -> f64 {
        self.response(state).sound_speed_squared(state.temperature)
    }

    /// c_s, taken as zero where its square is negative.
    pub fn sound_speed(&self, state: &State) -> f64 {
        self.sound_speed_squared(state).max(0.0).sqrt()
    }

    /// c_p = c_v c_s² / (∂P/∂ρ)_T
    pub fn cp(&self, state: &State) -> f64 {
        let response = self.response(state);
        response.cv * response.sound_speed_squared(state.temperature) / response.dp_drho
    }

    /// Γ = 1 + (ρ/c_s)(∂c_s/∂ρ)_s, by a central difference along the isentrope's tangent.
    pub fn fundamental_derivative(&self, state: &State) -> f64 {
        const STEP: f64 = 1e-5;
        // The speed of sound jumps at the dome's edge, so a saturated phase must not look across it.
        if self.flattening.is_some() && !self.is_flattened_at(state) {
            return Self { flattening: None, ..*self }.fundamental_derivative(state);
        }
        let response = self.response(state);
        let gruneisen = response.dp_dt_over_rho / response.cv;
        let squared = |step: f64| {
            let temperature = state.temperature * (1.0 + gruneisen * step);
            self.sound_speed_squared(&State::at_rest(state.density * (1.0 + step), temperature))
        };
        1.0 + (squared(STEP) - squared(-STEP)) / (4.0 * STEP * squared(0.0))
    }

    /// Whether the equation of state is defined at `state`.
    pub fn admits(&self, state: &State) -> bool {
        let State { density, temperature, .. } = *state;
        density > 0.0 && density < self.max_density() && temperature > 0.0 && (temperature + state.speed()).is_finite()
    }

    /// The temperature that gives `pressure` at `density`, if one does, by Newton's method.
    pub fn temperature_at_pressure(&self, density: f64, pressure: f64) -> Option<f64> {
        let mut state = State::at_rest(density, self.constants.critical_temperature);
        // The isochore has a kink at the dome's edge.
        if self.flattening.is_some() && self.pressure(&state) > pressure {
            let solve = |fluid: &Self| {
                newton([0.0, state.temperature], state.temperature, |temperature| {
                    let response = fluid.response(&State::at_rest(density, temperature));
                    [response.pressure - pressure, density * response.dp_dt_over_rho]
                })
            };
            // A barrier may give the same pressure as a pure phase does, which goes first.
            let is_pure = |&temperature: &f64| !self.is_flattened_at(&State::at_rest(density, temperature));
            return solve(&self.mixture()).filter(is_pure).or_else(|| solve(self));
        }
        for _ in 0..100 {
            let response = self.response(&state);
            let step = (pressure - response.pressure) / (density * response.dp_dt_over_rho);
            state.temperature += step.max(-0.9 * state.temperature);
            if step.abs() <= 1e-10 * state.temperature {
                return self.admits(&state).then_some(state.temperature);
            }
        }
        None
    }

    /// The density of the stable phase at `pressure` and `temperature`, if there is one.
    pub fn density_at(&self, pressure: f64, temperature: f64) -> Option<f64> {
        let potential = |&density: &f64| self.chemical_potential(&State::at_rest(density, temperature));
        let ideal = pressure.abs() / (self.constants.gas_constant * temperature);
        if matches!(self.model, Model::Reference(_)) && pressure > 0.0 {
            return self.tabulated_density_at(pressure, temperature, ideal);
        }
        let top = if self.max_density().is_finite() { self.max_density() } else { 2.0 * ideal };
        let branches = match self.spinodals(temperature) {
            Some([vapour, liquid]) => vec![[0.0, vapour], [liquid, top]],
            None => vec![[0.0, top]],
        };
        let at = |density: f64| self.pressure(&State::at_rest(density, temperature));
        branches
            .into_iter()
            .filter(|&[low, high]| at(low) < pressure && (high == top || pressure < at(high)))
            .map(|branch| self.density_on_branch(branch, pressure, temperature))
            .min_by(|a, b| potential(a).total_cmp(&potential(b)))
    }

    /// The same from a table, which is too slow to bisect in every cell. `ideal` is the ideal gas's density.
    fn tabulated_density_at(&self, pressure: f64, temperature: f64, ideal: f64) -> Option<f64> {
        let (dome, top) = (self.dome()?, self.max_density());
        let [vapour, liquid] = dome.densities(temperature);
        let (branch, start) = if temperature >= dome.critical_temperature {
            ([0.0, top], ideal.min(0.5 * top))
        } else if pressure > self.flattening?.saturation_pressure(temperature) {
            ([0.5 * (vapour + liquid), top], 1.001 * liquid)
        } else {
            ([0.0, 0.5 * (vapour + liquid)], ideal.min(vapour))
        };
        // With no barrier the pressure never falls along the isotherm.
        let mixture = self.mixture();
        let density = newton(branch, start, |density| {
            let response = mixture.response(&State::at_rest(density, temperature));
            [response.pressure - pressure, response.dp_drho]
        })?;
        // Below the dome's table the pressure jumps, and no liquid is found.
        let response = self.response(&State::at_rest(density, temperature));
        ((response.pressure - pressure).abs() <= 1e-7 * (pressure + density * response.dp_drho)).then_some(density)
    }

    /// The density between `low` and `high`, where P rises with it, that gives `pressure`.
    pub(super) fn density_on_branch(&self, [low, high]: [f64; 2], pressure: f64, temperature: f64) -> f64 {
        bisect(low, high, |density| self.pressure(&State::at_rest(density, temperature)) >= pressure)
    }

    /// The densities between which (∂P/∂ρ)_T is negative, below the critical temperature.
    /// Flattening does not move them.
    pub fn spinodals(&self, temperature: f64) -> Option<[f64; 2]> {
        let fluid = self.unflattened();
        let unstable = |density: f64| fluid.response(&State::at_rest(density, temperature)).dp_drho < 0.0;
        let critical = self.critical_density();
        (temperature < self.constants.critical_temperature && unstable(critical))
            .then(|| [bisect(0.0, critical, unstable), bisect(critical, self.max_density(), |rho| !unstable(rho))])
    }
}
