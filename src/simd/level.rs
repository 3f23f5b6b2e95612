//! The run-time choice of instruction set.

use super::Precision;
use crate::error::{Error, Result};

/// An instruction set, with its `f64` vectors or its narrow `f32` ones. Only [`Level`] proves that the CPU has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Isa {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    NarrowAvx2,
    #[cfg(target_arch = "x86_64")]
    NarrowAvx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
    #[cfg(target_arch = "aarch64")]
    NarrowNeon,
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
            #[cfg(target_arch = "aarch64")]
            (Isa::Neon, "neon", pulp::aarch64::Neon::is_available()),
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

    /// The level that computes in `precision`.
    pub fn with(self, precision: Precision) -> Result<Self> {
        match (self.isa, precision) {
            (_, Precision::Double) => Ok(self),
            (Isa::Scalar, _) => Err(Error::input(
                "scheme.precision = \"f32\" needs the vectors of AVX2 or NEON, and this run has none; use \"f64\"",
            )),
            #[cfg(target_arch = "x86_64")]
            (Isa::Avx2 | Isa::NarrowAvx2, _) => Ok(Self { isa: Isa::NarrowAvx2, ..self }),
            #[cfg(target_arch = "x86_64")]
            _ => Ok(Self { isa: Isa::NarrowAvx512, ..self }),
            #[cfg(target_arch = "aarch64")]
            _ => Ok(Self { isa: Isa::NarrowNeon, ..self }),
        }
    }

    pub fn isa(self) -> Isa {
        self.isa
    }
}

/// Evaluates `$body` with `$V` standing for the vector type of a [`Level`].
///
/// The vectors of AVX2 give the same bits as those of AVX-512, and serve in their place for `$body` that is `short`,
/// or that is `in_eights` of cells. That spares the build a copy of it.
macro_rules! with_vector {
    (short, $($rest:tt)*) => { $crate::simd::with_vector!(@ Avx2 NarrowAvx2, $($rest)*) };
    (in_eights, $($rest:tt)*) => { $crate::simd::with_vector!(@ Avx512 NarrowAvx2, $($rest)*) };
    (widest, $($rest:tt)*) => { $crate::simd::with_vector!(@ Avx512 NarrowAvx512, $($rest)*) };
    (@ $wide:ident $narrow:ident, $level:expr, $V:ident => $body:expr) => {
        match $level.isa() {
            $crate::simd::Isa::Scalar => {
                type $V = $crate::simd::Scalar;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx2 => {
                type $V = $crate::simd::x86::Avx2;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx512 => {
                type $V = $crate::simd::x86::$wide;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::NarrowAvx512 => {
                type $V = $crate::simd::x86::$narrow;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::NarrowAvx2 => {
                type $V = $crate::simd::x86::NarrowAvx2;
                $body
            }
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Isa::Neon => {
                type $V = $crate::simd::neon::Neon;
                $body
            }
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Isa::NarrowNeon => {
                type $V = $crate::simd::neon::NarrowNeon;
                $body
            }
        }
    };
}

pub(crate) use with_vector;
