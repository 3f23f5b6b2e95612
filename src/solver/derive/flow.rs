//! From the sums to the fields of the flow. Doing this inside the sweep is slower when the L3 cache is contested.

use super::{PREFETCH_CELLS, Peaks, peaks, thermo};
use crate::grid::{Region, Var, View};
use crate::scheme::{Parameters, axis, macroscopic};
use crate::simd::{Real, along_row, kernel, largest, three};
use crate::solver::block::{Block, specialised};
use crate::solver::schedule::stretches;
use std::ops::Range;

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
    let (view, mut highest) = (block.fields.view::<D>(), kernel!(V, { [V::zero(); peaks::COUNT] }));
    for (y, z) in region.rows() {
        for stretch in stretches(region.range(0)) {
            mechanics::<V, D>(&block.setup.parameters, &view, stretch.clone(), [y, z], given);
            thermo::complete(&block.setup, view.cell::<V>([stretch.start, y, z]).in_row(), stretch.end - stretch.start);
            peaks::raise(block, &view, stretch, [y, z], &mut highest);
        }
        block.halos.flow.fill_row(|id| block.fields.row(Var(id), y, z));
    }
    kernel!(V, {
        let mut peaks = [0.0; peaks::COUNT];
        for (peak, lanes) in peaks.iter_mut().zip(highest) {
            *peak = largest(lanes);
        }
        Peaks::from_array(peaks)
    })
}

/// Sets u, ρE and ∇²ρ in some `cells` of the row at `[y, z]`.
#[inline(never)]
fn mechanics<V: Real, const D: usize>(
    parameters: &Parameters,
    view: &View<D>,
    cells: Range<isize>,
    [y, z]: [isize; 2],
    given: Given,
) {
    along_row!(V, (view, parameters), cells, |x| {
        let cell = view.cell::<V>([x, y, z]);
        let ahead = cell.shifted(0, PREFETCH_CELLS);
        ahead.shifted(D - 1, 2).prefetch(Var::DENSITY);
        three!(|a| if parameters.moves::<D>(a) {
            ahead.prefetch(Var::VELOCITY[a]);
        });
        ahead.prefetch(Var::ENERGY);
        if parameters.transport.capillarity > 0.0 {
            ahead.prefetch(Var::DENSITY_LAPLACIAN);
            cell.set(Var::DENSITY_LAPLACIAN, axis::density_laplacian(parameters.has_axis::<D>(), cell));
        }
        if given == Given::Sums {
            let (u, energy) = macroscopic::velocity_and_energy(&parameters, cell, cell.get(Var::DENSITY).recip());
            three!(|a| if parameters.moves::<D>(a) {
                cell.set(Var::VELOCITY[a], u[a]);
            });
            cell.set(Var::ENERGY, energy);
        }
    });
}
