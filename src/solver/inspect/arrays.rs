//! The arrays that a restart needs.

use crate::grid::{Arrays, Region, Row, Var};
use crate::solver::populations::Population;
use crate::solver::setup::Setup;
use crate::solver::step::Solver;

/// One of the arrays that a restart needs.
#[derive(Clone, Copy, Debug)]
pub enum Array {
    Field(&'static str, Var),
    Population(Population),
}

impl Array {
    /// The fields that make up a state: ρ, T and u.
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
        assert!(region.count() == 0 || region.intersection(self.owned()) == region);
        let region = region.moved(self.owned().start.map(|start| -start));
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
}
