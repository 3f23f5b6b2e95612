//! Reading and setting a solver's arrays and states from outside, in global indices and lattice units.

use super::populations::Population;
use super::{Sample, Setup, Solver};
use crate::grid::{Arrays, Region, Row, Var, with_axes};
use crate::parallel::Reduction;
use crate::scheme::macroscopic;
use crate::thermo::State;

/// One of the arrays that a restart needs.
#[derive(Clone, Copy, Debug)]
pub enum Array {
    Field(&'static str, Var),
    Population(Population),
}

impl Array {
    /// The fields that make up a [`State`]: ρ, T and u.
    pub const STATE: [Self; 5] = [
        Self::Field("density", Var::DENSITY),
        Self::Field("temperature", Var::TEMPERATURE),
        Self::Field("velocity_x", Var::VELOCITY[0]),
        Self::Field("velocity_y", Var::VELOCITY[1]),
        Self::Field("velocity_z", Var::VELOCITY[2]),
    ];

    pub fn all(setup: &Setup) -> impl Iterator<Item = Self> {
        Self::STATE
            .into_iter()
            .chain([Self::Field("bulk_energy", Var::ENERGY)])
            .chain(setup.populations().map(Self::Population))
    }

    pub fn name(self) -> String {
        match self {
            Self::Field(name, _) => name.into(),
            Self::Population(population) => population.name(),
        }
    }
}

impl Solver<'_> {
    /// Each row of `array` in `region`, which this rank must own.
    fn rows(&self, array: Array, region: Region) -> impl Iterator<Item = Row> {
        assert!(region.count() == 0 || region.intersection(self.owned) == region);
        let region = region.moved(self.owned.start.map(|start| -start));
        region.rows().map(move |(y, z)| {
            let row = match (array, &self.block.populations) {
                (Array::Field(_, var), _) => self.block.fields.row(var, y, z),
                (Array::Population(population), Some(stored)) => stored.row_of(population.id(), y, z),
                (Array::Population(_), None) => panic!("this collision stores no populations"),
            };
            row.at(region.start[0])
        })
    }

    /// Copies `array` over `region` into `values`, x varying fastest.
    pub fn read(&self, array: Array, region: Region, values: &mut [f64]) {
        self.rows(array, region)
            .zip(values.chunks_mut(region.shape()[0].max(1)))
            .for_each(|(row, values)| row.read(values));
    }

    /// The reverse of [`Self::read`].
    pub fn write(&mut self, array: Array, region: Region, values: &[f64]) {
        self.rows(array, region)
            .zip(values.chunks(region.shape()[0].max(1)))
            .for_each(|(row, values)| row.write(values));
    }

    /// Collective. The first cell of the whole grid that any rank's `test` picks out.
    fn first_cell(&self, test: impl Fn(Sample) -> bool + Sync) -> Option<[isize; 3]> {
        let [nx, ny, _] = self.block.setup.cells.map(|n| n as isize);
        let firsts = self.fold(isize::MAX, |first, sample| {
            let [x, y, z] = sample.position;
            if *first == isize::MAX && test(sample) {
                *first = x + nx * (y + ny * z);
            }
        });
        let first = self.world.reduced(Reduction::Min, firsts.into_iter().min().unwrap_or(isize::MAX));
        (first < isize::MAX).then(|| [first % nx, first / nx % ny, first / (nx * ny)])
    }

    /// Collective. Replaces each cell's state by `paint(cell, state)`; returns the first cell for which there is none.
    pub fn paint(&mut self, paint: impl Fn([isize; 3], State) -> Option<State> + Sync) -> Option<[isize; 3]> {
        self.first_cell(|sample| paint(sample.position, sample.state()).map(|state| sample.set(state)).is_none())
    }

    /// Collective. The first cell whose state is unphysical.
    pub fn first_unphysical(&self) -> Option<[isize; 3]> {
        let (axes, max_density) = (self.block.setup.axes, self.block.setup.fluid.max_density());
        self.first_cell(|sample| {
            let State { density, temperature, velocity } = sample.state();
            with_axes!(axes, D => macroscopic::unphysical::<f64, D>(max_density, density, velocity, temperature)) > 0.0
        })
    }
}
