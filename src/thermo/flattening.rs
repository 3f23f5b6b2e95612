//! The free energy flattened inside the saturation dome: f = φ f_EOS + (1 − φ) f_mixture
//! (Jamet et al., 2001; Nayigizente, Ducruix and Schmitt, 2021).
//!
//! The phases and their coexistence stay as they are. An interface takes the profile of the
//! capillarity κ/φ and the tension of κφ, and φ = 0 is the homogeneous equilibrium mixture.
//! Where an equation does not hold in its dome, f_EOS there is the mixture's and a barrier.

use super::dome::Dome;
use super::roots::bisect_to;
use super::table::{Bilinear, Ruler, from_octaves};
use super::{Eos, Frozen, Mechanical, Response, Saturation};
use crate::simd::Precise;

/// A state counts as a pure phase until its pressure is past saturation by these shares of the
/// saturation pressure and of the bulk modulus. So a saturated phase has its own speed of sound.
const EDGE: [f64; 2] = [1e-8, 1e-12];
/// The same for states that are stored in f32.
const ROUGH_EDGE: [f64; 2] = [1e-4, 2e-6];
/// Within this share of the saturation pressure, the pure phase's temperature is the best first guess.
const SHALLOW: f64 = 0.02;
/// Newton's method ends with a step below this share of T, which leaves an error near 1e-8.
const LAST_STEP: f64 = 3e-5;
const MOST_STEPS: usize = 60;

/// First guesses of the temperature in the dome, by the octaves of the density and by the energy.
#[derive(Debug)]
struct Guesses {
    densities: Ruler,
    energies: Ruler,
    temperatures: Bilinear<1>,
}

/// How a fluid is flattened.
#[derive(Clone, Copy, Debug)]
pub struct Flattening {
    /// φ
    pub factor: f64,
    /// If the mixture is frozen, the flow meets its speed of sound, and not that of equilibrium.
    pub frozen: Option<Frozen>,
    /// Then also the tangent to the saturation pressure at its temperature: that, the pressure and the slope, in the tables' units.
    tangent: Option<[f64; 3]>,
    dome: &'static Dome,
    guesses: Option<&'static Guesses>,
    /// The tables' unit of specific energy, in the fluid's units, and its reciprocal.
    unit: [f64; 2],
    critical_density: f64,
    edge: [f64; 2],
}

impl Flattening {
    /// For `eos`, in whose units the `dome` counts specific energies in `unit`.
    pub(super) fn new(eos: &impl Eos, critical_density: f64, dome: &'static Dome, unit: f64, factor: f64) -> Self {
        let bare = Self {
            factor,
            frozen: None,
            tangent: None,
            dome,
            guesses: None,
            unit: [unit, 1.0 / unit],
            critical_density,
            edge: EDGE,
        };
        let energy = |density: f64, temperature: f64| bare.blend(eos, [density, 1.0 / density], temperature).1 / unit;
        let (coldest, hottest, densest) = (dome.coldest, dome.critical_temperature, dome.width);
        let densities = Ruler::new(densest.octaves() - 40.0, densest.octaves(), 240);
        let energies = Ruler::new(energy(densest, coldest), eos.energy(1e-9 * densest, hottest) / unit, 64);
        let row = |i: usize| {
            let density = from_octaves(densities.node(i));
            let solve = |e: f64| bisect_to(coldest, hottest, 1e-4 * hottest, |t| energy(density, t) > e);
            (0..=energies.cells).map(|j| [solve(energies.node(j))]).collect()
        };
        let temperatures = Bilinear::new(&(0..=densities.cells).map(row).collect::<Vec<_>>());
        Self { guesses: Some(Box::leak(Box::new(Guesses { densities, energies, temperatures }))), ..bare }
    }

    /// With a barrier, the same at its full height.
    pub(super) fn whole(self) -> Option<Self> {
        self.dome.barrier.as_ref().map(|_| Self { factor: 1.0, ..self })
    }

    /// The same for states that are stored in f32, whose round-off must not take a saturated phase into the dome.
    pub fn in_single_precision(self) -> Self {
        Self { edge: ROUGH_EDGE, ..self }
    }

    pub(super) fn with_frozen(self, frozen: Frozen, temperature: f64) -> Self {
        let tangent = [temperature, self.dome.pressure(temperature), self.dome.pressure_slope(temperature)];
        Self { frozen: Some(frozen), tangent: Some(tangent), ..self }
    }

    /// The same with φ = 0.
    pub(super) fn level(self) -> Self {
        Self { factor: 0.0, ..self }
    }

    #[inline(always)]
    pub(super) fn saturation_pressure<V: Precise>(&self, temperature: V) -> V {
        self.dome.pressure(temperature) * self.unit[0]
    }

    /// Δω at `density` between `phases`, if a barrier gives it.
    pub(super) fn barrier_height(&self, density: f64, phases: &Saturation) -> Option<f64> {
        Some(self.factor * self.unit[0] * self.dome.barrier.as_ref()?.height(density, phases))
    }

    /// The same with velocities counted in `unit`.
    pub(super) fn in_velocity_unit(self, unit: f64) -> Self {
        let (frozen, unit) = (self.frozen.map(|frozen| frozen.in_velocity_unit(unit)), self.unit[0] / (unit * unit));
        Self { unit: [unit, 1.0 / unit], frozen, ..self }
    }

    /// Negative wherever [`Self::depth`] is positive, and needs no table. The saturation pressure lies above its tangent, so
    /// a vapour below that is pure: so is most of the gas around a drop.
    #[inline(always)]
    fn clearance<V: Precise>(&self, density: V, temperature: V, response: &Response<V>) -> V {
        let hot = temperature - self.dome.critical_temperature;
        let Some([at, pressure, slope]) = self.tangent else { return hot };
        let scale = self.unit[0] * (1.0 + 0.99 * self.edge[0]);
        let tangent = (temperature - at).fma(V::splat(slope * scale), V::splat(pressure * scale));
        let vapour = (temperature - self.dome.coldest).min(-density + self.critical_density).min(response.dp_drho);
        // The energy of a mixture may lie below any of the pure phase, whose response is then NaN.
        (tangent - response.pressure).min(vapour).if_positive(V::zero(), hot)
    }

    /// Where the fluid with the `response` of its pure phase is in the dome, and where it is well inside.
    /// Each is positive there, and the first is negative or zero elsewhere.
    ///
    /// An isotherm has one loop, so the pressure tells the side of the edge, and is continuous there.
    #[inline(always)]
    fn depth<V: Precise>(&self, density: V, temperature: V, response: &Response<V>) -> [V; 2] {
        let (saturated, one) = (self.saturation_pressure(temperature), V::splat(1.0));
        let excess = response.pressure - saturated;
        let past = (density - self.critical_density).if_positive(-excess, excess);
        let edge = (density * response.dp_drho).fma(V::splat(self.edge[1]), saturated * self.edge[0]);
        let tabulated = (temperature - self.dome.coldest).max(-density + self.dome.thinnest);
        let stable = tabulated.if_positive(response.dp_drho, V::zero());
        let depth = stable.if_positive(past - edge, one);
        let in_bounds = (-temperature + self.dome.critical_temperature).min(-density + self.dome.width);
        [in_bounds.if_positive(depth, V::zero()), stable.if_positive(past - saturated * SHALLOW, one)]
    }

    /// The response and the energy in the dome.
    #[inline(always)]
    fn blend<V: Precise, E: Eos>(&self, eos: &E, at @ [density, volume]: [V; 2], temperature: V) -> (Response<V>, V) {
        let mixture = self.dome.mixture(volume, temperature);
        let ([factor, rest], own, own_energy) = match &self.dome.barrier {
            _ if E::HOLDS_IN_THE_DOME => {
                let weights = [self.factor, (1.0 - self.factor) * self.unit[0]];
                (weights, eos.response(density, temperature), eos.energy(density, temperature))
            }
            Some(barrier) if self.factor > 0.0 => {
                let barrier = barrier.at(at, temperature);
                ([self.factor * self.unit[0], self.unit[0]], barrier.response, barrier.energy)
            }
            _ => ([0.0, self.unit[0]], mixture.response, mixture.energy),
        };
        let rest = V::splat(rest);
        let response = Response {
            pressure: mixture.response.pressure.fma(rest, own.pressure * factor),
            dp_drho: own.dp_drho * factor,
            dp_dt_over_rho: mixture.response.dp_dt_over_rho.fma(rest, own.dp_dt_over_rho * factor),
            cv: mixture.response.cv.fma(rest, own.cv * factor),
        };
        (response, mixture.energy.fma(rest, own_energy * factor))
    }

    /// The state of `energy` in the lanes where `inside` is positive, by Newton's method from `temperature`.
    /// A lane that has converged keeps its iterate, so its result does not depend on the others.
    #[inline(always)]
    fn invert<V: Precise>(
        &self,
        eos: &impl Eos,
        at: [V; 2],
        energy: V,
        inside: V,
        mut temperature: V,
    ) -> Mechanical<V> {
        let (coldest, hottest) = (V::splat(self.dome.coldest), V::splat(self.dome.critical_temperature));
        temperature = temperature.max(coldest);
        let mut steps = 0;
        loop {
            let (response, reached) = self.blend(eos, at, temperature);
            let step = (energy - reached) / response.cv;
            let next = (temperature + step).max(coldest).min(hottest);
            let moving = inside.if_positive((next - temperature).abs() - temperature * LAST_STEP, V::zero());
            steps += 1;
            if steps == MOST_STEPS || !(-moving).any_negative() {
                let sound_speed_squared = match &self.frozen {
                    Some(frozen) => {
                        frozen.stiffness(at[0], self.saturation_pressure(temperature)).fma(at[1], response.dp_drho)
                    }
                    None => response.sound_speed_squared(temperature),
                };
                return Mechanical {
                    temperature: temperature + step,
                    pressure: (response.dp_dt_over_rho * at[0]).fma(step, response.pressure),
                    sound_speed_squared,
                };
            }
            temperature = moving.if_positive(next, temperature);
        }
    }
}

/// An equation of state, flattened or not. That is a branch, so that both share their kernels.
#[derive(Clone, Copy)]
pub struct Flattened<E> {
    pub pure: E,
    pub flattening: Option<Flattening>,
}

impl<E: Eos> Flattened<E> {
    /// The flattening and where it applies, if it does in any lane.
    #[inline(always)]
    fn inside<V: Precise>(&self, density: V, temperature: V, response: &Response<V>) -> Option<(&Flattening, [V; 2])> {
        let flattening = self.flattening.as_ref()?;
        if !flattening.clearance(density, temperature, response).any_negative() {
            return None;
        }
        let depth = flattening.depth(density, temperature, response);
        if (-depth[0]).any_negative() { Some((flattening, depth)) } else { None }
    }

    /// Positive where a state is in the flattened part of the fluid; and there, the saturation pressure and its slope.
    #[inline(always)]
    pub fn saturation<V: Precise>(&self, density: V, temperature: V) -> [V; 3] {
        match self.inside(density, temperature, &self.pure.response(density, temperature)) {
            Some((flattening, [inside, _])) => {
                let slope = flattening.dome.pressure_slope(temperature) * flattening.unit[0];
                [inside, flattening.saturation_pressure(temperature), slope]
            }
            None => [V::zero(); 3],
        }
    }

    /// Whether the state is in the flattened part of the fluid.
    pub fn is_flattened_at(&self, density: f64, temperature: f64) -> bool {
        self.inside(density, temperature, &self.pure.response(density, temperature)).is_some()
    }
}

impl<E: Eos> Eos for Flattened<E> {
    fn max_density(&self) -> f64 {
        self.pure.max_density()
    }

    #[inline(always)]
    fn response<V: Precise>(&self, density: V, temperature: V) -> Response<V> {
        let pure = self.pure.response(density, temperature);
        let Some((flattening, [inside, _])) = self.inside(density, temperature, &pure) else { return pure };
        let blend = flattening.blend(&self.pure, [density, density.recip()], temperature).0;
        Response {
            pressure: inside.if_positive(blend.pressure, pure.pressure),
            dp_drho: inside.if_positive(blend.dp_drho, pure.dp_drho),
            dp_dt_over_rho: inside.if_positive(blend.dp_dt_over_rho, pure.dp_dt_over_rho),
            cv: inside.if_positive(blend.cv, pure.cv),
        }
    }

    #[inline(always)]
    fn entropy_slopes<V: Precise>(&self, density: V, temperature: V) -> [V; 2] {
        self.pure.entropy_slopes(density, temperature)
    }

    #[inline(always)]
    fn energy<V: Precise>(&self, density: V, temperature: V) -> V {
        let (pure, response) = (self.pure.energy(density, temperature), self.pure.response(density, temperature));
        let Some((flattening, [inside, _])) = self.inside(density, temperature, &response) else { return pure };
        inside.if_positive(flattening.blend(&self.pure, [density, density.recip()], temperature).1, pure)
    }

    fn entropy(&self, density: f64, temperature: f64) -> f64 {
        let pure = self.pure.entropy(density, temperature);
        match self.inside(density, temperature, &self.pure.response(density, temperature)) {
            Some((&Flattening { factor, dome, unit, .. }, _)) => {
                let mixed = unit[0] * dome.mixture(1.0 / density, temperature).entropy;
                let barrier = dome.barrier.as_ref().map(|barrier| barrier.at([density, 1.0 / density], temperature));
                mixed + factor * barrier.map_or(pure - mixed, |barrier| unit[0] * barrier.entropy)
            }
            None => pure,
        }
    }

    /// [`Self::at_energy`], and in the dome one more step, which reaches round-off.
    #[inline(always)]
    fn temperature<V: Precise>(&self, density: V, energy: V) -> V {
        let (at, (pure, response)) = ([density, density.recip()], self.pure.invert(density, energy));
        let Some((flattening, [inside, _])) = self.inside(density, pure, &response) else {
            return pure;
        };
        let near = self.at_energy(at, energy).temperature;
        let (response, reached) = flattening.blend(&self.pure, at, near);
        let polished = (near - flattening.dome.coldest).if_positive(near + (energy - reached) / response.cv, near);
        inside.if_positive(polished, pure)
    }

    /// Both fluids have one energy on the dome's edge, so the pure phase's temperature tells the side.
    #[inline(always)]
    fn at_energy<V: Precise>(&self, at @ [density, _]: [V; 2], energy: V) -> Mechanical<V> {
        let (temperature, response) = self.pure.invert(density, energy);
        let pure = Mechanical::new(temperature, &response);
        let Some((flattening, [inside, deep])) = self.inside(density, temperature, &response) else { return pure };
        let mut start = temperature;
        if let (Some(guesses), true) = (flattening.guesses, (-deep).any_negative()) {
            let place =
                (guesses.densities.locate(density.octaves()), guesses.energies.locate(energy * flattening.unit[1]));
            start = deep.if_positive(guesses.temperatures.at(place.0, place.1)[0], start);
        }
        let mixed = flattening.invert(&self.pure, at, energy, inside, start);
        Mechanical {
            temperature: inside.if_positive(mixed.temperature, pure.temperature),
            pressure: inside.if_positive(mixed.pressure, pure.pressure),
            sound_speed_squared: inside.if_positive(mixed.sound_speed_squared, pure.sound_speed_squared),
        }
    }
}
