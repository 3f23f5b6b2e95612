//! Solid bodies.
//!
//! The scheme runs in every cell whose centre is in the fluid, and the cells behind the surface mirror the flow. That alone
//! is of second order, but leaks; so the cut cells then hand back what has passed the surface. Each rank builds only its
//! own part, and every sum has its terms in an order that the geometry fixes.

mod balance;
mod chart;
mod courier;
mod cut;
mod edges;
mod images;
mod probe;
mod skin;
mod wetting;

pub use cut::{Bodies, Passage};
pub use skin::Load;

use super::block::Block;
use super::derive::Given;
use super::schedule::Workers;
use crate::error::Result;
use crate::grid::{GHOSTS, Side, Var};
use crate::parallel::{Decomposition, World};
use balance::{Balance, Ledger};
use chart::Chart;
use courier::{Courier, Orders};
use images::Images;
use skin::Skin;
use wetting::Wetting;

/// How deep the scheme reads into a solid; with capillarity, one cell deeper.
const DEPTH: f64 = 3.0;
/// The cells that a thread takes at a time.
const CHUNK: usize = 1024;

pub struct Solids {
    images: (Images, Courier),
    balance: (Balance, (Courier, Vec<usize>)),
    skin: (Skin, Courier),
    wetting: Option<Wetting>,
}

/// The volume of a whole `cell` of `block`; around an axis, per radian.
fn volume(block: &Block, cell: [isize; 3]) -> f64 {
    if block.setup.parameters.axisymmetric { (block.owned.start[1] + cell[1]) as f64 + 0.5 } else { 1.0 }
}

/// Likewise the area of one of its faces.
fn face_area(block: &Block, cell: [isize; 3], axis: usize, side: Side) -> f64 {
    volume(block, cell)
        + if block.setup.parameters.axisymmetric && axis == 1 { 0.5 * side.outward() as f64 } else { 0.0 }
}

/// Sets the fields that tell where the solids are, and notes the rows that lie in or beside them.
fn mark(block: &mut Block, chart: &Chart, ledger: &Ledger) {
    let (owned, cells) = (block.owned, block.cells());
    let mut rows = vec![false; cells.layer(0, 0).count()];
    for cell @ [x, y, z] in cells.grown(chart.axes, GHOSTS).cells() {
        let global = chart::beside(cell, owned.start);
        let is_fluid = chart.is_fluid(global);
        block
            .fields
            .row(Var::VOLUME, y, z)
            .set(x, if cells.contains(cell) { ledger.weight(global) } else { f64::from(is_fluid) });
        if cells.contains(cell) {
            let solid = 1.0 - chart.cut(global).volume;
            block
                .fields
                .row(Var::SOLID, y, z)
                .set(x, if is_fluid { solid.min(0.499_999) } else { solid.max(0.500_001) });
            rows[cells.layer(0, 0).index_of([0, y, z])] |= !is_fluid || chart.is_near(global);
        }
    }
    block.rows_near_solids = rows;
}

impl Solids {
    /// Collective. Cuts `bodies` out of `block`. The loads are kept ready on those that are `watched`.
    pub fn new(
        block: &mut Block,
        bodies: &dyn Bodies,
        watched: &[usize],
        (world, split): (&World, &Decomposition),
    ) -> Result<Self> {
        let (owned, setup) = (block.owned, &block.setup);
        let depth = DEPTH + f64::from(setup.is_capillary());
        let chart = Chart::new(bodies, owned, (setup.axes, setup.cells, split.periodic), depth);
        let ledger = Ledger::new(&chart, owned, setup.parameters.axisymmetric);
        mark(block, &chart, &ledger);
        let [mut flows, mut debts, mut loads] = <[Orders; 3]>::default();
        let facings = block.setup.wets_solids || block.setup.parameters.conducts();
        let mut build = || {
            Ok((
                Images::new(&chart, owned, facings, &mut flows)?,
                Balance::new(&ledger, block, &mut debts)?,
                Skin::new(&chart, owned, watched, &mut loads)?,
            ))
        };
        let (images, balance, skin) = world.agree(build())?;
        let [flows, debts, loads] = [flows, debts, loads].map(|orders| orders.place(world, split));
        let places = balance.places(&debts.served);
        let wetting = block.setup.wets_solids.then(|| Wetting::new(&chart, block, &images.facings, images.cells()));
        Ok(Self { images: (images, flows), balance: (balance, (debts, places)), skin: (skin, loads), wetting })
    }

    /// Collective. Completes the sums in and around the solids. The fields still hold the old step.
    pub fn after_sweep(&self, block: &Block, machine: (&World, &Workers)) {
        self.images.0.heat(block);
        self.balance.0.settle(block, &self.balance.1, machine);
        self.mirror(block, machine, Given::Sums);
        self.wetting.iter().for_each(|wetting| wetting.pull(block));
        for (y, z) in block.cells().rows().filter(|&(y, z)| block.setup.is_capillary() && block.is_near_solids(y, z)) {
            block.halos.density.fill_row(|_| block.fields.row(Var::SUMS[0], y, z));
        }
    }

    /// Collective. Sets the cells in the solids from those outside.
    pub fn mirror(&self, block: &Block, machine: (&World, &Workers), given: Given) {
        self.images.0.fill(block, &self.images.1, machine, given);
    }

    /// Collective. Gives ∇²ρ of a flow that has just been derived the contact angles.
    pub fn wet(&self, block: &Block, machine: (&World, &Workers)) {
        let Some(wetting) = &self.wetting else { return };
        wetting.touch(block);
        self.images.0.mirror_laplacian(block, &self.images.1, machine);
        for (y, z) in block.cells().rows().filter(|&(y, z)| block.is_near_solids(y, z)) {
            block.halos.flow.fill_row(|id| block.fields.row(Var(id), y, z));
        }
    }

    /// The forces on this rank's pieces of the solids.
    pub fn forces(&self, block: &Block, workers: &Workers) -> Vec<(usize, [f64; 3])> {
        self.balance.0.forces(block, workers)
    }

    /// Collective.
    pub fn loads(&self, block: &Block, machine: (&World, &Workers)) -> Vec<Load> {
        self.skin.0.loads(block, &self.skin.1, machine)
    }
}
