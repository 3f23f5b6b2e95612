//! The AVX2 and AVX-512 vectors.

use super::vector::vectors;
use super::{OCTAVE_BASE, OCTAVE_BIAS, Precise, Precision, Real, double_precision};
use pulp::Simd;

vectors!(pulp::x86::V3, avx2, Avx2, NarrowAvx2);
vectors!(pulp::x86::V4, avx512, Avx512, NarrowAvx512);

mod avx2 {
    use std::arch::x86_64::*;

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn after(vector: __m256d, before: __m256d) -> __m256d {
        _mm256_shuffle_pd::<0b0101>(_mm256_permute2f128_pd::<0x21>(before, vector), vector)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn narrow_after(vector: __m256i, before: __m256i) -> __m256i {
        _mm256_alignr_epi8::<12>(vector, _mm256_permute2x128_si256::<0x21>(before, vector))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn widened(vector: __m256) -> [__m256d; 2] {
        [_mm256_cvtps_pd(_mm256_castps256_ps128(vector)), _mm256_cvtps_pd(_mm256_extractf128_ps::<1>(vector))]
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn narrowed(low: __m256d, high: __m256d) -> __m256 {
        _mm256_set_m128(_mm256_cvtpd_ps(high), _mm256_cvtpd_ps(low))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn narrow_pinned(mut vector: __m256) -> __m256 {
        // SAFETY: the assembly is empty.
        unsafe { std::arch::asm!("/* {0} */", inout(ymm_reg) vector, options(nomem, nostack, preserves_flags)) };
        vector
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn floor(vector: __m256d) -> __m256d {
        _mm256_floor_pd(vector)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn shifted_into(bits: __m256i, base: i64) -> __m256i {
        _mm256_or_si256(_mm256_srli_epi64::<11>(bits), _mm256_set1_epi64x(base))
    }

    /// The lanes as unsigned integers, none above `last`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn indices(vector: __m256d, last: i32) -> __m128i {
        _mm_min_epu32(_mm256_cvttpd_epi32(vector), _mm_set1_epi32(last))
    }

    /// The vectors of the values at `offset` and the next one, from each lane's entry.
    /// Plain loads and shuffles are faster than the gather instruction.
    ///
    /// # Safety
    /// Both values must be readable in every entry.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub unsafe fn pairs([a, b, c, d]: [*const f64; 4], offset: usize) -> [__m256d; 2] {
        // SAFETY: the caller vouches for the memory.
        let (ac, bd) = unsafe {
            (_mm256_loadu2_m128d(c.add(offset), a.add(offset)), _mm256_loadu2_m128d(d.add(offset), b.add(offset)))
        };
        [_mm256_unpacklo_pd(ac, bd), _mm256_unpackhi_pd(ac, bd)]
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn pinned(mut vector: __m256d) -> __m256d {
        // SAFETY: the assembly is empty.
        unsafe { std::arch::asm!("/* {0} */", inout(ymm_reg) vector, options(nomem, nostack, preserves_flags)) };
        vector
    }
}

mod avx512 {
    use std::arch::x86_64::*;

    #[inline]
    #[target_feature(enable = "avx512f")]
    pub fn after(vector: __m512i, before: __m512i) -> __m512i {
        _mm512_alignr_epi64::<7>(vector, before)
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    pub fn narrow_after(vector: __m512i, before: __m512i) -> __m512i {
        _mm512_alignr_epi32::<15>(vector, before)
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512dq")]
    pub fn widened(vector: __m512) -> [__m512d; 2] {
        [_mm512_cvtps_pd(_mm512_castps512_ps256(vector)), _mm512_cvtps_pd(_mm512_extractf32x8_ps::<1>(vector))]
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512dq")]
    pub fn narrowed(low: __m512d, high: __m512d) -> __m512 {
        _mm512_insertf32x8::<1>(_mm512_castps256_ps512(_mm512_cvtpd_ps(low)), _mm512_cvtpd_ps(high))
    }

    pub use pinned as narrow_pinned;

    #[inline]
    #[target_feature(enable = "avx512f")]
    pub fn floor(vector: __m512d) -> __m512d {
        _mm512_roundscale_pd::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>(vector)
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    pub fn shifted_into(bits: __m512i, base: i64) -> __m512i {
        _mm512_or_si512(_mm512_srli_epi64::<11>(bits), _mm512_set1_epi64(base))
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    pub fn indices(vector: __m512d, last: i32) -> __m256i {
        _mm256_min_epu32(_mm512_cvttpd_epi32(vector), _mm256_set1_epi32(last))
    }

    /// # Safety
    /// As for [`super::avx2::pairs`], which makes each half.
    #[inline]
    #[target_feature(enable = "avx512f")]
    pub unsafe fn pairs([a, b, c, d, e, f, g, h]: [*const f64; 8], offset: usize) -> [__m512d; 2] {
        // SAFETY: the caller vouches for the memory.
        let (low, high) =
            unsafe { (super::avx2::pairs([a, b, c, d], offset), super::avx2::pairs([e, f, g, h], offset)) };
        [
            _mm512_insertf64x4::<1>(_mm512_castpd256_pd512(low[0]), high[0]),
            _mm512_insertf64x4::<1>(_mm512_castpd256_pd512(low[1]), high[1]),
        ]
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    pub fn pinned(mut vector: __m512d) -> __m512d {
        // SAFETY: the assembly is empty.
        unsafe { std::arch::asm!("/* {0} */", inout(zmm_reg) vector, options(nomem, nostack, preserves_flags)) };
        vector
    }
}
