//! The figures of the CSV monitors. Each is collective, and has the same bits on any layout.

use super::Simulation;
use crate::case::{Case, DropMonitor, Probe};
use crate::grid::Var;
use crate::io::Quantity;
use crate::parallel::{Reduction, fixed_point_unit, sum_exactly};
use crate::simd::three;
use crate::solver::Sample;

/// One table of a run.
pub enum Monitor<'a> {
    Totals,
    Extremes,
    Drop(DropMonitor),
    Probe(&'a Probe),
}

impl<'a> Monitor<'a> {
    pub fn all(case: &'a Case) -> Vec<Self> {
        let wanted = &case.monitors;
        let single = [
            wanted.totals.then_some(Self::Totals),
            wanted.extremes.then_some(Self::Extremes),
            wanted.drop.map(Self::Drop),
        ];
        single.into_iter().flatten().chain(wanted.probes.iter().map(Self::Probe)).collect()
    }

    pub fn file_name(&self) -> String {
        match self {
            Self::Totals => "totals.csv".into(),
            Self::Extremes => "extremes.csv".into(),
            Self::Drop(_) => "drop.csv".into(),
            Self::Probe(probe) => format!("probe_{}.csv", probe.name),
        }
    }

    pub fn columns(&self, case: &Case) -> Vec<&'static str> {
        let names = match self {
            Self::Totals => "mass momentum_x momentum_y momentum_z energy kinetic_energy contact_energy",
            Self::Extremes => {
                "min_density max_density min_temperature max_temperature min_pressure max_pressure max_speed max_courant \
 time_step jump_share repeated_steps"
            }
            Self::Drop(_) => "width height volume centroid_x centroid_y centroid_z t_over_t0 width_over_diameter",
            Self::Probe(_) => "x y z density temperature pressure velocity_x velocity_y velocity_z",
        };
        names
            .split(' ')
            .take(if matches!(self, Self::Drop(_)) && case.impact().is_none() { 6 } else { usize::MAX })
            .collect()
    }

    pub fn rows(&self, simulation: &Simulation) -> Vec<Vec<f64>> {
        match self {
            Self::Totals => vec![
                [&simulation.totals()[..], &[simulation.history.contact_energy * simulation.cell_volume()]].concat(),
            ],
            Self::Extremes => {
                let scheme =
                    [simulation.clock.time_step, simulation.jump_share(), simulation.history.repeated_steps as f64];
                vec![[&simulation.extremes()[..], &scheme].concat()]
            }
            Self::Drop(monitor) => vec![simulation.drop_shape(monitor)],
            Self::Probe(probe) => simulation.sample(&probe.cells),
        }
    }
}

/// The distance from the first rise of `profile` above `level` to its last fall, in cells.
fn extent_above(profile: &[f64], level: f64) -> f64 {
    let (Some(first), Some(last)) = (profile.iter().position(|&v| v > level), profile.iter().rposition(|&v| v > level))
    else {
        return 0.0;
    };
    let overhang = |inside: usize, outside: Option<&f64>| {
        outside.map_or(0.5, |outside| (profile[inside] - level) / (profile[inside] - outside))
    };
    (last - first) as f64 + overhang(first, profile.get(first.wrapping_sub(1))) + overhang(last, profile.get(last + 1))
}

/// Raises each of `largest` to its partner in `values`.
#[inline]
fn raise(largest: &mut [f64], values: &[f64]) {
    for (largest, &value) in largest.iter_mut().zip(values) {
        *largest = if value > *largest { value } else { *largest };
    }
}

impl Simulation<'_> {
    /// The largest of each of `terms` over the grid.
    fn maxima<const N: usize>(&self, terms: impl Fn(Sample) -> [f64; N] + Sync) -> [f64; N] {
        let mut largest = [f64::NEG_INFINITY; N];
        for part in self.solver.fold(largest, |largest, cell| raise(largest, &terms(cell))) {
            raise(&mut largest, &part);
        }
        self.world.reduce(Reduction::Max, &mut largest);
        largest
    }

    /// The sum of each of `terms` over the grid. It is taken in fixed point, where order does not matter.
    pub fn sums<const N: usize>(&self, terms: impl Fn(Sample) -> [f64; N] + Sync) -> [f64; N] {
        let units = self.maxima(|cell| terms(cell).map(f64::abs)).map(fixed_point_unit);
        let scales = units.map(f64::recip);
        let parts = self.solver.fold([0_i128; N], |sums, cell| {
            let terms = terms(cell);
            (0..N).for_each(|i| sums[i] += i128::from((terms[i] * scales[i]) as i64));
        });
        let mut sums: [i128; N] = std::array::from_fn(|i| parts.iter().map(|part| part[i]).sum());
        sum_exactly(self.world, &mut sums);
        std::array::from_fn(|i| sums[i] as f64 * units[i])
    }

    /// The share of the cells that ask for some of the upwind flux.
    pub fn jump_share(&self) -> f64 {
        let counts = self.solver.fold(0_u64, |count, cell| *count += u64::from(cell.jump_weight() > 0.0));
        self.world.reduced(Reduction::Sum, counts.iter().sum::<u64>()) as f64 / self.case.domain.count() as f64
    }

    /// The volume of a cell; its area or length where the case lists fewer axes.
    fn cell_volume(&self) -> f64 {
        self.units().spacing.powi(self.case.domain.listed as i32)
    }

    /// Mass, momentum, bulk energy and kinetic energy.
    pub fn totals(&self) -> [f64; 6] {
        let speed = self.units().velocity();
        let sums = self.sums(|cell| {
            let (density, [u, v, w]) = (cell.value(Var::DENSITY), three!(|a| cell.value(Var::VELOCITY[a]) * speed));
            let energy = cell.value(Var::ENERGY) * speed * speed;
            [density, density * u, density * v, density * w, energy, 0.5 * density * (u * u + v * v + w * w)]
        });
        sums.map(|sum| sum * self.cell_volume())
    }

    /// In the order of the first columns of [`Monitor::Extremes`].
    pub fn extremes(&self) -> [f64; 8] {
        let speed = self.units().velocity();
        let [a, b, c, d, e, f, g, h] = self.maxima(|cell| {
            let (state, pressure) = (cell.state(), cell.value(Var::PRESSURE) * speed * speed);
            let courant = state.speed() + cell.value(Var::SOUND_SPEED_SQUARED).max(0.0).sqrt();
            [
                -state.density,
                state.density,
                -state.temperature,
                state.temperature,
                -pressure,
                pressure,
                state.speed() * speed,
                courant,
            ]
        });
        [-a, b, -c, d, -e, f, g, h]
    }

    /// In the order of the columns of [`Monitor::Drop`].
    pub fn drop_shape(&self, &DropMonitor { density: level, through }: &DropMonitor) -> Vec<f64> {
        let (domain, [nx, ny, _]) = (&self.case.domain, self.case.domain.cells);
        // The density on the line along x, and the highest at each y.
        let (mut profiles, mut sums) = (vec![0.0; nx + ny], [0_u64; 4]);
        let parts = self.solver.fold((profiles.clone(), sums), |(profiles, sums), cell| {
            let (density, [x, y, z]) = (cell.value(Var::DENSITY), cell.position);
            if density > profiles[nx + y as usize] {
                profiles[nx + y as usize] = density;
            }
            if (y, z) == (through[1], through[2]) {
                profiles[x as usize] = density;
            }
            if density > level {
                sums.iter_mut().zip([1, x, y, z]).for_each(|(sum, term)| *sum += term as u64);
            }
        });
        for part in parts {
            raise(&mut profiles, &part.0);
            sums.iter_mut().zip(part.1).for_each(|(sum, term)| *sum += term);
        }
        self.world.reduce(Reduction::Max, &mut profiles);
        self.world.reduce(Reduction::Sum, &mut sums);
        let [width, height] = <[_; 2]>::from(profiles.split_at(domain.cells[0]))
            .map(|profile| extent_above(profile, level) * domain.spacing);
        let centroid = sums[1..].iter().map(|&sum| (sum as f64 / sums[0] as f64 + 0.5) * domain.spacing);
        let scaled =
            self.case.impact().map(|impact| [(self.time() - impact.time) / impact.time_scale, width / impact.diameter]);
        [width, height, sums[0] as f64 * self.cell_volume()]
            .into_iter()
            .chain(centroid)
            .chain(scaled.into_iter().flatten())
            .collect()
    }

    /// A row in the order of the columns of [`Monitor::Probe`] for each of `cells`.
    fn sample(&self, cells: &[[isize; 3]]) -> Vec<Vec<f64>> {
        let values = |&cell: &[isize; 3]| {
            let [density, temperature, pressure, [u, v, w]] = match self.solver.owned().contains(cell) {
                true => {
                    self.solver.sample(cell, |cell| Quantity::STANDARD.map(|quantity| quantity.at(cell, &self.units())))
                }
                false => [[0.0; 3]; 4],
            };
            [density[0], temperature[0], pressure[0], u, v, w].map(f64::to_bits)
        };
        // One rank owns each cell, so summing the bits gathers them.
        let mut bits: Vec<[u64; 6]> = cells.iter().map(values).collect();
        self.world.reduce(Reduction::Sum, bits.as_flattened_mut());
        cells
            .iter()
            .zip(bits)
            .map(|(&cell, bits)| [&self.case.domain.centre_of(cell)[..], &bits.map(f64::from_bits)].concat())
            .collect()
    }
}
