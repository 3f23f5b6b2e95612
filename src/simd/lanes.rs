//! Small operations built from those of [`Real`].

use super::{Precise, Real, WIDE_LANES, is_narrow};

/// The numbers in `vector`.
#[inline(always)]
pub fn lanes<V: Precise>(vector: V) -> impl Iterator<Item = f64> {
    let mut lanes = [0.0; WIDE_LANES];
    // SAFETY: a wide vector is no more than `WIDE_LANES` plain `f64`.
    unsafe { lanes.as_mut_ptr().cast::<V>().write_unaligned(vector) };
    lanes.into_iter().take(V::LANES)
}

/// The largest lane, or 0 if that is larger.
#[inline(always)]
pub fn largest<V: Real>(vector: V) -> f64 {
    let [low, high] = vector.widened();
    lanes(low.max(high)).fold(0.0, |most, lane| if lane > most { lane } else { most })
}

/// The lower or the upper `half` of each of `vectors`, in f64.
#[inline(always)]
pub fn half_of<V: Real, const N: usize>(vectors: [V; N], half: usize) -> [V::Wide; N] {
    let mut halves = [V::Wide::zero(); N];
    for i in 0..N {
        halves[i] = vectors[i].widened()[half];
    }
    halves
}

/// The lower and the upper halves of some vectors.
pub struct Halves<V: Real, const N: usize>(pub [[V::Wide; N]; 2]);

impl<V: Real, const N: usize> Halves<V, N> {
    #[inline(always)]
    pub fn new() -> Self {
        Self([[V::Wide::zero(); N]; 2])
    }

    #[inline(always)]
    pub fn joined(self) -> [V; N] {
        let mut vectors = [V::zero(); N];
        for i in 0..N {
            vectors[i] = V::narrowed([self.0[0][i], self.0[1][i]]);
        }
        vectors
    }
}

/// 0 up to `low`, 1 from `high` on, and linear between.
#[inline(always)]
pub fn ramp<V: Real>(value: V, [low, high]: [f64; 2]) -> V {
    ((value - low) * (1.0 / (high - low))).max(V::zero()).min(V::splat(1.0))
}

/// The nearest whole number to a `value` of less than a million.
#[inline(always)]
pub fn rounded<V: Real>(value: V) -> V {
    let shift = 1.5 / if is_narrow::<V>() { f32::EPSILON.into() } else { f64::EPSILON };
    (value + shift) - shift
}

/// The one nearer to 0 where both have one sign, and otherwise 0.
#[inline(always)]
pub fn minmod<V: Real>(a: V, b: V) -> V {
    a.min(b).max(a.max(b).min(V::zero()))
}
