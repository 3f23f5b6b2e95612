//! The figures of the CSV monitors. Each is collective, and has the same bits on any layout.

use super::Simulation;
use crate::case::{Case, DropMonitor, Every, Probe};
use crate::grid::Var;
use crate::io::Quantity;
use crate::parallel::{ExactSums, Reduction};
use crate::solver::Sample;
use std::cell::OnceCell;

/// One table of a run.
pub enum Monitor<'a> {
    Totals,
    Extremes,
    Drop(DropMonitor),
    Probe(&'a Probe),
    /// Each with a solid's place and name.
    Force(usize, &'a str),
    Surface(usize, &'a str),
}

impl<'a> Monitor<'a> {
    pub fn all(case: &'a Case) -> Vec<Self> {
        let wanted = &case.monitors;
        let single = [
            wanted.totals.then_some(Self::Totals),
            wanted.extremes.then_some(Self::Extremes),
            wanted.drop.map(Self::Drop),
        ];
        let named = case.solids.iter().enumerate().filter_map(|(i, solid)| Some((i, solid.name.as_deref()?)));
        let surfaces =
            named.clone().filter(|(i, _)| wanted.surfaces.contains(i)).map(|(i, name)| Self::Surface(i, name));
        let solids = named.map(|(i, name)| Self::Force(i, name)).chain(surfaces);
        single.into_iter().flatten().chain(wanted.probes.iter().map(Self::Probe)).chain(solids).collect()
    }

    /// A surface has too many rows to be written more often than the snapshots.
    pub fn every(&self, case: &Case) -> Every {
        if let Self::Surface(..) = self { case.output.every } else { case.monitors.every }
    }

    pub fn file_name(&self) -> String {
        match self {
            Self::Totals => "totals.csv".into(),
            Self::Extremes => "extremes.csv".into(),
            Self::Drop(_) => "drop.csv".into(),
            Self::Probe(probe) => format!("probe_{}.csv", probe.name),
            Self::Force(_, name) => format!("force_{name}.csv"),
            Self::Surface(_, name) => format!("surface_{name}.csv"),
        }
    }

    pub fn columns(&self, case: &Case) -> Vec<&'static str> {
        let names = match self {
            Self::Totals => "mass momentum_x momentum_y momentum_z energy kinetic_energy contact_energy",
            Self::Extremes => {
                "min_density max_density min_temperature max_temperature min_pressure max_pressure max_speed max_courant \
 time_step jump_share repeated_steps"
            }
            Self::Drop(_) => return super::drop::columns(case),
            Self::Probe(_) => "x y z density temperature pressure velocity_x velocity_y velocity_z",
            Self::Force(..) => super::solids::FORCE_COLUMNS,
            Self::Surface(..) => super::solids::SURFACE_COLUMNS,
        };
        names.split(' ').collect()
    }

    /// The monitors of one step share their `forces`.
    pub fn rows(&self, simulation: &Simulation, forces: &OnceCell<Vec<[f64; 3]>>) -> Vec<Vec<f64>> {
        match self {
            Self::Totals => vec![
                [&simulation.totals()[..], &[simulation.history.contact_energy * simulation.case.domain.cell_volume()]]
                    .concat(),
            ],
            Self::Extremes => {
                let scheme =
                    [simulation.clock.time_step, simulation.jump_share(), simulation.history.repeated_steps as f64];
                vec![[&simulation.extremes()[..], &scheme].concat()]
            }
            Self::Drop(monitor) => vec![simulation.drop_row(monitor)],
            Self::Probe(probe) => simulation.sample(&probe.cells),
            Self::Force(solid, _) => vec![forces.get_or_init(|| simulation.forces())[*solid].to_vec()],
            Self::Surface(solid, _) => simulation.surface_rows(*solid),
        }
    }
}

/// Raises each of `largest` to its partner in `values`.
#[inline]
pub(super) fn raise(largest: &mut [f64], values: &[f64]) {
    for (largest, &value) in largest.iter_mut().zip(values) {
        *largest = if value > *largest { value } else { *largest };
    }
}

impl Simulation<'_> {
    /// The largest of each of `terms` over the grid.
    fn maxima<const N: usize>(&self, terms: impl Fn(Sample) -> [f64; N] + Sync) -> [f64; N] {
        let mut largest = [f64::NEG_INFINITY; N];
        for part in self.solver.fold(
            largest,
            #[inline(always)]
            |largest, cell| raise(largest, &terms(cell)),
        ) {
            raise(&mut largest, &part);
        }
        self.world.reduce(Reduction::Max, &mut largest);
        largest
    }

    /// The sum of each of `terms` over the grid. It is exact, so order does not matter.
    pub fn sums<const N: usize>(&self, terms: impl Fn(Sample) -> [f64; N] + Sync) -> [f64; N] {
        let mut sums = ExactSums::default();
        self.solver
            .fold(
                sums.clone(),
                #[inline(always)]
                |sums, cell| sums.add(terms(cell)),
            )
            .iter()
            .for_each(|part| sums.merge(part));
        sums.total(self.world)
    }

    /// The share of the cells that ask for some of the upwind flux.
    pub fn jump_share(&self) -> f64 {
        let counts = self.solver.fold(0_u64, |count, cell| *count += u64::from(cell.jump_weight() > 0.0));
        self.world.reduced(Reduction::Sum, counts.iter().sum::<u64>()) as f64 / self.case.domain.count() as f64
    }

    /// Mass, momentum, bulk energy and kinetic energy.
    pub fn totals(&self) -> [f64; 6] {
        let speed = self.units().velocity();
        let sums = self.sums(
            #[inline(always)]
            |cell| {
                let (volume, [u, v, w]) = (cell.volume(), cell.state_in_laboratory().velocity);
                let mass = cell.value(Var::DENSITY) * volume;
                [
                    mass,
                    mass * u,
                    mass * v,
                    mass * w,
                    cell.energy_in_laboratory() * volume,
                    0.5 * mass * (u * u + v * v + w * w),
                ]
            },
        );
        std::array::from_fn(|i| sums[i] * speed.powi([0, 1, 1, 1, 2, 2][i]) * self.case.domain.cell_volume())
    }

    /// In the order of the first columns of [`Monitor::Extremes`].
    pub fn extremes(&self) -> [f64; 8] {
        let speed = self.units().velocity();
        let [a, b, c, d, e, f, g, h] = self.maxima(
            #[inline(always)]
            |cell| {
                let (state, pressure) = (cell.state(), cell.value(Var::PRESSURE) * speed * speed);
                let courant = state.speed() + cell.value(Var::SOUND_SPEED_SQUARED).max(0.0).sqrt();
                [
                    -state.density,
                    state.density,
                    -state.temperature,
                    state.temperature,
                    -pressure,
                    pressure,
                    cell.state_in_laboratory().speed() * speed,
                    courant,
                ]
            },
        );
        [-a, b, -c, d, -e, f, g, h]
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
            .map(|(&cell, bits)| [&self.place_of(cell)[..], &bits.map(f64::from_bits)].concat())
            .collect()
    }
}
