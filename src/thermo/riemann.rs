//! The Riemann problem for any equation of state, with expansion shocks and composite waves.
//!
//! Each acoustic wave is built from many small jumps in pressure. A jump that would outrun the one
//! ahead merges with it into one Rankine–Hugoniot shock, which is Liu's entropy condition. What
//! stays unmerged is a fan, whose entropy error falls as the square of the jumps' size.

use super::roots::bisect;
use super::{Fluid, State};

/// One discontinuity, and the state behind it.
#[derive(Clone, Copy, Debug)]
struct Jump {
    behind: State,
    pressure: f64,
    /// The mass that crosses unit area in unit time.
    mass_flux: f64,
    /// How many small jumps merged into this one.
    merged: usize,
}

/// The shape of part of an acoustic wave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WaveKind {
    CompressionShock,
    ExpansionShock,
    CompressionFan,
    ExpansionFan,
}

/// The wave that runs into one of the two states. The first jump stands for that state itself.
#[derive(Clone, Debug)]
pub struct Wave {
    jumps: Vec<Jump>,
    /// −1 for the left wave, +1 for the right one.
    direction: f64,
}

impl Wave {
    /// The wave that takes `ahead` to `pressure` in `count` jumps, if the fluid can get there.
    fn new(fluid: &Fluid, ahead: &State, direction: f64, pressure: f64, count: usize) -> Option<Self> {
        let start = fluid.pressure(ahead);
        let mut jumps = vec![Jump { behind: *ahead, pressure: start, mass_flux: f64::INFINITY, merged: 0 }];
        let mut strength = (pressure - start).abs() / (ahead.density * fluid.sound_speed_squared(ahead));
        // A liquid that starts to boil is far softer than its speed of sound says.
        if let Some(end) = fluid.flattening.and_then(|_| fluid.hugoniot(ahead, pressure, ahead.density)) {
            strength = strength.max(1.0 - end.density / ahead.density);
        }
        // Jumps much below a millionth would have mass fluxes made of round-off.
        let count = count.min((1e6 * strength).ceil() as usize) * usize::from(strength > 1e-12);
        // Equal ratios of pressure, shifted to be positive in a liquid under tension.
        let shift = (-2.0 * start.min(pressure)).max(0.0) + 1e-9 * (start - pressure).abs();
        for i in 1..=count {
            let level = (start + shift) * ((pressure + shift) / (start + shift)).powf(i as f64 / count as f64) - shift;
            let (mut guess, mut merged) = (jumps.last()?.behind.density, 1);
            loop {
                let front = *jumps.last()?;
                let mut behind = fluid.hugoniot(&front.behind, level, guess)?;
                let squeeze = 1.0 / front.behind.density - 1.0 / behind.density;
                let mass_flux = ((level - front.pressure) / squeeze).abs().sqrt();
                if mass_flux <= front.mass_flux {
                    behind.velocity = front.behind.velocity;
                    behind.velocity[0] += direction * mass_flux * squeeze;
                    jumps.push(Jump { behind, pressure: level, mass_flux, merged });
                    break;
                }
                (guess, merged) = (behind.density, merged + front.merged);
                jumps.pop().filter(|_| !jumps.is_empty())?;
            }
        }
        Some(Self { jumps, direction })
    }

    /// The state between this wave and the contact.
    pub fn star(&self) -> State {
        self.jumps[self.jumps.len() - 1].behind
    }

    fn speed(&self, jump: &Jump) -> f64 {
        jump.behind.velocity[0] + self.direction * jump.mass_flux / jump.behind.density
    }

    /// Its parts from front to back, each with the speeds of its two ends.
    pub fn parts(&self) -> Vec<(WaveKind, [f64; 2])> {
        let mut parts: Vec<(WaveKind, [f64; 2])> = vec![];
        for pair in self.jumps.windows(2) {
            let kind = match (pair[1].pressure > pair[0].pressure, pair[1].merged > 2) {
                (true, true) => WaveKind::CompressionShock,
                (false, true) => WaveKind::ExpansionShock,
                (true, false) => WaveKind::CompressionFan,
                (false, false) => WaveKind::ExpansionFan,
            };
            let speed = self.speed(&pair[1]);
            match parts.last_mut() {
                Some(last) if last.0 == kind => last.1[1] = speed,
                _ => parts.push((kind, [speed; 2])),
            }
        }
        parts
    }
}

/// The self-similar flow from two states that meet at x = 0.
#[derive(Clone, Debug)]
pub struct Riemann {
    /// The left and the right wave.
    pub waves: [Wave; 2],
}

impl Riemann {
    /// The solution, with fans resolved to about 1e-4 of their strength.
    /// None where a vacuum opens or an expansion enters the spinodal.
    pub fn exact(fluid: &Fluid, left: &State, right: &State) -> Option<Self> {
        let solution = Self::estimate(fluid, left, right, 8000)?;
        let [a, b] = solution.waves.each_ref().map(|wave| wave.star().velocity[0]);
        ((a - b).abs() < 1e-6 * fluid.sound_speed(left)).then_some(solution)
    }

    /// The solution with `jumps` jumps a wave. An expansion stops where the fluid can go no further.
    pub fn estimate(fluid: &Fluid, left: &State, right: &State, jumps: usize) -> Option<Self> {
        let waves = |pressure: f64| {
            Some([Wave::new(fluid, left, -1.0, pressure, jumps)?, Wave::new(fluid, right, 1.0, pressure, jumps)?])
        };
        let too_high = |waves: &[Wave; 2]| waves[0].star().velocity[0] <= waves[1].star().velocity[0];
        let stiffness = |state: &State| state.density * fluid.sound_speed_squared(state).abs();
        let scale = stiffness(left).max(stiffness(right));
        let top = fluid.pressure(left).max(fluid.pressure(right));
        let high = (-6..24).map(|i| top + scale * 2f64.powi(i)).find(|&p| waves(p).is_some_and(|w| too_high(&w)))?;
        let mut lowest_reached = high;
        bisect(top.min(0.0) - scale, high, |pressure| {
            let past = waves(pressure).is_some_and(|waves| too_high(&waves));
            if past {
                lowest_reached = pressure;
            }
            past
        });
        Some(Self { waves: waves(lowest_reached)? })
    }

    /// The state at x/t = `speed`.
    pub fn state_at(&self, speed: f64) -> State {
        let wave = &self.waves[usize::from(speed > self.waves[0].star().velocity[0])];
        let passed = wave.jumps[1..].partition_point(|jump| wave.direction * (wave.speed(jump) - speed) > 0.0);
        wave.jumps[passed].behind
    }
}
