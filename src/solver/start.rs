//! Bringing a solver to the start of a step: at first, with another step length, or after a failed attempt.

use super::block::Block;
use super::derive::{Given, Peaks};
use super::ghosts::{Exchange, ExchangeTime};
use super::halos::Halos;
use super::schedule::{Cut, Workers};
use super::setup::Setup;
use super::solids::{Bodies, Solids};
use super::step::Solver;
use super::{collision, jumps};
use crate::error::Result;
use crate::grid::{GHOSTS, Region, Var};
use crate::parallel::{Decomposition, Team, World};
use crate::scheme::{Parameters, jump::FIRST_ORDER};
use crate::simd::{Level, Real, dot, kernel, three, with_vector};

/// The ranks, threads and instruction set that a solver runs on.
#[derive(Clone, Copy)]
pub struct Machine<'a> {
    pub world: &'a World,
    pub team: &'a Team,
    pub level: Level,
}

impl<'a> Solver<'a> {
    /// Allocates this rank's block. Its cells must be set, and then [`Self::start`] called.
    pub fn new(setup: Setup, split: &Decomposition, Machine { world, team, level }: Machine<'a>) -> Result<Self> {
        let block = Block::new(setup, split, world.rank, level)?;
        let workers = Workers::new(&block.fields.layout, team, jumps::BRICK_VALUES)?;
        // Each page is first touched by the thread that will use it.
        workers.run(Cut::Whole, block.cells(), &|_, region| {
            for var in block.setup.fields() {
                region.cells().step_by(256).for_each(|[x, y, z]| block.fields.row(var, y, z).set(x, 0.0));
            }
        });
        for (y, z) in block.cells().grown(2, GHOSTS).rows().filter(|_| block.setup.parameters.axisymmetric) {
            let (row, radius) = (block.fields.row(Var::INVERSE_RADIUS, y, z), (y + block.owned.start[1]) as f64 + 0.5);
            block.cells().grown(1, GHOSTS).range(0).for_each(|x| row.set(x, radius.recip()));
        }
        // The cells may yet turn out to move along z.
        let parameters = Parameters { is_planar: false, ..block.setup.parameters };
        let halos = Halos::new(&Setup { parameters, ..block.setup.clone() }, block.fields.layout, block.neighbours);
        let lengths = (0..3).filter(|&axis| split.ranks[axis] > 1).flat_map(|axis| halos.message_lengths(axis));
        let exchange =
            Exchange::new(world, team, block.neighbours, (lengths.max().unwrap_or(0), block.setup.precision))?;
        Ok(Self { block, workers, exchange, solids: None, peaks: Peaks::default() })
    }

    /// Collective. Cuts out the solids of a set-up that has some, before its cells are set. The loads are kept ready on those that are `watched`.
    pub fn cut_out(&mut self, bodies: &dyn Bodies, watched: &[usize], split: &Decomposition) -> Result<()> {
        self.solids = Some(Solids::new(&mut self.block, bodies, watched, (self.exchange.world, split))?);
        Ok(())
    }

    /// Collective. Gives the cells in the solids the image of a flow that has just been painted.
    pub fn mirror_in_solids(&self) {
        self.solids
            .iter()
            .for_each(|solids| solids.mirror(&self.block, (self.exchange.world, &self.workers), Given::State));
    }

    /// Collective. Derives all else from ρ, u and ρE, the populations included.
    pub fn start(&mut self) {
        if self.block.setup.parameters.is_planar && self.first_cell(|cell| cell.velocity()[2] != 0.0).is_some() {
            let mut setup = self.block.setup.clone();
            setup.parameters.is_planar = false;
            self.adopt(setup);
        }
        self.derive();
        let Self { block, workers, exchange, .. } = self;
        workers.run(Cut::Whole, block.cells(), &|worker, region| {
            collision::start_populations(block, &worker.scratch, region);
        });
        exchange.time = ExchangeTime::default();
    }

    fn adopt(&mut self, setup: Setup) {
        let block = &mut self.block;
        (block.halos, block.setup) = (Halos::new(&setup, block.fields.layout, block.neighbours), setup);
    }

    fn derive(&mut self) {
        for (y, z) in self.block.cells().rows() {
            self.block.halos.density.fill_row(|id| self.block.fields.row(Var(id), y, z));
        }
        self.derive_flow(Given::State, &|| 0);
        self.derive_sensors();
    }

    /// Collective. Goes on with a step `ratio` times as long, in a box that is faster by `boost` in the old units.
    /// `setup` is the case then. Stored populations cannot be converted.
    pub fn convert(&mut self, mut setup: Setup, ratio: f64, boost: [f64; 3]) {
        setup.parameters.is_planar &= self.block.setup.parameters.is_planar;
        self.adopt(setup);
        let block = &self.block;
        assert!(block.populations.is_none());
        self.workers.run(Cut::Whole, block.cells(), &|_, region| {
            let view = block.fields.view::<3>();
            with_vector!(short, block.level, V => region.rows().for_each(|(y, z)| kernel!(V, {
                for x in region.range(0).step_by(V::LANES) {
                    let cell = view.cell::<V>([x, y, z]);
                    let (u, boost) = (cell.velocity(), three!(|a| V::splat(boost[a])));
                    let lost = cell.get(Var::DENSITY) * dot(boost, three!(|a| u[a] - boost[a] * 0.5));
                    cell.set(Var::ENERGY, (cell.get(Var::ENERGY) - lost) * (ratio * ratio));
                    three!(|a| cell.set(Var::VELOCITY[a], (u[a] - boost[a]) * ratio));
                }
            })));
        });
        self.derive();
    }

    /// Collective. Returns to the state before a step that has failed. Stored populations cannot.
    pub fn undo(&mut self) {
        assert!(self.block.populations.is_none());
        self.swap_state_and_sums();
        // No sweep would overwrite what the failure may have left there.
        for (y, z) in self.block.cells().rows().filter(|_| self.block.setup.is_still(Var::SUMS[3])) {
            self.block.cells().range(0).for_each(|x| self.block.fields.row(Var::SUMS[3], y, z).set(x, 0.0));
        }
        self.derive();
    }

    /// Collective. Has the next step take every face of this rank's `cells` at first order.
    pub fn lower_order(&mut self, cells: &[[isize; 3]]) {
        let Block { fields, halos, owned, .. } = &self.block;
        for [x, y, z] in cells.iter().map(|cell| [0, 1, 2].map(|a| cell[a] - owned.start[a])) {
            fields.row(Var::JUMP, y, z).set(x, FIRST_ORDER);
            halos.marks.fill_row(|id| fields.row(Var(id), y, z));
        }
        self.exchange.fill(&halos.marks, fields);
    }

    pub fn setup(&self) -> &Setup {
        &self.block.setup
    }

    pub fn level(&self) -> Level {
        self.block.level
    }

    /// This rank's cells, in global indices.
    pub fn owned(&self) -> Region {
        self.block.owned
    }

    /// The threads that this block keeps busy.
    pub fn busy_threads(&self) -> usize {
        self.workers.each.len()
    }

    pub fn exchange_time(&self) -> ExchangeTime {
        self.exchange.time
    }
}
