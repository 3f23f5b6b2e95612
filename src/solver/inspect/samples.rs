//! Looking at a solver's cells, one at a time or on all threads. All is in lattice units.

use crate::grid::{Cell, Region, Var, with_axes};
use crate::parallel::Reduction;
use crate::scheme::macroscopic;
use crate::scheme::shock_capturing::{Coefficients, artificial};
use crate::simd::{dot, three};
use crate::solver::block::Block;
use crate::solver::setup::Setup;
use crate::solver::step::Solver;
use crate::thermo::State;
use serde::{Serialize, de::DeserializeOwned};
use std::sync::Mutex;

/// The cells that a thread fills at a time.
const PIECE: usize = 8192;

/// One cell of this rank.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    /// In global indices.
    pub position: [isize; 3],
    pub setup: &'a Setup,
    cell: Cell<'a, f64, 3>,
}

impl Sample<'_> {
    #[inline(always)]
    pub fn value(self, var: Var) -> f64 {
        self.cell.get(var)
    }

    #[inline(always)]
    pub fn state(self) -> State {
        State {
            density: self.value(Var::DENSITY),
            temperature: self.value(Var::TEMPERATURE),
            velocity: self.cell.velocity(),
        }
    }

    /// The same in the laboratory's frame.
    #[inline(always)]
    pub fn state_in_laboratory(self) -> State {
        let (state, frame) = (self.state(), self.setup.frame);
        // Adding a zero would change the sign of another.
        State {
            velocity: three!(|a| if frame[a] == 0.0 { state.velocity[a] } else { state.velocity[a] + frame[a] }),
            ..state
        }
    }

    /// ρE in that frame.
    #[inline(always)]
    pub fn energy_in_laboratory(self) -> f64 {
        let (u, frame) = (self.cell.velocity(), self.setup.frame);
        self.value(Var::ENERGY) + self.value(Var::DENSITY) * dot(frame, three!(|a| u[a] + 0.5 * frame[a]))
    }

    /// Its whole volume, in cells; around an axis, per radian.
    #[inline(always)]
    pub fn whole_volume(self) -> f64 {
        if self.setup.parameters.axisymmetric { self.position[1] as f64 + 0.5 } else { 1.0 }
    }

    /// Likewise that of the fluid which it stands for.
    #[inline(always)]
    pub fn volume(self) -> f64 {
        if self.setup.has_solids { self.whole_volume() * self.value(Var::VOLUME) } else { self.whole_volume() }
    }

    /// Whether its centre lies in a solid.
    #[inline(always)]
    pub fn is_solid(self) -> bool {
        self.setup.has_solids && self.value(Var::VOLUME) == 0.0
    }

    /// The share of it that is solid.
    pub fn solid_share(self) -> f64 {
        if self.setup.has_solids { self.value(Var::SOLID) } else { 0.0 }
    }

    fn set(self, state: State) {
        self.cell.set(Var::DENSITY, state.density);
        self.cell.set(Var::TEMPERATURE, state.temperature);
        self.cell.set(Var::ENERGY, self.setup.fluid.bulk_energy(&state));
        Var::VELOCITY.into_iter().zip(state.velocity).for_each(|(var, u)| self.cell.set(var, u));
    }

    /// Its state before a step that has just failed.
    pub fn state_before_failure(self) -> State {
        let [density, u, v, w, energy] = Var::SUMS.map(|var| self.value(var));
        let temperature =
            self.setup.fluid.temperature_at_energy(density, energy / density - 0.5 * (u * u + v * v + w * w));
        State { density, temperature, velocity: [u, v, w] }
    }

    fn is_unphysical(self) -> bool {
        let (State { density, temperature, velocity }, max_density) = (self.state(), self.setup.fluid.max_density());
        with_axes!(self.setup.axes, D => macroscopic::unphysical::<f64, D>(max_density, density, velocity, temperature))
            > 0.0
    }

    /// The share of the upwind flux that it asks for.
    #[inline(always)]
    pub fn jump_weight(self) -> f64 {
        if self.setup.upwinds_jumps() { self.value(Var::JUMP) } else { 0.0 }
    }

    /// The states of the two cells beside it along `axis`.
    pub fn neighbours(self, axis: usize) -> [State; 2] {
        [-1, 1].map(|steps| Self { cell: self.cell.shifted(axis, steps), ..self }.state())
    }

    pub fn vorticity(self) -> [f64; 3] {
        let du = self.cell.velocity_differences();
        [0, 1, 2].map(|c| 0.5 * (du[(c + 1) % 3][(c + 2) % 3] - du[(c + 2) % 3][(c + 1) % 3]))
    }

    /// The true μ.
    pub fn viscosity(self) -> f64 {
        self.setup.parameters.viscosity(self.cell)
    }

    /// The artificial parts of μ, η and k.
    pub fn artificial(self) -> Coefficients<f64> {
        artificial(&self.setup.parameters, self.cell)
    }
}

/// Visits the cells of `region`, which `block` must own, x varying fastest.
#[inline(always)]
fn visit(block: &Block, region: Region, mut visit: impl FnMut(Sample)) {
    assert!(region.count() == 0 || region.intersection(block.owned) == region);
    let (view, start) = (block.fields.view::<3>(), block.owned.start);
    for (y, z) in region.rows() {
        for x in region.range(0) {
            let cell = view.cell([x - start[0], y - start[1], z - start[2]]);
            visit(Sample { position: [x, y, z], setup: &block.setup, cell });
        }
    }
}

impl Solver<'_> {
    /// What `look` finds in the cell at `position`, which this rank must own.
    pub fn sample<T>(&self, position: [isize; 3], look: impl Fn(Sample) -> T) -> T {
        let mut found = None;
        visit(&self.block, Region::of([1; 3]).moved(position), |sample| found = Some(look(sample)));
        found.expect("the region has one cell")
    }

    /// Collective. The same, on every rank, from the one that owns the cell.
    pub fn share_sample<T: Serialize + DeserializeOwned>(&self, position: [isize; 3], look: impl Fn(Sample) -> T) -> T {
        let (world, mine) = (self.exchange.world, self.owned().contains(position));
        let owner = world.reduced(Reduction::Min, if mine { world.rank } else { world.size });
        world.share(owner, mine.then(|| self.sample(position, look)))
    }

    /// Each thread's copy of `empty`, after `add` has taken that thread's fluid cells into it. They come in no fixed order.
    pub fn fold<T: Clone + Send + Sync>(&self, empty: T, add: impl Fn(&mut T, Sample) + Sync) -> Vec<T> {
        self.fold_all(
            empty,
            #[inline(always)]
            |part, sample| {
                if !sample.is_solid() {
                    add(part, sample)
                }
            },
        )
    }

    /// The same with the cells in solids.
    fn fold_all<T: Clone + Send + Sync>(&self, empty: T, add: impl Fn(&mut T, Sample) + Sync) -> Vec<T> {
        let (block, workers, parts) = (&self.block, &self.workers.each, Mutex::new(vec![]));
        self.workers.team.each(workers.len(), |worker| {
            let mut part = empty.clone();
            visit(
                block,
                workers[worker].region.moved(block.owned.start),
                #[inline(always)]
                |sample| add(&mut part, sample),
            );
            parts.lock().expect("a panic ends the process").push(part);
        });
        parts.into_inner().expect("a panic ends the process")
    }

    /// Has `look` write the `components` values of each cell of `region`, x varying fastest.
    pub fn tabulate(
        &self,
        region: Region,
        components: usize,
        mut values: &mut [f64],
        look: impl Fn(Sample, &mut [f64]) + Sync,
    ) {
        let (block, pieces) = (&self.block, region.pieces(PIECE));
        let workers = pieces.len().min(self.workers.team.threads());
        let queue = Mutex::new(
            pieces.into_iter().map_while(|piece| Some((piece, values.split_off_mut(..piece.count() * components)?))),
        );
        self.workers.team.each(workers, |_| {
            for (piece, values) in std::iter::from_fn(|| queue.lock().ok()?.next()) {
                let mut places = values.chunks_exact_mut(components);
                visit(block, piece, |sample| look(sample, places.next().expect("each cell has a place")));
            }
        });
    }

    /// Collective. The first fluid cell of the whole grid that any rank's `test` picks out.
    pub fn first_cell(&self, test: impl Fn(Sample) -> bool + Sync) -> Option<[isize; 3]> {
        self.first_of_all(|sample| !sample.is_solid() && test(sample))
    }

    fn first_of_all(&self, test: impl Fn(Sample) -> bool + Sync) -> Option<[isize; 3]> {
        let [nx, ny, _] = self.block.setup.cells.map(|n| n as isize);
        let firsts = self.fold_all(isize::MAX, |first, sample| {
            let [x, y, z] = sample.position;
            if *first == isize::MAX && test(sample) {
                *first = x + nx * (y + ny * z);
            }
        });
        let first = self.exchange.world.reduced(Reduction::Min, firsts.into_iter().min().unwrap_or(isize::MAX));
        (first < isize::MAX).then(|| [first % nx, first / nx % ny, first / (nx * ny)])
    }

    /// Collective. Replaces each fluid cell's state by `paint(cell, state)`; returns the first cell for which there is none.
    pub fn paint(&mut self, paint: impl Fn([isize; 3], State) -> Option<State> + Sync) -> Option<[isize; 3]> {
        let failed =
            self.first_cell(|sample| paint(sample.position, sample.state()).map(|state| sample.set(state)).is_none());
        // The solids need some valid state, whatever the layers give there.
        if let Some(first) =
            (self.block.setup.has_solids && failed.is_none()).then(|| self.first_cell(|_| true)).flatten()
        {
            let [density, temperature] =
                self.share_sample(first, |cell| [Var::DENSITY, Var::TEMPERATURE].map(|var| cell.value(var)));
            self.fold_all((), |(), sample| {
                if sample.is_solid() {
                    sample.set(State::at_rest(density, temperature))
                }
            });
        }
        failed
    }

    /// Collective. The first cell whose state is unphysical.
    pub fn first_unphysical(&self) -> Option<[isize; 3]> {
        self.first_cell(|sample| sample.is_unphysical()).or_else(|| self.first_of_all(|sample| sample.is_unphysical()))
    }

    /// Those of this rank, in no fixed order.
    pub fn unphysical_cells(&self) -> Vec<[isize; 3]> {
        self.fold_all(vec![], |found, sample| found.extend(sample.is_unphysical().then_some(sample.position))).concat()
    }
}
