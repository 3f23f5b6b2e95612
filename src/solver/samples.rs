//! Looking at a solver's cells, one at a time or on all threads. All is in lattice units.

use super::{Block, Setup, Solver};
use crate::grid::{Cell, Region, Var};
use crate::scheme::shock_capturing::{Coefficients, artificial};
use crate::thermo::State;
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
    #[inline]
    pub fn value(self, var: Var) -> f64 {
        self.cell.get(var)
    }

    #[inline]
    pub fn state(self) -> State {
        State {
            density: self.value(Var::DENSITY),
            temperature: self.value(Var::TEMPERATURE),
            velocity: self.cell.velocity(),
        }
    }

    pub(super) fn set(self, state: State) {
        self.cell.set(Var::DENSITY, state.density);
        self.cell.set(Var::TEMPERATURE, state.temperature);
        self.cell.set(Var::ENERGY, self.setup.fluid.bulk_energy(&state));
        Var::VELOCITY.into_iter().zip(state.velocity).for_each(|(var, u)| self.cell.set(var, u));
    }

    pub fn vorticity(self) -> [f64; 3] {
        let du = self.cell.velocity_differences();
        [0, 1, 2].map(|c| 0.5 * (du[(c + 1) % 3][(c + 2) % 3] - du[(c + 2) % 3][(c + 1) % 3]))
    }

    /// The artificial parts of μ, η and k.
    pub fn artificial(self) -> Coefficients<f64> {
        artificial(&self.setup.parameters, self.cell)
    }
}

impl Block {
    /// Visits the cells of `region`, x varying fastest. It is in global indices, and the block lies at `start`.
    #[inline]
    fn visit(&self, start: [isize; 3], region: Region, mut visit: impl FnMut(Sample)) {
        assert!(region.count() == 0 || region.intersection(self.fields.layout.owned().moved(start)) == region);
        let view = self.fields.view::<3>();
        for (y, z) in region.rows() {
            for x in region.range(0) {
                let cell = view.cell([x - start[0], y - start[1], z - start[2]]);
                visit(Sample { position: [x, y, z], setup: &self.setup, cell });
            }
        }
    }
}

impl Solver<'_> {
    /// What `look` finds in the cell at `position`, which this rank must own.
    pub fn sample<T>(&self, position: [isize; 3], look: impl Fn(Sample) -> T) -> T {
        let mut found = None;
        self.block.visit(self.owned.start, Region::of([1; 3]).moved(position), |sample| found = Some(look(sample)));
        found.expect("the region has one cell")
    }

    /// Each thread's copy of `empty`, after `add` has taken that thread's cells into it. They come in no fixed order.
    pub fn fold<T: Clone + Send + Sync>(&self, empty: T, add: impl Fn(&mut T, Sample) + Sync) -> Vec<T> {
        let (block, start, parts) = (&self.block, self.owned.start, Mutex::new(vec![]));
        self.team.each(block.workspaces.len(), |worker| {
            let mut part = empty.clone();
            block.visit(start, block.workspaces[worker].region.moved(start), |sample| add(&mut part, sample));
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
        let (block, start, pieces) = (&self.block, self.owned.start, region.pieces(PIECE));
        let workers = pieces.len().min(self.team.threads());
        let queue = Mutex::new(
            pieces.into_iter().map_while(|piece| Some((piece, values.split_off_mut(..piece.count() * components)?))),
        );
        self.team.each(workers, |_| {
            for (piece, values) in std::iter::from_fn(|| queue.lock().ok()?.next()) {
                let mut places = values.chunks_exact_mut(components);
                block.visit(start, piece, |sample| look(sample, places.next().expect("each cell has a place")));
            }
        });
    }
}
