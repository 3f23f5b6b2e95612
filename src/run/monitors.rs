//! The figures of the CSV monitors. Each is collective, and has the same bits on any layout.

use super::Simulation;
use crate::case::{Case, DropMonitor, Every, Probe};
use crate::grid::Var;
use crate::io::Quantity;
use crate::parallel::{ExactSums, Reduction};
use crate::simd::{Precise, dot};
use crate::solver::{Sample, Terms};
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

/// The mass, momentum, bulk energy and kinetic energy of a cell.
struct Contents;

impl Terms<6> for Contents {
    #[inline(always)]
    fn of<V: Precise>(&self, cells: Sample<V>) -> [V; 6] {
        let (volume, velocity @ [u, v, w]) = (cells.volume(), cells.velocity_in_laboratory());
        let mass = cells.value(Var::DENSITY) * volume;
        [
            mass,
            mass * u,
            mass * v,
            mass * w,
            cells.energy_in_laboratory() * volume,
            mass * 0.5 * dot(velocity, velocity),
        ]
    }
}

/// −ρ, ρ, −T, T, −P and P, the square of the speed in the laboratory, and the Courant number.
struct Range;

impl Terms<8> for Range {
    #[inline(always)]
    fn of<V: Precise>(&self, cells: Sample<V>) -> [V; 8] {
        let (density, temperature, pressure) =
            (cells.value(Var::DENSITY), cells.value(Var::TEMPERATURE), cells.value(Var::PRESSURE));
        let (u, seen) = (cells.velocity(), cells.velocity_in_laboratory());
        let courant = dot(u, u).sqrt() + cells.value(Var::SOUND_SPEED_SQUARED).max(V::zero()).sqrt();
        [-density, density, -temperature, temperature, -pressure, pressure, dot(seen, seen), courant]
    }
}

/// 1 for a cell that asks for some of the upwind flux.
struct Jumps;

impl Terms<1> for Jumps {
    #[inline(always)]
    fn of<V: Precise>(&self, cells: Sample<V>) -> [V; 1] {
        [cells.jump_weight().if_positive(V::splat(1.0), V::zero())]
    }
}

impl Simulation<'_> {
    /// The sum of each of `terms` over the grid, exactly. It is far slower than `Solver::sums`, which takes vectors.
    pub fn sums_by_cell<const N: usize>(&self, terms: impl Fn(Sample) -> [f64; N] + Sync) -> [f64; N] {
        let mut sums = ExactSums::default();
        self.solver.fold(sums.clone(), |sums, cell| sums.add(terms(cell))).iter().for_each(|part| sums.merge(part));
        sums.total(self.world)
    }

    /// The share of the cells that ask for some of the upwind flux.
    pub fn jump_share(&self) -> f64 {
        self.solver.sums(&Jumps)[0] / self.case.domain.count() as f64
    }

    /// Mass, momentum, bulk energy and kinetic energy.
    pub fn totals(&self) -> [f64; 6] {
        let (speed, sums) = (self.units().velocity(), self.solver.sums(&Contents));
        std::array::from_fn(|i| sums[i] * speed.powi([0, 1, 1, 1, 2, 2][i]) * self.case.domain.cell_volume())
    }

    /// In the order of the first columns of [`Monitor::Extremes`].
    pub fn extremes(&self) -> [f64; 8] {
        let (speed, [a, b, c, d, e, f, g, h]) = (self.units().velocity(), self.solver.maxima(&Range));
        [-a, b, -c, d, -e * speed * speed, f * speed * speed, g.sqrt() * speed, h]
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
