//! From the sums to the fields of the flow. Doing this inside the sweep is slower when the L3 cache is contested.

use super::{PREFETCH_CELLS, Peaks};
use crate::grid::{Region, Var};
use crate::scheme::{axis, macroscopic};
use crate::simd::{Real, kernel, largest, sum_axes, three, unrolled};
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

/// Derives u, ρE, ∇²ρ and the thermodynamic fields. Returns their peaks.
pub fn flow(block: &Block, region: Region, given: Given) -> Peaks {
    with_eos!(block.setup.fluid, eos => specialised!(block, V, D => flow_with::<V, D>(block, eos, region, given)))
}

fn flow_with<V: Real, const D: usize>(block: &Block, eos: impl Eos, region: Region, given: Given) -> Peaks {
    let (view, transport, max_density) =
        (block.fields.view::<D>(), block.setup.parameters.transport, eos.max_density());
    // The paper's collision keeps one step, and needs no peaks to choose it.
    let (follows_flow, varying) = (block.populations.is_none(), block.setup.varying.map(f64::from));
    let has_axis = block.setup.parameters.has_axis::<D>();
    // Capillarity speeds up the short waves that cross the grid obliquely.
    let stiffening = (varying.iter().sum::<f64>() - 1.0).max(0.0) * transport.capillarity;
    kernel!(V, {
        let mut peaks = [V::zero(); 8];
        for (y, z) in region.rows() {
            let near_solids = block.is_near_solids(y, z);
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
                    (u, energy) = macroscopic::velocity_and_energy(&transport, has_axis, cell, volume);
                }
                if transport.capillarity > 0.0 {
                    ahead.prefetch(Var::DENSITY_LAPLACIAN);
                    cell.set(Var::DENSITY_LAPLACIAN, axis::density_laplacian(has_axis, cell));
                }
                let state = macroscopic::thermodynamics(&eos, [density, volume], u, energy);
                three!(|a| cell.set(Var::VELOCITY[a], u[a]));
                cell.set(Var::ENERGY, energy);
                cell.set(Var::TEMPERATURE, state.temperature);
                cell.set(Var::PRESSURE, state.pressure);
                cell.set(Var::ENTHALPY, state.enthalpy);
                cell.set(Var::SOUND_SPEED_SQUARED, state.sound_speed_squared);
                let [mut viscosity, mut conductivity] =
                    [V::splat(transport.viscosity), V::splat(transport.conductivity)];
                if let Some(laws) = &block.setup.varying_transport {
                    [viscosity, conductivity] = laws.at(density, state.temperature);
                    cell.set(Var::TRANSPORT[0], viscosity);
                    cell.set(Var::TRANSPORT[1], conductivity);
                }
                let mut here = Peaks::from_array([V::zero(); 8]);
                here.unphysical = macroscopic::unphysical::<V, D>(max_density, density, u, state.temperature);
                (here.tension, here.instability) = (-state.pressure, -state.sound_speed_squared);
                here.density = density;
                if follows_flow {
                    let speed = sum_axes::<V, D>(three!(|a| u[a] * u[a] * varying[a]));
                    let sound = density.fma(V::splat(stiffening), state.sound_speed_squared.abs());
                    here.signal_squared = (speed * sound).sqrt().fma(V::splat(2.0), speed + sound);
                    here.theta = state.pressure.abs() * volume;
                    here.viscous = viscosity.fma(V::splat(4.0 / 3.0), V::splat(transport.bulk_viscosity)) * volume;
                    here.conductive = conductivity * volume;
                }
                let mut here = here.to_array();
                // Cells beyond the row count for nothing, and those in a solid only if they are unphysical.
                if near_solids || x + V::LANES as isize > region.end[0] {
                    let in_row = -V::lane_numbers() + (region.end[0] - x) as f64;
                    let in_fluid = if near_solids { in_row.min(cell.get(Var::VOLUME)) } else { in_row };
                    here = unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |i| [in_row, in_fluid][i.min(1)]
                        .if_positive(here[i], V::zero()));
                }
                peaks = unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |i| peaks[i].max(here[i]));
            }
            block.halos.flow.fill_row(|id| block.fields.row(Var(id), y, z));
        }
        Peaks::from_array(unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |i| largest(peaks[i])))
    })
}
