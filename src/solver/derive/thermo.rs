//! The loops over a stretch of a row that need the equation of state. They are kept apart from the stencils, so that those
//! need no copy for each equation. They compute in f64, whatever the fields hold.

use crate::grid::{Cell, Var};
use crate::scheme::macroscopic;
use crate::simd::{Precise, five, kernel};
use crate::solver::setup::Setup;
use crate::thermo::{Eos, with_eos};

/// Sets T, P, h and c_s², and a varying μ and k, from the state of so many cells from `first` on.
#[inline(never)]
pub fn complete<V: Precise>(setup: &Setup, first: Cell<V, 1>, length: isize) {
    let is_planar = setup.parameters.is_planar;
    with_eos!(setup.fluid, eos => kernel!(V, {
        for x in (0..length).step_by(V::LANES) {
            let cell = first.shifted(0, x);
            let [density, u, v, w, energy] = five!(|i| if i == 3 && is_planar { V::zero() } else { cell.get_wide(Var::STATE[i]) });
            let state = macroscopic::thermodynamics(&eos, [density, density.recip()], [u, v, w], energy);
            cell.set_wide(Var::TEMPERATURE, state.temperature);
            cell.set_wide(Var::PRESSURE, state.pressure);
            cell.set_wide(Var::ENTHALPY, state.enthalpy);
            cell.set_wide(Var::SOUND_SPEED_SQUARED, state.sound_speed_squared);
        }
    }));
    let Some(laws) = &setup.varying_transport else { return };
    kernel!(V, {
        for x in (0..length).step_by(V::LANES) {
            let cell = first.shifted(0, x);
            let [viscosity, conductivity] = laws.at(cell.get_wide(Var::DENSITY), cell.get_wide(Var::TEMPERATURE));
            cell.set_wide(Var::TRANSPORT[0], viscosity);
            cell.set_wide(Var::TRANSPORT[1], conductivity);
        }
    });
}

/// Leaves [`Eos::entropy_slopes`] of the cells from `source` on in the sensors of those from `first` on.
#[inline(never)]
pub fn entropy_slopes<V: Precise>(setup: &Setup, source: Cell<V, 1>, first: Cell<V, 1>, length: isize) {
    with_eos!(setup.fluid, eos => kernel!(V, {
        for x in (0..length).step_by(V::LANES) {
            let (source, cell) = (source.shifted(0, x), first.shifted(0, x));
            let [cv, compression] = eos.entropy_slopes(source.get_wide(Var::DENSITY), source.get_wide(Var::TEMPERATURE));
            cell.set_wide(Var::SENSORS[0], cv);
            cell.set_wide(Var::SENSORS[1], compression);
        }
    }));
}
