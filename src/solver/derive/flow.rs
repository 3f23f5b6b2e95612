//! From the sums to the fields of the flow. Doing this inside the sweep is slower when the L3 cache is contested.

use super::{PREFETCH_CELLS, Peaks, thermo};
use crate::grid::{Region, Var};
use crate::scheme::{axis, macroscopic};
use crate::simd::{Real, kernel, largest, sum_axes, three, unrolled};
use crate::solver::block::{Block, specialised};

/// What the equation of state gives.
const THERMAL: [Var; 4] = [Var::TEMPERATURE, Var::PRESSURE, Var::ENTHALPY, Var::SOUND_SPEED_SQUARED];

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
    specialised!(widest, block, V, D => flow_with::<V, D>(block, region, given))
}

fn flow_with<V: Real, const D: usize>(block: &Block, region: Region, given: Given) -> Peaks {
    let (view, parameters, max_density) =
        (block.fields.view::<D>(), block.setup.parameters, block.setup.fluid.max_density());
    // The paper's collision keeps one step, and needs no peaks to choose it.
    let (follows_flow, varying) = (block.populations.is_none(), block.setup.varying.map(f64::from));
    let (transport, has_axis) = (parameters.transport, parameters.has_axis::<D>());
    // Capillarity speeds up the short waves that cross the grid obliquely.
    let stiffening = (varying.iter().sum::<f64>() - 1.0).max(0.0) * transport.capillarity;
    kernel!(V, {
        let mut peaks = [V::zero(); 8];
        for (y, z) in region.rows() {
            let near_solids = block.is_near_solids(y, z);
            for stretch in thermo::stretches(region.range(0)) {
                for x in stretch.clone().step_by(V::LANES) {
                    let cell = view.cell::<V>([x, y, z]);
                    let ahead = cell.shifted(0, PREFETCH_CELLS);
                    ahead.shifted(D - 1, 2).prefetch(Var::DENSITY);
                    three!(|a| if parameters.moves::<D>(a) {
                        ahead.prefetch(Var::VELOCITY[a]);
                    });
                    ahead.prefetch(Var::ENERGY);
                    if given == Given::Sums {
                        let (u, energy) =
                            macroscopic::velocity_and_energy(&parameters, cell, cell.get(Var::DENSITY).recip());
                        three!(|a| if parameters.moves::<D>(a) {
                            cell.set(Var::VELOCITY[a], u[a]);
                        });
                        cell.set(Var::ENERGY, energy);
                    }
                    if transport.capillarity > 0.0 {
                        ahead.prefetch(Var::DENSITY_LAPLACIAN);
                        cell.set(Var::DENSITY_LAPLACIAN, axis::density_laplacian(has_axis, cell));
                    }
                }
                thermo::complete(
                    &block.setup,
                    view.cell::<V>([stretch.start, y, z]).in_row(),
                    stretch.end - stretch.start,
                );
                for x in stretch.step_by(V::LANES) {
                    let cell = view.cell::<V>([x, y, z]);
                    unrolled!([0, 1, 2, 3], |i| cell.shifted(0, PREFETCH_CELLS).prefetch(THERMAL[i]));
                    let (density, u) = (cell.get(Var::DENSITY), cell.velocity());
                    let (pressure, sound) = (cell.get(Var::PRESSURE), cell.get(Var::SOUND_SPEED_SQUARED));
                    let mut here = Peaks::from_array([V::zero(); 8]);
                    here.unphysical =
                        macroscopic::unphysical::<V, D>(max_density, density, u, cell.get(Var::TEMPERATURE));
                    (here.tension, here.instability, here.density) = (-pressure, -sound, density);
                    if follows_flow {
                        let (speed, volume) = (sum_axes::<V, D>(three!(|a| u[a] * u[a] * varying[a])), density.recip());
                        let sound = density.fma(V::splat(stiffening), sound.abs());
                        here.signal_squared = (speed * sound).sqrt().fma(V::splat(2.0), speed + sound);
                        here.theta = pressure.abs() * volume;
                        here.viscous =
                            parameters.viscosity(cell).fma(V::splat(4.0 / 3.0), V::splat(transport.bulk_viscosity))
                                * volume;
                        here.conductive = parameters.conductivity(cell) * volume;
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
            }
            block.halos.flow.fill_row(|id| block.fields.row(Var(id), y, z));
        }
        Peaks::from_array(unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |i| largest(peaks[i])))
    })
}
