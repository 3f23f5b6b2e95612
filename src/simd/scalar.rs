//! Single numbers.

use super::{OCTAVE_BASE, OCTAVE_BIAS, Precise, Precision, Real, double_precision};

/// The one lane of a processor that has no vectors. A plain `f64` differs in one way: it reads and writes memory of either
/// precision, and asks which at each access. That suits faces and output, and no kernel.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Scalar(f64);

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl std::ops::$operator for Scalar {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl std::ops::$operator<f64> for Scalar {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self(self.0.$method(other))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl std::ops::Neg for Scalar {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

/// Makes `$name` a number, which `$wrap` makes from an `f64`, and which has that in its `$field`, if it has one.
macro_rules! number {
    ($name:ty, $wrap:expr, $precision:expr $(, $field:tt)?) => {
        impl Real for $name {
            const LANES: usize = 1;
            double_precision!($precision);
            #[inline(always)]
            fn splat(value: f64) -> Self {
                $wrap(value)
            }
            #[inline(always)]
            fn fma(self, factor: Self, term: Self) -> Self {
                self * factor + term
            }
            #[inline(always)]
            fn abs(self) -> Self {
                $wrap(f64::abs(self$(.$field)?))
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                $wrap(f64::sqrt(self$(.$field)?))
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                $wrap(f64::max(self$(.$field)?, other$(.$field)?))
            }
            #[inline(always)]
            fn min(self, other: Self) -> Self {
                $wrap(f64::min(self$(.$field)?, other$(.$field)?))
            }
            #[inline(always)]
            fn if_positive(self, yes: Self, no: Self) -> Self {
                if self$(.$field)? > 0.0 { yes } else { no }
            }
            #[inline(always)]
            fn any_negative(self) -> bool {
                self$(.$field)? < 0.0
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

        impl Precise for $name {
            #[inline(always)]
            fn floor(self) -> Self {
                $wrap(f64::floor(self$(.$field)?))
            }
            #[inline(always)]
            fn octaves(self) -> Self {
                $wrap(f64::from_bits(self$(.$field)?.to_bits() >> 11 | OCTAVE_BASE.to_bits()) - OCTAVE_BIAS)
            }
            #[inline(always)]
            fn look_up<const N: usize, const K: usize>(table: &[[[f64; N]; K]], index: Self) -> [[Self; N]; K] {
                table[(index$(.$field)? as usize).min(table.len() - 1)].map(|values| values.map($wrap))
            }
        }
    };
}

number!(f64, std::convert::identity, None);
number!(Scalar, Scalar, Some(Precision::Double), 0);
