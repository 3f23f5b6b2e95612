//! The stages that derive the shock sensors and the first populations from the flow, each over a region of whole rows.

use super::Block;
use super::populations::Set;
use super::setup::Halos;
use super::workspace::{Buffer, Workspace};
use crate::grid::{Region, Row, Var};
use crate::scheme::{bgk::Bgk, lattice::empty, shock_capturing};
use crate::simd::{PREFETCH_CELLS, Real, five, kernel, unrolled};
use crate::thermo::Eos;

impl Block {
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

    /// The last stage: the filter, along z into a ring of five rows, then along y, then along x.
    pub fn derive_sensors<V: Real, const D: usize>(&self, workspace: &Workspace, region: Region) {
        let (fields, cells, stride) = (&self.fields, region.end[0], self.fields.layout.strides[1]);
        for (y, z) in region.rows() {
            for (sensor, (rough, smooth)) in (0..).zip(Halos::ROUGHNESS.into_iter().zip(Var::SENSORS)) {
                let spare = |i: isize| workspace.buffer(Buffer::Rows).at((6 * sensor + i) * stride + 2);
                let across = |y: isize| if D > 2 { spare(y.rem_euclid(5)) } else { fields.row(rough, y, z) };
                if D > 2 {
                    for y in if y == region.start[1] { y - 2 } else { y + 2 }..=y + 2 {
                        filter::<V>(
                            five!(|i| fields.row(rough, y, z + i as isize - 2).at(-2)),
                            across(y).at(-2),
                            cells + 4,
                        );
                    }
                }
                if D > 1 {
                    filter::<V>(five!(|i| across(y + i as isize - 2).at(-2)), spare(5).at(-2), cells + 4);
                }
                let along = if D > 1 { spare(5) } else { across(y) };
                filter::<V>(five!(|i| along.at(i as isize - 2)), fields.row(smooth, y, z), cells);
            }
            self.halos.sensors.fill_row(|id| fields.row(Var(id), y, z));
        }
    }

    /// Sets the populations whose sums return the fields.
    pub fn start_populations<V: Real, const D: usize>(&self, region: Region) {
        let Some(populations) = &self.populations else { return };
        let (view, parameters, stride) =
            (self.fields.view::<D>(), self.setup.parameters, self.fields.layout.strides[1]);
        for (y, z) in region.rows() {
            kernel!(V, {
                for x in (0..region.end[0]).step_by(V::LANES) {
                    let cell = Bgk::start(&parameters, view.cell::<V>([x, y, z]));
                    for (set, cx) in [Set::F, Set::G].into_iter().flat_map(|set| [0, 1, 2].map(|cx| (set, cx))) {
                        let sheet = set.add::<V, D>(&cell, cx, empty());
                        for j in 0..set.width(1, D) {
                            for k in 0..set.width(2, D) {
                                populations
                                    .ring_row(j, k, y, z)
                                    .set(super::Populations::offset(set, cx, stride) + x, sheet[j][k]);
                            }
                        }
                    }
                }
            });
        }
    }
}

/// The binomial filter across five rows.
fn filter<V: Real>(rows: [Row; 5], to: Row, length: isize) {
    kernel!(V, {
        for x in (0..length).step_by(V::LANES) {
            rows[4].prefetch(x + PREFETCH_CELLS);
            to.prefetch(x + PREFETCH_CELLS);
            to.set::<V>(x, shock_capturing::binomial(five!(|i| rows[i].get(x))));
        }
    });
}
