//! Small operations built from those of [`Real`].

use super::{MAX_LANES, Real};

/// The largest lane, or 0 if that is larger.
#[inline(always)]
pub fn largest<V: Real>(vector: V) -> f64 {
    let mut lanes = [0.0; MAX_LANES];
    // SAFETY: no vector is wider than `MAX_LANES`.
    unsafe { vector.store(lanes.as_mut_ptr()) };
    lanes.into_iter().fold(0.0, |most, lane| if lane > most { lane } else { most })
}

/// 0 up to `low`, 1 from `high` on, and linear between.
#[inline(always)]
pub fn ramp<V: Real>(value: V, [low, high]: [f64; 2]) -> V {
    ((value - low) * (1.0 / (high - low))).max(V::zero()).min(V::splat(1.0))
}

/// The one nearer to 0 where both have one sign, and otherwise 0.
#[inline(always)]
pub fn minmod<V: Real>(a: V, b: V) -> V {
    a.min(b).max(a.max(b).min(V::zero()))
}
