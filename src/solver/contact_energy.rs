//! The account of the energy that contacts and frozen mixtures gain to keep their pressure.

use crate::grid::{Cell, Var};
use crate::parallel::ExactSums;
use crate::scheme::Parameters;
use crate::simd::{Real, is_narrow, lanes};

/// Adds `gain` to the energy of `cell`, and to the `account`. It must be 0 in lanes beyond the row, which have no radius.
#[inline(always)]
pub fn grant<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>, gain: V, account: &mut ExactSums<1>) {
    cell.set(Var::SUMS[4], cell.get(Var::SUMS[4]) + gain);
    let whole = if parameters.has_axis::<D>() { gain / cell.get(Var::INVERSE_RADIUS) } else { gain };
    let halves = gain.abs().if_positive(whole, V::zero()).widened();
    for half in &halves[..1 + usize::from(is_narrow::<V>())] {
        lanes(*half).for_each(|lane| account.add([lane]));
    }
}
