//! The stages that derive every other field from the sums, each over a region of whole rows.

use super::Block;
use super::populations::{Population, Set};
use super::setup::Halos;
use super::workspace::{Buffer, Workspace};
use crate::grid::{Arrays, GHOSTS, Region, Var};
use crate::scheme::shock_capturing::{self, binomial};
use crate::scheme::{bgk::Bgk, lattice::empty, macroscopic, record::Record};
use crate::simd::{MAX_LANES, Real, five, kernel, three, unrolled};
use crate::thermo::Eos;

/// How far ahead the stages ask for memory. The hardware does not follow this many streams.
const PREFETCH_CELLS: isize = 256;

/// The filter starts this far before a row, so that its vectors stay on whole cache lines.
const PAD: isize = MAX_LANES as isize;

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

impl Block {
    /// Derives u, ρE, ∇²ρ and the thermodynamic fields. Returns whether every cell is physical.
    pub fn derive_flow<V: Real, const D: usize>(&self, eos: impl Eos, region: Region, given: Given) -> bool {
        let (view, transport, max_density) =
            (self.fields.view::<D>(), self.setup.parameters.transport, eos.max_density());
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
            self.halos.flow.fill_row(|id| self.fields.row(Var(id), y, z));
        }
        unphysical == 0.0
    }

    /// The first stage of the shock sensors: S and |∇s|. A cell beside a wall takes those of the
    /// next one, since the mirrored density puts a kink into its own, which would pass for a shock.
    pub fn derive_gradients<V: Real, const D: usize>(&self, eos: impl Eos, region: Region) {
        let (view, walls, cells) = (self.fields.view::<D>(), self.has_walls(), self.fields.layout.cells);
        let off_wall = |axis: usize, i: isize| {
            i + isize::from(walls[axis][0] && i == 0) - isize::from(walls[axis][1] && i == cells[axis] - 1)
        };
        for (y, z) in region.rows() {
            let source = [off_wall(1, y), off_wall(2, z)];
            kernel!(V, {
                for x in (0..region.end[0]).step_by(V::LANES) {
                    let cell = view.cell::<V>([x, y, z]);
                    let ahead = cell.shifted(0, PREFETCH_CELLS);
                    for var in [Var::DENSITY, Var::TEMPERATURE, Var::VELOCITY[0], Var::VELOCITY[1], Var::VELOCITY[2]] {
                        ahead.shifted(D - 1, 1).prefetch(var);
                    }
                    unrolled!([0, 1], |i| ahead.prefetch(Halos::GRADIENTS[i]));
                    let gradients =
                        shock_capturing::strain_and_entropy_gradient(&eos, view.cell::<V>([x, source[0], source[1]]));
                    unrolled!([0, 1], |i| cell.set(Halos::GRADIENTS[i], gradients[i]));
                }
            });
            for row in
                Halos::GRADIENTS.map(|var| self.fields.row(var, y, z)).into_iter().filter(|_| walls[0].contains(&true))
            {
                [0, cells[0] - 1].into_iter().for_each(|x| row.set::<f64>(x, row.get(off_wall(0, x))));
            }
            self.halos.gradients.fill_row(|id| self.fields.row(Var(id), y, z));
        }
    }

    /// The second stage: their roughness.
    pub fn derive_roughness<V: Real, const D: usize>(&self, region: Region) {
        let view = self.fields.view::<D>();
        for (y, z) in region.rows() {
            kernel!(V, {
                for x in (0..region.end[0]).step_by(V::LANES) {
                    let cell = view.cell::<V>([x, y, z]);
                    let ahead = cell.shifted(0, PREFETCH_CELLS);
                    unrolled!([0, 1], |i| {
                        ahead.shifted(D - 1, 2).prefetch(Halos::GRADIENTS[i]);
                        ahead.prefetch(Halos::ROUGHNESS[i]);
                        cell.set(Halos::ROUGHNESS[i], shock_capturing::roughness(cell, Halos::GRADIENTS[i]));
                    });
                }
            });
            self.halos.roughness.fill_row(|id| self.fields.row(Var(id), y, z));
        }
    }

    /// The last stage: the filter, along the outermost axis, then in 3-D along y, and then along x.
    pub fn derive_sensors<V: Real, const D: usize>(&self, workspace: &Workspace, region: Region) {
        let (view, cells, length) = (self.fields.view::<D>(), region.end[0], self.fields.layout.strides[1] + PAD);
        // For each sensor, a ring of the last four rows to be filtered along z, and the row that x is left for.
        let spare = |i: isize| {
            unrolled!([0, 1], |sensor| workspace.buffer(Buffer::Rows).at((2 * i + sensor as isize) * length + PAD))
        };
        let (lead, across) = (if D > 2 { 2 } else { 0 }, spare(4));
        for (y, z) in region.with(1, region.start[1] - 2 * lead..region.end[1]).rows() {
            let (ring, is_inside) = ([0, 1, 2, 3].map(|i| spare((y + i).rem_euclid(4))), y >= region.start[1]);
            kernel!(V, {
                for x in (-PAD..cells + GHOSTS).step_by(V::LANES) {
                    let cell = view.cell::<V>([x, y + lead, z]);
                    unrolled!([0, 1], |i| {
                        let rough = Halos::ROUGHNESS[i];
                        cell.shifted(0, PREFETCH_CELLS).shifted(D - 1, 2).prefetch(rough);
                        let mut value = match D {
                            1 => cell.get(rough),
                            _ => binomial(five!(|n| cell.shifted(D - 1, n as isize - 2).get(rough))),
                        };
                        if D > 2 {
                            let rows = five!(|n| if n < 4 { ring[n % 4][i].get(x) } else { value });
                            ring[0][i].set(x, value);
                            value = binomial(rows);
                        }
                        across[i].set(x, value);
                    });
                }
                for x in (0..if is_inside { cells } else { 0 }).step_by(V::LANES) {
                    let cell = view.cell::<V>([x, y, z]);
                    unrolled!([0, 1], |i| {
                        cell.shifted(0, PREFETCH_CELLS).prefetch(Var::SENSORS[i]);
                        cell.set(Var::SENSORS[i], binomial(five!(|n| across[i].get(x + n as isize - 2))));
                    });
                }
            });
            if is_inside {
                self.halos.sensors.fill_row(|id| self.fields.row(Var(id), y, z));
            }
        }
    }

    /// Sets the populations whose sums return the fields.
    pub fn start_populations<V: Real, const D: usize>(&self, workspace: &Workspace, region: Region) {
        let Some(populations) = &self.populations else { return };
        let (view, parameters) = (self.fields.view::<D>(), self.setup.parameters);
        for (y, z) in region.rows() {
            kernel!(V, {
                for x in (0..region.end[0]).step_by(V::LANES) {
                    let cell = Bgk::start(
                        &parameters,
                        view.cell::<V>([x, y, z]),
                        Record::new(workspace.buffer(Buffer::Window)),
                    );
                    for (set, cx) in [Set::F, Set::G].into_iter().flat_map(|set| [0, 1, 2].map(|cx| (set, cx))) {
                        three!(|k| if k < set.width(2, D) {
                            let line = set.add::<V, D>(&cell, cx, k, empty());
                            for j in 0..set.width(1, D) {
                                populations.row_of(Population { set, index: [cx, j, k] }.id(), y, z).set(x, line[j]);
                            }
                        });
                    }
                }
            });
        }
    }
}
