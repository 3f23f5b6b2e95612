//! The arithmetic of any vector, from the operations of a `pulp` instruction set.

/// Defines `$wide` as the `f64` vector of `$isa`, and `$narrow` as its `f32` one. `$module` has what `pulp` lacks.
macro_rules! vectors {
    ($isa:ty, $module:ident, $wide:ident, $narrow:ident) => {
        vectors!(@any $wide, $isa, f64, f64s, $module::after, $module::pinned;
            add_f64s sub_f64s mul_f64s div_f64s splat_f64s mul_add_f64s abs_f64s sqrt_f64s max_f64s min_f64s
            greater_than_f64s less_than_f64s select_f64s first_true_m64s;
            double_precision!();
        );

        impl Precise for $wide {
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
        }

        vectors!(@any $narrow, $isa, f32, f32s, $module::narrow_after, $module::narrow_pinned;
            add_f32s sub_f32s mul_f32s div_f32s splat_f32s mul_add_f32s abs_f32s sqrt_f32s max_f32s min_f32s
            greater_than_f32s less_than_f32s select_f32s first_true_m32s;
            const PRECISION: Option<Precision> = Some(Precision::Single);
            const TINY: f64 = 1e-30;
            type Wide = $wide;
            #[inline(always)]
            fn widened(self) -> [$wide; 2] {
                // SAFETY: see the parent module's invariant.
                let [low, high] = unsafe { $module::widened(pulp::cast(self.0)) };
                [$wide(pulp::cast(low)), $wide(pulp::cast(high))]
            }
            #[inline(always)]
            fn narrowed([low, high]: [$wide; 2]) -> Self {
                // SAFETY: see the parent module's invariant.
                Self(pulp::cast(unsafe { $module::narrowed(pulp::cast(low.0), pulp::cast(high.0)) }))
            }
        );
    };
    (@any $name:ident, $isa:ty, $lane:ty, $lanes:ident, $after:path, $pinned:path;
     $add:ident $sub:ident $mul:ident $div:ident $splat:ident $fma:ident $abs:ident $sqrt:ident $max:ident $min:ident
     $greater:ident $less:ident $select:ident $first_true:ident; $($precision:tt)*) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name(<$isa as Simd>::$lanes);

        impl $name {
            #[inline(always)]
            fn isa() -> $isa {
                // SAFETY: see the parent module's invariant.
                unsafe { <$isa>::new_unchecked() }
            }
        }

        vectors!(@operators $name: Add add $add, Sub sub $sub, Mul mul $mul, Div div $div);

        impl std::ops::Neg for $name {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                // Through the scalar lanes, so that the compiler can fold the sign into an FMA.
                let mut lanes: [$lane; Self::LANES] = pulp::cast(self.0);
                for lane in &mut lanes {
                    *lane = -*lane;
                }
                Self(pulp::cast(lanes))
            }
        }

        impl Real for $name {
            const LANES: usize = size_of::<Self>() / size_of::<$lane>();
            $($precision)*
            #[inline(always)]
            fn splat(value: f64) -> Self {
                Self(Self::isa().$splat(value as $lane))
            }
            #[inline(always)]
            fn fma(self, factor: Self, term: Self) -> Self {
                Self(Self::isa().$fma(self.0, factor.0, term.0))
            }
            #[inline(always)]
            fn abs(self) -> Self {
                Self(Self::isa().$abs(self.0))
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                Self(Self::isa().$sqrt(self.0))
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                Self(Self::isa().$max(self.0, other.0))
            }
            #[inline(always)]
            fn min(self, other: Self) -> Self {
                Self(Self::isa().$min(self.0, other.0))
            }
            #[inline(always)]
            fn if_positive(self, yes: Self, no: Self) -> Self {
                Self(Self::isa().$select(Self::isa().$greater(self.0, Self::zero().0), yes.0, no.0))
            }
            #[inline(always)]
            fn any_negative(self) -> bool {
                Self::isa().$first_true(Self::isa().$less(self.0, Self::zero().0)) < Self::LANES
            }
            #[inline(always)]
            fn after(self, before: Self) -> Self {
                // SAFETY: see the parent module's invariant.
                Self(pulp::cast(unsafe { $after(pulp::cast(self.0), pulp::cast(before.0)) }))
            }
            #[inline(always)]
            fn pinned(self) -> Self {
                // SAFETY: see the parent module's invariant.
                Self(pulp::cast(unsafe { $pinned(pulp::cast(self.0)) }))
            }
            #[inline(always)]
            fn vectorize<R>(kernel: impl FnOnce() -> R) -> R {
                Self::isa().vectorize(kernel)
            }
        }
    };
    (@operators $name:ident: $($operator:ident $method:ident $lanewise:ident),*) => {$(
        impl std::ops::$operator for $name {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(Self::isa().$lanewise(self.0, other.0))
            }
        }

        impl std::ops::$operator<f64> for $name {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self(Self::isa().$lanewise(self.0, Self::splat(other).0))
            }
        }
    )*};
}

pub(super) use vectors;
