//! The extremes of the flow that decide the next step.

use crate::solver::ghosts::Exchange;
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

const COUNT: usize = 8;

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
