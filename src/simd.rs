//! One number type for scalars and SIMD vectors, and the run-time choice of instruction set.
//!
//! Invariant: a vector type is named only by [`with_vector`], for a [`Level`], and a `Level` is
//! made only after detection. Code that holds the type may therefore use its instructions.

use crate::error::{Error, Result};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The widest vector, in `f64` lanes. Rows are padded to a multiple of it.
pub const MAX_LANES: usize = 8;

/// One or several `f64`, with lane-wise arithmetic. No lane ever affects another.
pub trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + 'static
{
    const LANES: usize;
    fn splat(value: f64) -> Self;
    /// `self * factor + term`, fused where the instruction set can.
    fn fma(self, factor: Self, term: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    fn max(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    /// `yes` where `self > 0`; `no` elsewhere, NaN included.
    fn if_positive(self, yes: Self, no: Self) -> Self;
    /// Whether any lane is below zero. Use it only to skip work that would change no lane.
    fn any_negative(self) -> bool;
    /// The values one lane further back, the first being the last of `before`.
    fn after(self, before: Self) -> Self;
    /// The same value, which the compiler must now have computed. It would otherwise put that off
    /// until the value is used, and meanwhile keep all of its operands, on the stack.
    #[inline(always)]
    fn pinned(self) -> Self {
        self
    }
    /// The sum over the lanes.
    fn sum(self) -> f64;
    /// Compiles `kernel`, and all that is inlined into it, for this type's instruction set.
    fn vectorize<R>(kernel: impl FnOnce() -> R) -> R;

    #[inline(always)]
    fn zero() -> Self {
        Self::splat(0.0)
    }

    #[inline(always)]
    fn recip(self) -> Self {
        Self::splat(1.0) / self
    }

    /// # Safety
    /// `LANES` values must be readable at `from`.
    #[inline(always)]
    unsafe fn load(from: *const f64) -> Self {
        // SAFETY: every implementor is `LANES` plain `f64`; the caller vouches for the memory.
        unsafe { from.cast::<Self>().read_unaligned() }
    }

    /// # Safety
    /// `LANES` values must be writable at `to`.
    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        // SAFETY: as for `load`.
        unsafe { to.cast::<Self>().write_unaligned(self) }
    }

    /// 0, 1, 2, ... across the lanes.
    #[inline(always)]
    fn lane_numbers() -> Self {
        const NUMBERS: [f64; MAX_LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
        // SAFETY: no vector is wider than `MAX_LANES`.
        unsafe { Self::load(NUMBERS.as_ptr()) }
    }
}

impl Real for f64 {
    const LANES: usize = 1;
    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn fma(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        f64::max(self, other)
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        f64::min(self, other)
    }
    #[inline(always)]
    fn if_positive(self, yes: Self, no: Self) -> Self {
        if self > 0.0 { yes } else { no }
    }
    #[inline(always)]
    fn any_negative(self) -> bool {
        self < 0.0
    }
    #[inline(always)]
    fn after(self, before: Self) -> Self {
        before
    }
    #[inline(always)]
    fn sum(self) -> f64 {
        self
    }
    #[inline(always)]
    fn vectorize<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
}

/// Defines `$name` as the `f64` vector of the `pulp` instruction set `$isa`.
#[cfg(target_arch = "x86_64")]
macro_rules! vector {
    ($name:ident, $isa:ty, $module:ident) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name(<$isa as Simd>::f64s);

        impl $name {
            #[inline(always)]
            fn isa() -> $isa {
                // SAFETY: see the module's invariant.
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
                // SAFETY: see the module's invariant.
                Self(pulp::cast(unsafe { $module::after(pulp::cast(self.0), pulp::cast(before.0)) }))
            }
            #[inline(always)]
            fn pinned(self) -> Self {
                // SAFETY: see the module's invariant.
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

#[cfg(target_arch = "x86_64")]
pub mod x86 {
    use super::*;
    use pulp::Simd;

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
}

/// An instruction set. Only [`Level`] proves that the CPU has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Isa {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    isa: Isa,
    pub name: &'static str,
}

impl Level {
    /// The widest level, or the one that `WIDOM_SIMD` names.
    pub fn detect() -> Result<Self> {
        let levels: Vec<Self> = [
            #[cfg(target_arch = "x86_64")]
            (Isa::Avx512, "avx512", pulp::x86::V4::is_available()),
            #[cfg(target_arch = "x86_64")]
            (Isa::Avx2, "avx2", pulp::x86::V3::is_available()),
            (Isa::Scalar, "scalar", true),
        ]
        .into_iter()
        .filter_map(|(isa, name, present)| present.then_some(Self { isa, name }))
        .collect();
        let Ok(wanted) = std::env::var("WIDOM_SIMD") else {
            return Ok(levels[0]);
        };
        levels.iter().find(|level| level.name.eq_ignore_ascii_case(&wanted)).copied().ok_or_else(|| {
            let names: Vec<_> = levels.iter().map(|level| level.name).collect();
            Error::input(format!("WIDOM_SIMD is {wanted:?}, but this CPU has: {}", names.join(", ")))
        })
    }

    pub fn isa(self) -> Isa {
        self.isa
    }
}

/// Evaluates `$body` with `$V` standing for the vector type of a [`Level`].
macro_rules! with_vector {
    ($level:expr, $V:ident => $body:expr) => {
        match $level.isa() {
            $crate::simd::Isa::Scalar => {
                type $V = f64;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx2 => {
                type $V = $crate::simd::x86::Avx2;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx512 => {
                type $V = $crate::simd::x86::Avx512;
                $body
            }
        }
    };
}

/// Makes the compiler align the caller's stack frame, so that no spilled vector straddles two cache lines.
#[inline(always)]
pub fn align_stack() {
    #[repr(align(64))]
    struct CacheLine(#[expect(dead_code)] u8);
    std::hint::black_box(&mut CacheLine(0));
}

/// Runs `$body` as a vector kernel. All that it calls must be `#[inline(always)]`: a function or
/// closure that stays out of line is compiled without the vector instructions.
macro_rules! kernel {
    ($V:ty, $body:block) => {
        <$V as $crate::simd::Real>::vectorize(
            #[inline(always)]
            move || {
                $crate::simd::align_stack();
                $body
            },
        )
    };
}

/// The array of `$body` for `$i` = 0, 1, 2: `array::from_fn`, but certain to be unrolled.
macro_rules! three {
    (|$i:ident| $body:expr) => {
        $crate::simd::unrolled!([0, 1, 2], |$i| $body)
    };
}

/// The array of `$body` for `$i` = 0 to 4, one for each conserved field.
macro_rules! five {
    (|$i:ident| $body:expr) => {
        $crate::simd::unrolled!([0, 1, 2, 3, 4], |$i| $body)
    };
}

/// The array of `$body` for `$i` taking each of the values listed.
macro_rules! unrolled {
    ([$($value:expr),*], |$i:ident| $body:expr) => {
        [$({
            let $i: usize = $value;
            $body
        }),*]
    };
}

pub(crate) use {five, kernel, three, unrolled, with_vector};

#[inline(always)]
pub fn dot<V: Real>(a: [V; 3], b: [V; 3]) -> V {
    a[2].fma(b[2], a[1].fma(b[1], a[0] * b[0]))
}

/// The sum of the first `D` terms: a sum over the axes of the grid.
#[inline(always)]
pub fn sum_axes<V: Real, const D: usize>(terms: [V; 3]) -> V {
    match D {
        1 => terms[0],
        2 => terms[0] + terms[1],
        _ => terms[0] + terms[1] + terms[2],
    }
}

/// `index`, with its origin hidden from the compiler. All fields then share one register for each
/// neighbour; otherwise every pair of a field and a neighbour gets its own pointer, on the stack.
#[inline(always)]
pub fn opaque(mut index: isize) -> isize {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the assembly is empty.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) index, options(pure, nomem, nostack, preserves_flags));
    }
    index
}

/// Where a prefetch brings a cache line.
#[derive(Clone, Copy)]
pub enum Cache {
    L1,
    L2,
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub fn prefetch(address: *const f64, cache: Cache) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        match cache {
            Cache::L1 => _mm_prefetch::<_MM_HINT_T0>(address.cast()),
            Cache::L2 => _mm_prefetch::<_MM_HINT_T1>(address.cast()),
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (address, cache);
}
