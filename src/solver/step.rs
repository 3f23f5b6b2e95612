//! A whole step, in order, with its exchanges.

use super::block::Block;
use super::collision;
use super::derive::{self, Given, sensors};
use super::ghosts::{Exchange, ExchangeTime};
use super::populations::Populations;
use super::schedule::{Cut, StagePair, Workers};
use super::setup::Setup;
use crate::error::Result;
use crate::grid::{Region, Var};
use crate::parallel::{Decomposition, Team, World};
use crate::simd::Level;
use std::sync::atomic::{AtomicBool, Ordering};

/// The ranks, threads and instruction set that a solver runs on.
#[derive(Clone, Copy)]
pub struct Machine<'a> {
    pub world: &'a World,
    pub team: &'a Team,
    pub level: Level,
}

/// Between steps, every field of the block and of its ghosts is up to date.
pub struct Solver<'a> {
    pub(super) block: Block,
    pub(super) workers: Workers<'a>,
    pub(super) exchange: Exchange<'a>,
}

impl<'a> Solver<'a> {
    /// Collective. Advances by one step, and returns whether all of this rank's cells are physical.
    pub fn step(&mut self) -> bool {
        let Self { block, workers, exchange } = self;
        if let Some(populations) = &block.populations {
            exchange.fill(&block.halos.populations, populations, || {});
        }
        block.each_face(workers.team, |face, site| face.before_sweep(site));
        workers.run(Cut::Tiles, block.cells(), &|worker, tile| collision::sweep(block, worker, tile));
        block.populations.iter_mut().for_each(Populations::turn);
        block.each_face(workers.team, |face, site| face.after_sweep(site));
        Var::STATE.into_iter().zip(Var::SUMS).for_each(|(state, sum)| block.fields.swap(state, sum));
        self.derive(Given::Sums)
    }

    /// Collective. The stages after the sweep, each behind the exchange that it depends on.
    fn derive(&mut self, given: Given) -> bool {
        let Self { block, workers, exchange } = self;
        let (block, physical) = (&*block, AtomicBool::new(true));
        let (halos, fields) = (&block.halos, &block.fields);
        let flow = |region: Region| {
            physical.fetch_and(derive::flow(block, region, given), Ordering::Relaxed);
        };
        if !block.setup.captures_shocks() {
            exchange.then(&halos.density, fields, workers, &|_, piece| flow(piece));
            exchange.fill(&halos.flow, fields, || {});
            return physical.into_inner();
        }
        let rows_are_closed = block.neighbours[0] == [None; 2];
        let [near, far] = [1, 2].map(|reach| StagePair { axes: block.setup.axes, reach, rows_are_closed });
        let gradients = |region: Region| sensors::gradients(block, region);
        let roughness = |region: Region| sensors::roughness(block, region);
        exchange.then(&halos.density, fields, workers, &|_, piece| near.lead(piece, flow, gradients));
        exchange.then(&halos.flow, fields, workers, &|_, piece| near.finish(piece, gradients));
        exchange.then(&halos.gradients, fields, workers, &|worker, piece| {
            far.lead(piece, roughness, |region| sensors::filter(block, &worker.scratch, region));
        });
        exchange.then(&halos.roughness, fields, workers, &|worker, piece| {
            far.finish(piece, |region| sensors::filter(block, &worker.scratch, region));
        });
        exchange.fill(&halos.sensors, fields, || {});
        physical.into_inner()
    }

    /// Allocates this rank's block. Its cells must be set, and then [`Self::start`] called.
    pub fn new(setup: Setup, split: &Decomposition, Machine { world, team, level }: Machine<'a>) -> Result<Self> {
        let block = Block::new(setup, split, world.rank, level)?;
        let workers = Workers::new(&block.fields.layout, team)?;
        // Each page is first touched by the thread that will use it.
        workers.run(Cut::Whole, block.cells(), &|_, region| {
            for var in block.setup.fields() {
                region.cells().step_by(256).for_each(|[x, y, z]| block.fields.row(var, y, z).set(x, 0.0));
            }
        });
        let lengths = (0..3).filter(|&axis| split.ranks[axis] > 1).flat_map(|axis| block.halos.message_lengths(axis));
        let exchange = Exchange::new(world, team, block.neighbours, lengths.max().unwrap_or(0))?;
        Ok(Self { block, workers, exchange })
    }

    /// Collective. Derives all else from ρ, u and ρE, the populations included.
    pub fn start(&mut self) {
        for (y, z) in self.block.cells().rows() {
            self.block.halos.density.fill_row(|id| self.block.fields.row(Var(id), y, z));
        }
        self.derive(Given::State);
        let Self { block, workers, exchange } = self;
        workers.run(Cut::Whole, block.cells(), &|worker, region| {
            collision::start_populations(block, &worker.scratch, region);
        });
        exchange.time = ExchangeTime::default();
    }

    pub fn setup(&self) -> &Setup {
        &self.block.setup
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
