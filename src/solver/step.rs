//! A whole step, in order, with its exchanges.

use super::block::Block;
use super::boundary::{Conditions, Wetted};
use super::derive::{self, Given, Peaks, SharedPeaks, sensors};
use super::ghosts::Exchange;
use super::populations::Populations;
use super::schedule::{Cut, StagePair, Workers};
use super::solids::Solids;
use super::{collision, jumps, mixture};
use crate::grid::{Region, Var};
use crate::parallel::ExactSums;
use std::sync::Mutex;

/// Between steps, every field of the block and of its ghosts is up to date.
pub struct Solver<'a> {
    pub(super) block: Block,
    pub(super) workers: Workers<'a>,
    pub(super) exchange: Exchange<'a>,
    pub(super) solids: Option<Solids>,
    /// Of the whole grid.
    pub peaks: Peaks,
}

/// What a step ended with.
pub struct Attempt {
    /// The highest of the ranks' requests.
    pub request: u8,
    /// The energy that contacts gained to keep their pressure.
    pub contact_energy: f64,
}

impl Solver<'_> {
    /// Collective. Advances by one step. If a cell is then unphysical, there is no result, and the sums
    /// still hold the old state. `request` is evaluated late in the step, and agreed with the health.
    pub fn step(&mut self, conditions: Conditions, request: &dyn Fn() -> u8) -> Option<Attempt> {
        let Self { block, workers, exchange, .. } = self;
        if let Some(populations) = &block.populations {
            exchange.fill(&block.halos.populations, populations);
        }
        block.each_face(workers.team, conditions, |_| 1, |face, site| face.before_sweep(site));
        let contact_energy = self.sweep();
        self.block.populations.iter_mut().for_each(Populations::turn);
        self.block.each_face(self.workers.team, conditions, |face| face.reach(), |face, site| face.after_sweep(site));
        self.solids.iter().for_each(|solids| solids.after_sweep(&self.block, (self.exchange.world, &self.workers)));
        self.block.refill_density();
        self.swap_state_and_sums();
        let request = self.derive_flow(Given::Sums, request);
        (self.peaks.unphysical == 0.0).then(|| {
            self.derive_sensors();
            Attempt { request, contact_energy }
        })
    }

    /// Collective. Collides and streams. The upwind flux at jumps, and a frozen mixture, follow a few layers behind, while
    /// those are in cache. Returns the energy that contacts have gained.
    fn sweep(&self) -> f64 {
        let (block, gained) = (&self.block, Mutex::new(ExactSums::default()));
        let (upwinds, frozen) = (block.setup.has_upwind_faces(), block.setup.fluid.frozen_mixture());
        let (outer, layers) = (block.fields.layout.outer_axis(), jumps::layers(block.setup.axes));
        self.workers.run(Cut::Tiles, block.cells(), &|worker, tile| {
            let (mut waiting, mut gain) = (None::<Region>, ExactSums::default());
            let mut amend = |piece: Region| {
                if upwinds {
                    jumps::upwind(block, &worker.scratch, piece, &mut gain);
                }
                frozen.iter().for_each(|&frozen| mixture::freeze(block, piece, frozen, &mut gain));
            };
            collision::sweep(block, worker, tile, &mut |layer| {
                waiting = Some(waiting.map_or(layer, |piece| piece.hull(layer)));
                waiting.take_if(|piece| piece.shape()[outer] == layers).into_iter().for_each(&mut amend);
            });
            waiting.into_iter().for_each(amend);
            gained.lock().expect("a panic ends the process").merge(&gain);
        });
        let gained = gained.into_inner().expect("a panic ends the process");
        let gains = block.setup.parameters.pressure_equilibrium || frozen.is_some();
        if gains { gained.total(self.exchange.world)[0] } else { 0.0 }
    }

    pub(super) fn swap_state_and_sums(&mut self) {
        let Block { setup, fields, .. } = &mut self.block;
        let pairs = Var::STATE.into_iter().zip(Var::SUMS).filter(|pair| !setup.is_still(pair.0));
        pairs.for_each(|(state, sum)| fields.swap(state, sum));
    }

    /// Collective. The flow, its gradients and its peaks. Returns the highest of the ranks' requests.
    pub(super) fn derive_flow(&mut self, given: Given, request: &dyn Fn() -> u8) -> u8 {
        let Self { block, workers, exchange, solids, .. } = self;
        let (halos, fields, peaks) = (&block.halos, &block.fields, SharedPeaks::default());
        let flow = |region: Region| peaks.raise(derive::flow(block, region, given));
        let (pair, gradients) = (stage_pair(block, 1), |region: Region| sensors::gradients(block, region));
        let (captures, wets) = (block.setup.captures_shocks(), block.setup.has_contact_angles());
        if wets {
            exchange.fill(&halos.density, fields);
            let wetted = Wetted::new(fields, block.boundaries());
            workers.run(Cut::Slabs, block.cells(), &|_, piece| flow(piece));
            wetted.restore(fields);
            solids.iter().for_each(|solids| solids.wet(block, (exchange.world, workers)));
        } else if captures {
            exchange.then(&halos.density, fields, workers, &|_, piece| pair.lead(piece, flow, gradients));
        } else {
            exchange.then(&halos.density, fields, workers, &|_, piece| flow(piece));
        }
        // The ranks agree on the peaks while the flow's ghosts travel.
        let (peaks, request) = peaks.agree(exchange, request(), |exchange| match (captures, wets) {
            (true, true) => exchange.then(&halos.flow, fields, workers, &|_, piece| gradients(piece)),
            (true, false) => exchange.then(&halos.flow, fields, workers, &|_, piece| pair.finish(piece, gradients)),
            (false, _) => exchange.fill(&halos.flow, fields),
        });
        self.peaks = peaks;
        request
    }

    /// Collective. The shock sensors, from the gradients.
    pub(super) fn derive_sensors(&mut self) {
        let Self { block, workers, exchange, .. } = self;
        if !block.setup.captures_shocks() {
            return;
        }
        let (halos, fields, pair) = (&block.halos, &block.fields, stage_pair(block, 2));
        let roughness = |region: Region| sensors::roughness(block, region);
        exchange.then(&halos.gradients, fields, workers, &|worker, piece| {
            pair.lead(piece, roughness, |region| sensors::filter(block, &worker.scratch, region));
        });
        exchange.then(&halos.roughness, fields, workers, &|worker, piece| {
            pair.finish(piece, |region| sensors::filter(block, &worker.scratch, region));
        });
        exchange.fill(&halos.sensors, fields);
    }
}

/// For a second stage that reads `reach` cells around it.
fn stage_pair(block: &Block, reach: isize) -> StagePair {
    StagePair { axes: block.setup.axes, reach, rows_are_closed: block.neighbours[0] == [None; 2] }
}
