//! The NEON vectors.

use super::vector::vectors;
use super::{OCTAVE_BASE, OCTAVE_BIAS, Precise, Precision, Real, double_precision};
use pulp::Simd;

vectors!(pulp::aarch64::Neon, shuffles, Neon, NarrowNeon);

/// Each does what its namesake for AVX2 does.
mod shuffles {
    use std::arch::aarch64::*;

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn after(vector: float64x2_t, before: float64x2_t) -> float64x2_t {
        vextq_f64::<1>(before, vector)
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn narrow_after(vector: float32x4_t, before: float32x4_t) -> float32x4_t {
        vextq_f32::<3>(before, vector)
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn floor(vector: float64x2_t) -> float64x2_t {
        vrndmq_f64(vector)
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn shifted_into(bits: uint64x2_t, base: i64) -> uint64x2_t {
        vorrq_u64(vshrq_n_u64::<11>(bits), vdupq_n_u64(base as u64))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn indices(vector: float64x2_t, last: i32) -> uint32x2_t {
        vmin_u32(vqmovn_u64(vcvtq_u64_f64(vector)), vdup_n_u32(last as u32))
    }

    /// # Safety
    /// The values at `offset` and the next one must be readable in both entries.
    #[inline]
    #[target_feature(enable = "neon")]
    pub unsafe fn pairs([a, b]: [*const f64; 2], offset: usize) -> [float64x2_t; 2] {
        // SAFETY: the caller vouches for the memory.
        let (a, b) = unsafe { (vld1q_f64(a.add(offset)), vld1q_f64(b.add(offset))) };
        [vzip1q_f64(a, b), vzip2q_f64(a, b)]
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn widened(vector: float32x4_t) -> [float64x2_t; 2] {
        [vcvt_f64_f32(vget_low_f32(vector)), vcvt_high_f64_f32(vector)]
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn narrowed(low: float64x2_t, high: float64x2_t) -> float32x4_t {
        vcvt_high_f32_f64(vcvt_f32_f64(low), high)
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn pinned(mut vector: float64x2_t) -> float64x2_t {
        // SAFETY: the assembly is empty.
        unsafe { std::arch::asm!("/* {0:v} */", inout(vreg) vector, options(nomem, nostack, preserves_flags)) };
        vector
    }

    pub use pinned as narrow_pinned;
}
