//! The extremes of the flow that decide the next step.

use super::PREFETCH_CELLS;
use crate::grid::{Var, View};
use crate::scheme::macroscopic;
use crate::simd::{Real, kernel, three, unrolled};
use crate::solver::block::Block;
use crate::solver::ghosts::Exchange;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

/// Each is the largest over the cells, and at least 0.
#[derive(Clone, Copy, Debug, Default)]
pub struct Peaks<T = f64> {
    /// 1 if a cell is unphysical.
    pub unphysical: T,
    /// (|u| + √(|c_s²| + (D − 1)κρ))²
    pub signal_squared: T,
    /// |P|/ρ
    pub theta: T,
    pub density: T,
    /// (4μ/3 + η)/ρ and k/ρ
    pub viscous: T,
    pub conductive: T,
    /// −P
    pub tension: T,
    /// −c_s²
    pub instability: T,
}

pub const COUNT: usize = 8;

/// What the equation of state gives.
const THERMAL: [Var; 4] = [Var::TEMPERATURE, Var::PRESSURE, Var::ENTHALPY, Var::SOUND_SPEED_SQUARED];

impl<T: Copy> Peaks<T> {
    #[inline(always)]
    pub fn to_array(self) -> [T; COUNT] {
        [
            self.unphysical,
            self.signal_squared,
            self.theta,
            self.density,
            self.viscous,
            self.conductive,
            self.tension,
            self.instability,
        ]
    }

    #[inline(always)]
    pub fn from_array(peaks: [T; COUNT]) -> Self {
        let [unphysical, signal_squared, theta, density, viscous, conductive, tension, instability] = peaks;
        Self { unphysical, signal_squared, theta, density, viscous, conductive, tension, instability }
    }
}

/// Raises each lane of `highest` to the peaks of some `cells` of the row at `[y, z]`.
#[inline(never)]
pub fn raise<V: Real, const D: usize>(
    block: &Block,
    view: &View<D>,
    cells: Range<isize>,
    [y, z]: [isize; 2],
    highest: &mut [V; COUNT],
) {
    let (setup, near_solids) = (&block.setup, block.is_near_solids(y, z));
    // The paper's collision keeps one step, and needs no peaks to choose it.
    let (follows_flow, max_density) = (block.populations.is_none(), setup.fluid.max_density());
    kernel!(V, {
        let (view, parameters, varying, mut peaks) = (*view, setup.parameters, setup.varying.map(f64::from), *highest);
        // Capillarity speeds up the short waves that cross the grid obliquely.
        let stiffening = (varying.iter().sum::<f64>() - 1.0).max(0.0) * parameters.transport.capillarity;
        let (mut x, plain_until) = (cells.start, if near_solids { isize::MIN } else { cells.end - V::LANES as isize });
        while x < cells.end {
            let cell = view.cell::<V>([x, y, z]);
            unrolled!([0, 1, 2, 3], |i| cell.shifted(0, PREFETCH_CELLS).prefetch(THERMAL[i]));
            let (density, u) = (cell.get(Var::DENSITY), cell.velocity());
            let (pressure, sound) = (cell.get(Var::PRESSURE), cell.get(Var::SOUND_SPEED_SQUARED));
            let mut here = Peaks::from_array([V::zero(); COUNT]);
            here.unphysical = macroscopic::unphysical::<V, D>(max_density, density, u, cell.get(Var::TEMPERATURE));
            (here.tension, here.instability, here.density) = (-pressure, -sound, density);
            if follows_flow {
                let (mut speed, volume) = (V::splat(-0.0), density.recip());
                three!(|a| if a < D {
                    speed = (u[a] * u[a]).fma(V::splat(varying[a]), speed);
                });
                let sound = density.fma(V::splat(stiffening), sound.abs());
                here.signal_squared = (speed * sound).sqrt().fma(V::splat(2.0), speed + sound);
                here.theta = pressure.abs() * volume;
                let bulk = V::splat(parameters.transport.bulk_viscosity);
                here.viscous = parameters.viscosity(cell).fma(V::splat(4.0 / 3.0), bulk) * volume;
                here.conductive = parameters.conductivity(cell) * volume;
            }
            let mut here = here.to_array();
            // Cells beyond the row count for nothing, and those in a solid only if they are unphysical.
            if x > plain_until {
                let in_row = -V::lane_numbers() + (cells.end - x) as f64;
                let in_fluid = if near_solids { in_row.min(cell.get(Var::VOLUME)) } else { in_row };
                here = unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |i| [in_row, in_fluid][i.min(1)]
                    .if_positive(here[i], V::zero()));
            }
            peaks = unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |i| peaks[i].max(here[i]));
            x += V::LANES as isize;
        }
        *highest = peaks;
    });
}

/// Peaks that all threads raise. The bits of positive numbers are in the numbers' order.
#[derive(Default)]
pub struct SharedPeaks([AtomicU64; COUNT]);

impl SharedPeaks {
    pub fn raise(&self, peaks: Peaks) {
        for (shared, peak) in self.0.iter().zip(peaks.to_array()) {
            if peak > f64::from_bits(shared.load(Ordering::Relaxed)) {
                shared.fetch_max(peak.to_bits(), Ordering::Relaxed);
            }
        }
    }

    /// Collective. The peaks over all ranks, and the highest of their `requests`. `meanwhile` runs while those travel.
    pub fn agree(self, exchange: &mut Exchange, request: u8, meanwhile: impl FnOnce(&mut Exchange)) -> (Peaks, u8) {
        let mut all = [f64::from(request); COUNT + 1];
        all.iter_mut().zip(self.0).for_each(|(value, bits)| *value = f64::from_bits(bits.into_inner()));
        let world = exchange.world;
        let waited = world.maximise_while(&mut all, || meanwhile(exchange));
        exchange.time.waiting += waited;
        (Peaks::from_array(std::array::from_fn(|i| all[i])), all[COUNT] as u8)
    }
}
