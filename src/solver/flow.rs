//! The stage that derives the fields of the flow from the sums.
//!
//! On its own it waits for memory. So the sweep calls it for most rows, two layers behind itself,
//! while they are still in cache. The rims of the tiles are left for afterwards: other tiles read
//! their old fields, and their force needs other tiles' new density.

use super::Block;
use super::workspace::Workspace;
use crate::grid::{GHOSTS, Layout, Region, Var, View};
use crate::scheme::macroscopic;
use crate::simd::{PREFETCH_CELLS, Real, kernel, three};
use crate::thermo::Eos;

/// What [`Block::derive_flow`] always writes.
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

/// What the fields [`Var::STATE`] hold when [`Block::derive_flow`] starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Given {
    /// The sums of the populations, which lack half of the force.
    Sums,
    /// ρ, u and ρE themselves.
    State,
}

/// The rows that are derived during the sweep: by y and by z, whether a layer lies off the rims of its tiles.
pub struct EarlyRows([Vec<bool>; 2]);

impl EarlyRows {
    /// There are none unless `rows_are_complete`: unless the sweep leaves each row's ends final too.
    pub fn new(layout: &Layout, workspaces: &[Workspace], rows_are_complete: bool) -> Self {
        Self([1, 2].map(|axis| {
            let mut early = vec![false; layout.cells[axis] as usize];
            for tile in workspaces.iter().flat_map(Workspace::tiles).filter(|_| rows_are_complete && layout.axes > 1) {
                tile.grown(layout.axes, -GHOSTS).range(axis).for_each(|layer| early[layer as usize] = true);
            }
            early
        }))
    }

    pub fn contain(&self, y: isize, z: isize) -> bool {
        self.0[0][y as usize] && self.0[1][z as usize]
    }

    /// The row to derive once the sweep has completed the row `completed` of `tile`.
    pub fn behind<const D: usize>(&self, tile: Region, mut completed: [isize; 3]) -> Option<(isize, isize)> {
        completed[D - 1] -= GHOSTS;
        let [_, y, z] = completed;
        (tile.contains(completed) && self.contain(y, z)).then_some((y, z))
    }
}

impl Block {
    /// Derives u, ρE, ∇²ρ and the thermodynamic fields of one row. Returns whether every cell is physical.
    pub fn derive_flow<V: Real, const D: usize>(
        &self,
        eos: impl Eos,
        view: &View<D>,
        (y, z): (isize, isize),
        given: Given,
    ) -> bool {
        let (transport, max_density, cells) =
            (self.setup.parameters.transport, eos.max_density(), self.fields.layout.cells[0]);
        let unphysical = kernel!(V, {
            let (view, mut count) = (*view, V::zero());
            for x in (0..cells).step_by(V::LANES) {
                let cell = view.cell::<V>([x, y, z]);
                let ahead = cell.shifted(0, PREFETCH_CELLS);
                ahead.shifted(D - 1, 2).prefetch(Var::DENSITY);
                for var in DERIVED {
                    ahead.prefetch(var);
                }
                let density = cell.get(Var::DENSITY);
                let volume = density.recip();
                if transport.capillarity > 0.0 {
                    ahead.prefetch(Var::DENSITY_LAPLACIAN);
                    cell.set(Var::DENSITY_LAPLACIAN, cell.laplacian(Var::DENSITY));
                }
                let (u, energy) = match given {
                    Given::Sums => macroscopic::velocity_and_energy(&transport, cell, volume),
                    Given::State => (cell.velocity(), cell.get(Var::ENERGY)),
                };
                let state = macroscopic::thermodynamics(&eos, [density, volume], u, energy);
                three!(|a| cell.set(Var::VELOCITY[a], u[a]));
                cell.set(Var::ENERGY, energy);
                cell.set(Var::TEMPERATURE, state.temperature);
                cell.set(Var::PRESSURE, state.pressure);
                cell.set(Var::ENTHALPY, state.enthalpy);
                cell.set(Var::SOUND_SPEED_SQUARED, state.sound_speed_squared);
                let in_row = -V::lane_numbers() + (cells - x) as f64;
                let unphysical = macroscopic::unphysical::<V, D>(max_density, density, u, state.temperature);
                count = count + in_row.if_positive(unphysical, V::zero());
            }
            count.sum()
        });
        self.halos.flow.fill_row(|id| view.row(Var(id), y, z));
        unphysical == 0.0
    }
}
