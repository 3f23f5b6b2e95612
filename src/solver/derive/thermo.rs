//! The loops over a stretch of a row that need the equation of state. They are kept apart from the stencils, so that those
//! need no copy for each equation. They compute in f64, whatever the fields hold.

use crate::grid::{Cell, Var};
use crate::scheme::macroscopic;
use crate::simd::{Real, five, in_f64, kernel};
use crate::solver::setup::Setup;
use crate::thermo::{Eos, with_eos};
use std::ops::Range;

/// The cells of a row that a stage takes through all its loops at once, while they are in L1.
pub const STRETCH: isize = 256;

/// The stretches of a row of `cells`.
pub fn stretches(cells: isize) -> impl Iterator<Item = Range<isize>> {
    (0..cells).step_by(STRETCH as usize).map(move |start| start..cells.min(start + STRETCH))
}

/// Sets T, P, h and c_s², and a varying μ and k, from the state of so many cells from `first` on.
#[inline(never)]
pub fn complete<V: Real>(setup: &Setup, first: Cell<V, 1>, length: isize) {
    let is_planar = setup.parameters.is_planar;
    with_eos!(setup.fluid, eos => kernel!(V, {
        let view = first.as_origin();
        for x in (0..length).step_by(V::LANES) {
            let cell = view.cell::<V>([x, 0, 0]);
            let state = five!(|i| if i == 3 && is_planar { V::zero() } else { cell.get(Var::STATE[i]) });
            let [temperature, pressure, enthalpy, sound] = in_f64!(V, state, |[density, u, v, w, energy]| {
                let state = macroscopic::thermodynamics(&eos, [density, density.recip()], [u, v, w], energy);
                [state.temperature, state.pressure, state.enthalpy, state.sound_speed_squared]
            });
            cell.set(Var::TEMPERATURE, temperature);
            cell.set(Var::PRESSURE, pressure);
            cell.set(Var::ENTHALPY, enthalpy);
            cell.set(Var::SOUND_SPEED_SQUARED, sound);
        }
    }));
    let Some(laws) = &setup.varying_transport else { return };
    kernel!(V, {
        let view = first.as_origin();
        for x in (0..length).step_by(V::LANES) {
            let cell = view.cell::<V>([x, 0, 0]);
            let [viscosity, conductivity] =
                in_f64!(V, [cell.get(Var::DENSITY), cell.get(Var::TEMPERATURE)], |[density, temperature]| laws
                    .at(density, temperature));
            cell.set(Var::TRANSPORT[0], viscosity);
            cell.set(Var::TRANSPORT[1], conductivity);
        }
    });
}

/// Leaves [`Eos::entropy_slopes`] of the cells from `source` on in the sensors of those from `first` on.
#[inline(never)]
pub fn entropy_slopes<V: Real>(setup: &Setup, source: Cell<V, 1>, first: Cell<V, 1>, length: isize) {
    with_eos!(setup.fluid, eos => kernel!(V, {
        for x in (0..length).step_by(V::LANES) {
            let (source, cell) = (source.shifted(0, x), first.shifted(0, x));
            let [cv, compression] = in_f64!(V, [source.get(Var::DENSITY), source.get(Var::TEMPERATURE)], |[density, temperature]| {
                eos.entropy_slopes(density, temperature)
            });
            cell.set(Var::SENSORS[0], cv);
            cell.set(Var::SENSORS[1], compression);
        }
    }));
}
