//! Looking at a solver's cells, one at a time or on all threads. All is in lattice units.

use crate::grid::{Cell, Region, Side, Var, View, with_axes};
use crate::parallel::Reduction;
use crate::scheme::macroscopic;
use crate::scheme::shock_capturing::viscosities;
use crate::simd::{Precise, dot, three};
use crate::solver::block::Block;
use crate::solver::boundary::Boundary;
use crate::solver::setup::Setup;
use crate::solver::step::Solver;
use crate::thermo::State;
use serde::{Serialize, de::DeserializeOwned};
use std::sync::Mutex;

/// The cells that a thread fills at a time.
const PIECE: usize = 8192;

/// One cell of this rank, or a vector of cells along x.
#[derive(Clone, Copy)]
pub struct Sample<'a, V = f64> {
    /// In global indices.
    pub position: [isize; 3],
    pub setup: &'a Setup,
    cell: Cell<'a, V, 3>,
}

impl<'a, V: Precise> Sample<'a, V> {
    /// At `cell`, in the block's own indices.
    #[inline(always)]
    pub(super) fn new(block: &'a Block, view: &'a View<3>, cell: [isize; 3]) -> Self {
        Self { position: three!(|a| block.owned.start[a] + cell[a]), setup: &block.setup, cell: view.cell(cell) }
    }

    /// The global index along x of each lane.
    #[inline(always)]
    pub fn x(self) -> V {
        V::lane_numbers() + self.position[0] as f64
    }

    #[inline(always)]
    pub fn value(self, var: Var) -> V {
        self.cell.get_wide(var)
    }

    #[inline(always)]
    pub fn velocity(self) -> [V; 3] {
        three!(|a| self.value(Var::VELOCITY[a]))
    }

    /// The same in the laboratory's frame.
    #[inline(always)]
    pub fn velocity_in_laboratory(self) -> [V; 3] {
        let (u, frame) = (self.velocity(), self.setup.frame);
        // Adding a zero would change the sign of another.
        three!(|a| if frame[a] == 0.0 { u[a] } else { u[a] + frame[a] })
    }

    /// ρE in that frame.
    #[inline(always)]
    pub fn energy_in_laboratory(self) -> V {
        let (u, frame) = (self.velocity(), three!(|a| V::splat(self.setup.frame[a])));
        self.value(Var::ENERGY) + self.value(Var::DENSITY) * dot(frame, three!(|a| u[a] + frame[a] * 0.5))
    }

    /// Its whole volume, in cells; around an axis, per radian.
    #[inline(always)]
    pub fn whole_volume(self) -> f64 {
        if self.setup.parameters.axisymmetric { self.position[1] as f64 + 0.5 } else { 1.0 }
    }

    /// Likewise that of the fluid which it stands for.
    #[inline(always)]
    pub fn volume(self) -> V {
        let whole = V::splat(self.whole_volume());
        if self.setup.has_solids { whole * self.value(Var::VOLUME) } else { whole }
    }

    /// The share of the upwind flux that it asks for.
    #[inline(always)]
    pub fn jump_weight(self) -> V {
        if self.setup.upwinds_jumps() { self.value(Var::JUMP) } else { V::zero() }
    }
}

impl Sample<'_> {
    #[inline(always)]
    pub fn state(self) -> State {
        State {
            density: self.value(Var::DENSITY),
            temperature: self.value(Var::TEMPERATURE),
            velocity: self.velocity(),
        }
    }

    /// The same in the laboratory's frame.
    #[inline(always)]
    pub fn state_in_laboratory(self) -> State {
        State { velocity: self.velocity_in_laboratory(), ..self.state() }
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

    /// The states of the two cells beside it along `axis`.
    pub fn neighbours(self, axis: usize) -> [State; 2] {
        [-1, 1].map(|steps| Self { cell: self.cell.shifted(axis, steps), ..self }.state())
    }

    pub fn vorticity(self) -> [f64; 3] {
        let mut du = self.cell.velocity_differences();
        // The ghosts of an open face repeat the last cell.
        for (a, side) in Side::of_axes(self.setup.axes).filter(|&(a, _)| self.setup.cells[a] > 1) {
            let is_last = self.position[a] == side.layer(self.setup.cells[a] as isize, 0);
            if is_last && matches!(self.setup.boundaries[a][side as usize], Boundary::Open(_) | Boundary::Outflow) {
                let (own, inner) = (self.velocity(), self.cell.shifted(a, -side.outward()).velocity());
                du[a] = [0, 1, 2].map(|b| 2.0 * side.outward() as f64 * (own[b] - inner[b]));
            }
        }
        [0, 1, 2].map(|c| 0.5 * (du[(c + 1) % 3][(c + 2) % 3] - du[(c + 2) % 3][(c + 1) % 3]))
    }

    /// The true μ.
    pub fn viscosity(self) -> f64 {
        self.setup.parameters.viscosity(self.cell)
    }

    /// The artificial parts of μ and η.
    pub fn artificial_viscosities(self) -> [f64; 2] {
        viscosities(&self.setup.parameters, self.cell)
    }
}

/// Visits the cells of `region`, which `block` must own, x varying fastest.
#[inline(always)]
fn visit(block: &Block, region: Region, mut visit: impl FnMut(Sample)) {
    assert!(region.count() == 0 || region.intersection(block.owned) == region);
    let (view, start) = (block.fields.view::<3>(), block.owned.start);
    for (y, z) in region.rows() {
        for x in region.range(0) {
            visit(Sample::new(block, &view, [x - start[0], y - start[1], z - start[2]]));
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
        let block = &self.block;
        self.workers.map(|region| {
            let mut part = empty.clone();
            visit(
                block,
                region.moved(block.owned.start),
                #[inline(always)]
                |sample| add(&mut part, sample),
            );
            part
        })
    }

    /// Likewise, after `add` has taken the densities of each row, with the global indices of its first cell. Solids have none.
    pub fn fold_densities<T: Clone + Send + Sync>(
        &self,
        empty: T,
        add: impl Fn(&mut T, [isize; 3], &[f64]) + Sync,
    ) -> Vec<T> {
        let block @ Block { fields, owned, .. } = &self.block;
        self.workers.map(|region| {
            let (mut part, mut densities) = (empty.clone(), vec![0.0; region.shape()[0]]);
            for (y, z) in region.rows() {
                fields.row(Var::DENSITY, y, z).read(&mut densities);
                if block.is_near_solids(y, z) {
                    let in_solid = |x: &isize| fields.value(Var::VOLUME, [*x, y, z]) == 0.0;
                    region.range(0).filter(in_solid).for_each(|x| densities[x as usize] = 0.0);
                }
                add(&mut part, [owned.start[0], owned.start[1] + y, owned.start[2] + z], &densities);
            }
            part
        })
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
