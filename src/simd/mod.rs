//! One number type for scalars and SIMD vectors, and the run-time choice of instruction set.
//!
//! Invariant: a vector type is named only by [`with_vector`], for a [`Level`], and a `Level` is
//! made only after detection. Code that holds the type may therefore use its instructions.

mod hints;
mod lanes;
mod level;
#[cfg(target_arch = "aarch64")]
pub mod neon;
mod scalar;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod vector;
#[cfg(target_arch = "x86_64")]
pub mod x86;

pub use hints::{Cache, align_stack, opaque, prefetch};
pub use lanes::{Halves, half_of, lanes, largest, minmod, ramp, rounded};
pub(crate) use level::with_vector;
pub use level::{Isa, Level};
pub use scalar::Scalar;

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The most lanes of any vector, and of one in f64.
pub const MAX_LANES: usize = 16;
pub const WIDE_LANES: usize = 8;

/// A number's exponent and mantissa, shifted into the mantissa of the first, add up to its octaves and the second.
const OCTAVE_BASE: f64 = 2048.0;
const OCTAVE_BIAS: f64 = OCTAVE_BASE + 1023.0;

/// What the fields are stored and computed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Double,
    Single,
}

impl Precision {
    #[inline(always)]
    pub const fn bytes(self) -> usize {
        match self {
            Self::Double => 8,
            Self::Single => 4,
        }
    }

    /// The most lanes of its vectors.
    pub const fn lanes(self) -> usize {
        WIDE_LANES * size_of::<f64>() / self.bytes()
    }
}

/// One or several numbers, with lane-wise arithmetic: a result never depends on the lane that holds it.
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
    /// That of the memory which it is loaded from; none if it takes either.
    const PRECISION: Option<Precision>;
    /// Too small to matter in a sum, and large enough to divide by.
    const TINY: f64;
    /// The `f64` vector of its instruction set.
    type Wide: Precise;
    /// Its lower and its upper lanes; or if it is wide already, itself twice.
    fn widened(self) -> [Self::Wide; 2];
    fn narrowed(halves: [Self::Wide; 2]) -> Self;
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

    /// 0, 1, 2, ... across the lanes.
    #[inline(always)]
    fn lane_numbers() -> Self {
        const WIDE: [f64; WIDE_LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
        const NARROW: [f32; MAX_LANES] =
            [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0, 13.0, 14.0, 15.0];
        // SAFETY: every implementor is plain numbers of its precision, and no more than these.
        unsafe {
            if const { is_narrow::<Self>() } {
                std::mem::transmute_copy(&NARROW)
            } else {
                std::mem::transmute_copy(&WIDE)
            }
        }
    }
}

/// One or several `f64`, with what tables need.
pub trait Precise: Real {
    fn floor(self) -> Self;
    /// log₂ at the powers of two, and linear between them, to 41 bits. For positive values only.
    fn octaves(self) -> Self;
    /// Each lane's entry of `table`, at `index` rounded down. An index beyond the table gives some entry.
    /// `N` must be even.
    fn look_up<const N: usize, const K: usize>(table: &[[[f64; N]; K]], index: Self) -> [[Self; N]; K];
}

#[inline(always)]
pub const fn is_narrow<V: Real>() -> bool {
    matches!(V::PRECISION, Some(Precision::Single))
}

/// The items of [`Real`] that all `f64` vectors share.
macro_rules! double_precision {
    () => {
        double_precision!(Some(Precision::Double));
    };
    ($precision:expr) => {
        const PRECISION: Option<Precision> = $precision;
        const TINY: f64 = 1e-200;
        type Wide = Self;
        #[inline(always)]
        fn widened(self) -> [Self; 2] {
            [self; 2]
        }
        #[inline(always)]
        fn narrowed([whole, _]: [Self; 2]) -> Self {
            whole
        }
    };
}

use double_precision;

/// Evaluates `$body`, an array, with `$pattern` bound to the array `$inputs` of `$V` in f64: half by half, if `$V` is narrower.
macro_rules! in_f64 {
    ($V:ty, $inputs:expr, |$pattern:pat_param| $body:expr) => {{
        let (inputs, mut halves) = ($inputs, $crate::simd::Halves::<$V, _>::new());
        for half in 0..1 + usize::from($crate::simd::is_narrow::<$V>()) {
            let $pattern = $crate::simd::half_of(inputs, half);
            halves.0[half] = $body;
        }
        halves.joined()
    }};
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

/// Runs `$body` as a [`kernel`], with `$x` at each vector of a range of `$cells`. It sees copies of what the references
/// `$copied` point to: no store can alias those, so they stay in registers.
macro_rules! along_row {
    ($V:ty, ($($copied:ident),*), $cells:expr, |$x:ident| $body:block) => {{
        let std::ops::Range { start, end } = $cells;
        $crate::simd::kernel!($V, {
            $(let $copied = *$copied;)*
            let mut $x = start;
            while $x < end {
                $body;
                $x += <$V as $crate::simd::Real>::LANES as isize;
            }
        })
    }};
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

pub(crate) use {along_row, five, in_f64, kernel, three, unrolled};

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
