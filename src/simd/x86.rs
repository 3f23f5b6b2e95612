//! The AVX2 and AVX-512 vectors.

use super::{OCTAVE_BASE, OCTAVE_BIAS, Real};
use pulp::Simd;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Defines `$name` as the `f64` vector of the `pulp` instruction set `$isa`.
macro_rules! vector {
    ($name:ident, $isa:ty, $module:ident) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name(<$isa as Simd>::f64s);

        impl $name {
            #[inline(always)]
            fn isa() -> $isa {
                // SAFETY: see the parent module's invariant.
                unsafe { <$isa>::new_unchecked() }
            }
        }

        vector!($name: Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

        impl Neg for $name {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                // Through the scalar lanes, so that the compiler can fold the sign into an FMA.
                let mut lanes: [f64; Self::LANES] = pulp::cast(self.0);
                for lane in &mut lanes {
                    *lane = -*lane;
                }
                Self(pulp::cast(lanes))
            }
        }

        impl Real for $name {
            const LANES: usize = size_of::<Self>() / size_of::<f64>();
            #[inline(always)]
            fn splat(value: f64) -> Self {
                Self(Self::isa().splat_f64s(value))
            }
            #[inline(always)]
            fn fma(self, factor: Self, term: Self) -> Self {
                Self(Self::isa().mul_add_f64s(self.0, factor.0, term.0))
            }
            #[inline(always)]
            fn abs(self) -> Self {
                Self(Self::isa().abs_f64s(self.0))
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                Self(Self::isa().sqrt_f64s(self.0))
            }
            #[inline(always)]
            fn floor(self) -> Self {
                // SAFETY: see the parent module's invariant.
                Self(pulp::cast(unsafe { $module::floor(pulp::cast(self.0)) }))
            }
            #[inline(always)]
            fn octaves(self) -> Self {
                // SAFETY: see the parent module's invariant.
                let shifted = unsafe { $module::shifted_into(pulp::cast(self.0), OCTAVE_BASE.to_bits() as i64) };
                Self(pulp::cast(shifted)) - OCTAVE_BIAS
            }
            #[inline(always)]
            fn look_up<const N: usize, const K: usize>(table: &[[[f64; N]; K]], index: Self) -> [[Self; N]; K] {
                const { assert!(N.is_multiple_of(2)) };
                assert!(!table.is_empty());
                // SAFETY: see the parent module's invariant.
                let indices = unsafe { $module::indices(pulp::cast(index.0), (table.len() - 1) as i32) };
                let indices: [u32; Self::LANES] = pulp::cast(indices);
                let mut entries = [std::ptr::null::<f64>(); Self::LANES];
                for lane in 0..Self::LANES {
                    entries[lane] = table.as_ptr().wrapping_add(indices[lane] as usize).cast();
                }
                let mut values = [[Self::zero(); N]; K];
                for k in 0..K {
                    for pair in 0..N / 2 {
                        // SAFETY: as above; no index is past the table's last, and the pair lies within an entry.
                        let [even, odd] = unsafe { $module::pairs(entries, k * N + 2 * pair) };
                        (values[k][2 * pair], values[k][2 * pair + 1]) = (Self(pulp::cast(even)), Self(pulp::cast(odd)));
                    }
                }
                values
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                Self(Self::isa().max_f64s(self.0, other.0))
            }
            #[inline(always)]
            fn min(self, other: Self) -> Self {
                Self(Self::isa().min_f64s(self.0, other.0))
            }
            #[inline(always)]
            fn if_positive(self, yes: Self, no: Self) -> Self {
                let positive = Self::isa().greater_than_f64s(self.0, Self::zero().0);
                Self(Self::isa().select_f64s(positive, yes.0, no.0))
            }
            #[inline(always)]
            fn any_negative(self) -> bool {
                Self::isa().first_true_m64s(Self::isa().less_than_f64s(self.0, Self::zero().0)) < Self::LANES
            }
            #[inline(always)]
            fn after(self, before: Self) -> Self {
                // SAFETY: see the parent module's invariant.
                Self(pulp::cast(unsafe { $module::after(pulp::cast(self.0), pulp::cast(before.0)) }))
            }
            #[inline(always)]
            fn pinned(self) -> Self {
                // SAFETY: see the parent module's invariant.
                Self(pulp::cast(unsafe { $module::pinned(pulp::cast(self.0)) }))
            }
            #[inline(always)]
            fn vectorize<R>(kernel: impl FnOnce() -> R) -> R {
                Self::isa().vectorize(kernel)
            }
        }
    };
    ($name:ident: $($operator:ident $method:ident $lanewise:ident),*) => {$(
        impl $operator for $name {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(Self::isa().$lanewise(self.0, other.0))
            }
        }

        impl $operator<f64> for $name {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::splat(other))
            }
        }
    )*};
}

vector!(Avx2, pulp::x86::V3, avx2);
vector!(Avx512, pulp::x86::V4, avx512);

mod avx2 {
    use std::arch::x86_64::*;

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn after(vector: __m256d, before: __m256d) -> __m256d {
        _mm256_shuffle_pd::<0b0101>(_mm256_permute2f128_pd::<0x21>(before, vector), vector)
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
