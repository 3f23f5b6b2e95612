//! From the sums to the fields of the flow. Doing this inside the sweep is slower when the L3 cache is contested.

use super::PREFETCH_CELLS;
use crate::grid::{Region, Var};
use crate::scheme::macroscopic;
use crate::simd::{Real, kernel, three};
use crate::solver::block::{Block, specialised};
use crate::thermo::{Eos, with_eos};

/// What [`flow`] always writes.
const DERIVED: [Var; 8] = [
    Var::VELOCITY[0],
    Var::VELOCITY[1],
    Var::VELOCITY[2],
    Var::ENERGY,
    Var::TEMPERATURE,
    Var::PRESSURE,
    Var::ENTHALPY,
    Var::SOUND_SPEED_SQUARED,
];

/// What the fields [`Var::STATE`] hold when [`flow`] starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Given {
    /// The sums of the populations, which lack half of the force.
    Sums,
    /// ρ, u and ρE themselves.
    State,
}

/// Derives u, ρE, ∇²ρ and the thermodynamic fields. Returns whether every cell is physical.
pub fn flow(block: &Block, region: Region, given: Given) -> bool {
    with_eos!(block.setup.fluid, eos => specialised!(block, V, D => flow_with::<V, D>(block, eos, region, given)))
}

fn flow_with<V: Real, const D: usize>(block: &Block, eos: impl Eos, region: Region, given: Given) -> bool {
    let (view, transport, max_density) =
        (block.fields.view::<D>(), block.setup.parameters.transport, eos.max_density());
    let mut unphysical = 0.0;
    for (y, z) in region.rows() {
        unphysical += kernel!(V, {
            let mut count = V::zero();
            for x in (0..region.end[0]).step_by(V::LANES) {
                let cell = view.cell::<V>([x, y, z]);
                let (density, mut u, mut energy) = (cell.get(Var::DENSITY), cell.velocity(), cell.get(Var::ENERGY));
                let ahead = cell.shifted(0, PREFETCH_CELLS);
                ahead.shifted(D - 1, 2).prefetch(Var::DENSITY);
                for var in DERIVED {
                    ahead.prefetch(var);
                }
                let volume = density.recip();
                if given == Given::Sums {
                    (u, energy) = macroscopic::velocity_and_energy(&transport, cell, volume);
                }
                if transport.capillarity > 0.0 {
                    ahead.prefetch(Var::DENSITY_LAPLACIAN);
                    cell.set(Var::DENSITY_LAPLACIAN, cell.laplacian(Var::DENSITY));
                }
                let state = macroscopic::thermodynamics(&eos, [density, volume], u, energy);
                three!(|a| cell.set(Var::VELOCITY[a], u[a]));
                cell.set(Var::ENERGY, energy);
                cell.set(Var::TEMPERATURE, state.temperature);
                cell.set(Var::PRESSURE, state.pressure);
                cell.set(Var::ENTHALPY, state.enthalpy);
                cell.set(Var::SOUND_SPEED_SQUARED, state.sound_speed_squared);
                let in_row = -V::lane_numbers() + (region.end[0] - x) as f64;
                count = count
                    + in_row.if_positive(
                        macroscopic::unphysical::<V, D>(max_density, density, u, state.temperature),
                        V::zero(),
                    );
            }
            count.sum()
        });
        block.halos.flow.fill_row(|id| block.fields.row(Var(id), y, z));
    }
    unphysical == 0.0
}
