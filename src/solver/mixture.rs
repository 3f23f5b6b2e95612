//! After the sweep, giving the mixed cells of a frozen mixture their energy.

use super::block::{Block, specialised};
use super::contact_energy::grant;
use crate::grid::{Region, Var};
use crate::parallel::ExactSums;
use crate::scheme::frozen_mixture;
use crate::simd::{Precise, Real, in_f64, kernel};
use crate::thermo::{Eos, Fluid, Frozen, with_eos};

/// Amends the sums over `region`. Adds the energy that they gain to `gained`.
pub fn freeze(block: &Block, region: Region, frozen: Frozen, gained: &mut ExactSums<1>) {
    specialised!(widest, block, V, D => freeze_with::<V, D>(block, region, frozen, gained))
}

fn freeze_with<V: Real, const D: usize>(block: &Block, region: Region, frozen: Frozen, gained: &mut ExactSums<1>) {
    let (view, setup) = (block.fields.view::<D>(), &block.setup);
    let (parameters, end) = (setup.parameters, region.end[0]);
    kernel!(V, {
        for (y, z) in region.rows() {
            let near_solids = block.is_near_solids(y, z);
            for x in (0..end).step_by(V::LANES) {
                let cell = view.cell::<V>([x, y, z]);
                let (density, temperature) = (cell.get(Var::DENSITY), cell.get(Var::TEMPERATURE));
                let mut mixed = frozen.between_phases(density, temperature, cell.get(Var::PRESSURE));
                if !(-mixed).any_negative() {
                    continue;
                }
                let [inside, pressure, slope] =
                    in_f64!(V, [density, temperature], |state| saturation_at(&setup.fluid, state));
                let stiffness = frozen.stiffness(density, pressure);
                let later = frozen_mixture::temperature(&parameters, cell, [pressure, slope, stiffness]);
                mixed = mixed.min(inside).min(cell.get(Var::SUMS[0])).min(-V::lane_numbers() + (end - x) as f64);
                if near_solids {
                    mixed = mixed.min(cell.get(Var::VOLUME));
                }
                let state = [mixed.if_positive(cell.get(Var::SUMS[0]), density), mixed.if_positive(later, temperature)];
                let [energy] = in_f64!(V, state, |state| [energy_at(&setup.fluid, state)]);
                let gain = mixed.if_positive(frozen_mixture::gain(&parameters, cell, energy), V::splat(-0.0));
                grant(&parameters, cell, gain, gained);
            }
        }
    })
}

/// [`crate::thermo::Flattened::saturation`], compiled once for all grids.
#[inline(never)]
fn saturation_at<V: Precise>(fluid: &Fluid, [density, temperature]: [V; 2]) -> [V; 3] {
    with_eos!(fluid, eos => kernel!(V, { eos.saturation(density, temperature) }))
}

/// Likewise the specific energy.
#[inline(never)]
fn energy_at<V: Precise>(fluid: &Fluid, [density, temperature]: [V; 2]) -> V {
    with_eos!(fluid, eos => kernel!(V, { eos.energy(density, temperature) }))
}
