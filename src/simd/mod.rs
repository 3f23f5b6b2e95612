//! One number type for scalars and SIMD vectors, and the run-time choice of instruction set.
//!
//! Invariant: a vector type is named only by [`with_vector`], for a [`Level`], and a `Level` is
//! made only after detection. Code that holds the type may therefore use its instructions.

mod hints;
mod lanes;
mod level;
#[cfg(target_arch = "x86_64")]
pub mod x86;

pub use hints::{Cache, align_stack, opaque, prefetch};
pub use lanes::{largest, minmod, ramp};
pub(crate) use level::with_vector;
pub use level::{Isa, Level};

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The widest vector, in `f64` lanes. Rows are padded to a multiple of it.
pub const MAX_LANES: usize = 8;

/// A number's exponent and mantissa, shifted into the mantissa of the first, add up to its octaves and the second.
const OCTAVE_BASE: f64 = 2048.0;
const OCTAVE_BIAS: f64 = OCTAVE_BASE + 1023.0;

/// One or several `f64`, with lane-wise arithmetic: a result never depends on the lane that holds it.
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
    fn floor(self) -> Self;
    /// log₂ at the powers of two, and linear between them, to 41 bits. For positive values only.
    fn octaves(self) -> Self;
    /// Each lane's entry of `table`, at `index` rounded down. An index beyond the table gives some entry.
    /// `N` must be even.
    fn look_up<const N: usize, const K: usize>(table: &[[[f64; N]; K]], index: Self) -> [[Self; N]; K];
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
    fn floor(self) -> Self {
        f64::floor(self)
    }
    #[inline(always)]
    fn octaves(self) -> Self {
        f64::from_bits(self.to_bits() >> 11 | OCTAVE_BASE.to_bits()) - OCTAVE_BIAS
    }
    #[inline(always)]
    fn look_up<const N: usize, const K: usize>(table: &[[[f64; N]; K]], index: Self) -> [[Self; N]; K] {
        table[(index as usize).min(table.len() - 1)]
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
    fn vectorize<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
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

pub(crate) use {five, kernel, three, unrolled};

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
