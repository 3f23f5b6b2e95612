//! Reading and setting a solver's cells from outside, in global indices and lattice units.

use super::populations::Population;
use super::{Setup, Solver};
use crate::grid::{Arrays, Region, Row, Var, with_axes};
use crate::parallel::Reduction;
use crate::scheme::{macroscopic, shock_capturing};
use crate::thermo::State;
use std::sync::atomic::{AtomicUsize, Ordering};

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
    fn local(&self, cell: [isize; 3]) -> [isize; 3] {
        assert!(self.owned.contains(cell));
        [0, 1, 2].map(|axis| cell[axis] - self.owned.start[axis])
    }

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

    pub fn value(&self, var: Var, cell: [isize; 3]) -> f64 {
        self.block.fields.value(var, self.local(cell))
    }

    pub fn state(&self, cell: [isize; 3]) -> State {
        self.block.state(self.local(cell))
    }

    pub fn vorticity(&self, cell: [isize; 3]) -> [f64; 3] {
        let du = with_axes!(self.block.setup.axes, D => self.block.fields.view::<D>().cell::<f64>(self.local(cell)).velocity_differences());
        [0, 1, 2].map(|c| 0.5 * (du[(c + 1) % 3][(c + 2) % 3] - du[(c + 2) % 3][(c + 1) % 3]))
    }

    /// The artificial parts of μ, η and k.
    pub fn artificial(&self, cell: [isize; 3]) -> shock_capturing::Coefficients<f64> {
        shock_capturing::artificial(&self.block.setup.parameters, self.block.fields.view::<3>().cell(self.local(cell)))
    }

    /// Collective. The first cell of the whole grid that any rank's `test` picks out.
    fn first_cell(&self, test: impl Fn([isize; 3]) -> bool + Sync) -> Option<[isize; 3]> {
        let (block, start, [nx, ny, _]) = (&self.block, self.owned.start, self.block.setup.cells);
        let first = AtomicUsize::new(isize::MAX as usize);
        self.team.each(block.workspaces.len(), |worker| {
            if let Some(cell) = block.workspaces[worker].region.cells().find(|&cell| test(cell)) {
                let [x, y, z] = [0, 1, 2].map(|axis| (cell[axis] + start[axis]) as usize);
                first.fetch_min(x + nx * (y + ny * z), Ordering::Relaxed);
            }
        });
        let first = self.world.reduced(Reduction::Min, first.into_inner());
        (first < isize::MAX as usize).then(|| [first % nx, first / nx % ny, first / (nx * ny)].map(|i| i as isize))
    }

    /// Collective. Replaces each cell's state by `paint(cell, state)`; returns the first cell for which there is none.
    pub fn paint(&mut self, paint: impl Fn([isize; 3], State) -> Option<State> + Sync) -> Option<[isize; 3]> {
        let (block, start) = (&self.block, self.owned.start);
        self.first_cell(|cell @ [x, y, z]| {
            let Some(state) = paint([0, 1, 2].map(|axis| cell[axis] + start[axis]), block.state(cell)) else {
                return true;
            };
            let set = |var: Var, value: f64| block.fields.row(var, y, z).set(x, value);
            set(Var::DENSITY, state.density);
            set(Var::TEMPERATURE, state.temperature);
            set(Var::ENERGY, block.setup.fluid.bulk_energy(&state));
            Var::VELOCITY.into_iter().zip(state.velocity).for_each(|(var, u)| set(var, u));
            false
        })
    }

    /// Collective. The first cell whose state is unphysical.
    pub fn first_unphysical(&self) -> Option<[isize; 3]> {
        let (block, max_density) = (&self.block, self.block.setup.fluid.max_density());
        self.first_cell(|cell| {
            let State { density, temperature, velocity } = block.state(cell);
            with_axes!(block.setup.axes, D => macroscopic::unphysical::<f64, D>(max_density, density, velocity, temperature)) > 0.0
        })
    }
}
