//! The AVX2 and AVX-512 vectors.

use super::Real;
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
            fn sum(self) -> f64 {
                Self::isa().reduce_sum_f64s(self.0)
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
    pub fn pinned(mut vector: __m512d) -> __m512d {
        // SAFETY: the assembly is empty.
        unsafe { std::arch::asm!("/* {0} */", inout(zmm_reg) vector, options(nomem, nostack, preserves_flags)) };
        vector
    }
}
