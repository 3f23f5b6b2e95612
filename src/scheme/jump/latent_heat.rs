//! The last resort at a jump between a dense fluid and a light one.
//!
//! A little liquid in a cell of gas may have less energy than any temperature gives at that density, so even
//! a flux of first order can fail. In a step that is repeated, such mass takes the energy of its cohesion
//! along, out of the denser cell, as if it evaporated. A flattened fluid does evaporate, and needs none of this.

use super::FIRST_ORDER;
use crate::grid::{Cell, Var};
use crate::scheme::Parameters;
use crate::simd::{Real, unrolled};

/// The energy that goes with the flux `mass` through the face after `cell` along `axis`, besides its own.
#[inline(always)]
pub fn latent_heat<V: Real, const D: usize>(parameters: &Parameters, cell: Cell<V, D>, axis: usize, mass: V) -> V {
    let unmarked = -cell.get(Var::JUMP).max(cell.shifted(axis, 1).get(Var::JUMP)) + 0.75 * FIRST_ORDER;
    if parameters.flattening < 1.0 || !unmarked.any_negative() {
        return V::zero();
    }
    let [left, right] = unrolled!([0, 1], |i| {
        let cell = cell.shifted(axis, i as isize);
        let energy = cell.get(Var::ENTHALPY) - cell.get(Var::PRESSURE) / cell.get(Var::DENSITY);
        cell.get(Var::TEMPERATURE) * parameters.cv - energy
    });
    unmarked.if_positive(V::zero(), mass * mass.if_positive(left - right, right - left).max(V::zero()))
}
