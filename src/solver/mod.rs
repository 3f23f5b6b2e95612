//! One rank's share of the grid, and the stages of one step. All is in lattice units.

mod access;
mod ahead;
mod boundary;
mod chain;
mod faces;
mod front;
mod ghosts;
mod halo;
mod outflow;
mod populations;
mod samples;
mod setup;
mod stages;
mod stored;
mod streaming;
mod sweep;
mod walls;
mod window;
mod workspace;

pub use access::Array;
pub use boundary::Boundary;
pub use halo::ExchangeTime;
pub use samples::Sample;
pub use setup::Setup;

use crate::error::Result;
use crate::grid::{Fields, GHOSTS, Layout, Region, Side, Var, with_axes};
use crate::parallel::{Decomposition, Team, World};
use crate::scheme::{CollisionKind, bgk::Bgk, regularized::Regularized, wall::Wall};
use crate::simd::{Level, with_vector};
use crate::thermo::with_eos;
use chain::Chain;
use halo::{Exchange, Halo};
use populations::Populations;
use setup::Halos;
use stages::Given;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use sweep::Sweep;
use workspace::{Cut, Workspace};

/// What the threads of a rank share.
pub struct Block {
    setup: Setup,
    fields: Fields,
    populations: Option<Populations>,
    halos: Halos,
    /// The faces of the domain that this block touches.
    faces: [[Option<Boundary>; 2]; 3],
    workspaces: Vec<Workspace>,
}

impl Block {
    fn walls(&self) -> [[Option<Wall>; 2]; 3] {
        self.faces.map(|faces| faces.map(|face| if let Some(Boundary::Wall(wall)) = face { Some(wall) } else { None }))
    }

    fn has_walls(&self) -> [[bool; 2]; 3] {
        self.walls().map(|walls| walls.map(|wall| wall.is_some()))
    }

    /// Runs `task` over `region`, in pieces, on all threads.
    fn each(&self, team: &Team, cut: Cut, region: Region, task: impl Fn(&Workspace, Region) + Sync) {
        workspace::share_out(&self.workspaces, team, cut, region, task);
    }
}

/// The ranks, threads and instruction set that a solver runs on.
#[derive(Clone, Copy)]
pub struct Machine<'a> {
    pub world: &'a World,
    pub team: &'a Team,
    pub level: Level,
}

/// Between steps, every field of the block and of its ghosts is up to date.
pub struct Solver<'a> {
    world: &'a World,
    team: &'a Team,
    level: Level,
    /// This rank's cells, in global indices.
    pub owned: Region,
    block: Block,
    exchange: Exchange,
}

/// Evaluates `$body` with the vector type `$V` of `$level` and the number of axes `$D` of `$block`.
macro_rules! specialised {
    ($level:expr, $block:expr, $V:ident, $D:ident => $body:expr) => {
        with_vector!($level, $V => with_axes!($block.setup.axes, $D => $body))
    };
}

impl<'a> Solver<'a> {
    /// Allocates this rank's block. Its cells must be set, and then [`Self::start`] called.
    pub fn new(setup: Setup, split: &Decomposition, Machine { world, team, level }: Machine<'a>) -> Result<Self> {
        let owned = split.block(world.rank);
        let layout = Layout::new(owned.shape(), setup.axes);
        let neighbours = [0, 1, 2].map(|axis| Side::BOTH.map(|side| split.neighbour(world.rank, axis, side)));
        let face = |axis: usize, side: usize| neighbours[axis][side].is_none().then_some(setup.boundaries[axis][side]);
        let halos = setup.halos(layout, neighbours);
        let longest = (0..3).filter(|&axis| split.ranks[axis] > 1).flat_map(|axis| halos.message_lengths(axis)).max();
        let block = Block {
            fields: Fields::new(layout)?,
            populations: (setup.collision == CollisionKind::Bgk)
                .then(|| Populations::new(layout, setup.closed_rings(split)))
                .transpose()?,
            faces: [0, 1, 2].map(|axis| [0, 1].map(|side| face(axis, side))),
            workspaces: Workspace::for_threads(&layout, team.threads())?,
            halos,
            setup,
        };
        // Each page is first touched by the thread that will use it.
        block.each(team, Cut::Whole, layout.owned(), |_, region| {
            for var in block.setup.fields() {
                region.cells().step_by(256).for_each(|[x, y, z]| block.fields.row(var, y, z).set(x, 0.0));
            }
        });
        Ok(Self { world, team, level, owned, block, exchange: Exchange::new(neighbours, longest.unwrap_or(0))? })
    }

    pub fn setup(&self) -> &Setup {
        &self.block.setup
    }

    /// The threads that this block keeps busy.
    pub fn busy_threads(&self) -> usize {
        self.block.workspaces.len()
    }

    pub fn exchange_time(&self) -> ExchangeTime {
        self.exchange.time
    }

    /// Collective. Derives all else from ρ, u and ρE, the populations included.
    pub fn start(&mut self) {
        let owned = self.block.fields.layout.owned();
        for (y, z) in owned.rows() {
            self.block.halos.density.fill_row(|id| self.block.fields.row(Var(id), y, z));
        }
        self.derive(Given::State);
        let (block, level) = (&self.block, self.level);
        block.each(
            self.team,
            Cut::Whole,
            owned,
            |workspace, region| specialised!(level, block, V, D => block.start_populations::<V, D>(workspace, region)),
        );
        self.exchange.time = ExchangeTime::default();
    }

    /// Collective. Advances by one step, and returns whether all of this rank's cells are physical.
    pub fn step(&mut self) -> bool {
        let (block, level, owned) = (&self.block, self.level, self.block.fields.layout.owned());
        if let Some(populations) = &block.populations {
            self.exchange.fill(&block.halos.populations, populations, self.world, self.team, || {});
        }
        with_axes!(block.setup.axes, D => block.continue_outflows::<D>(self.team));
        block.each(self.team, Cut::Tiles, owned, |workspace, tile| {
            specialised!(level, block, V, D => match block.setup.collision {
                CollisionKind::Regularized => Sweep::<V, Regularized<V>, D>::run(block, workspace, tile),
                CollisionKind::Bgk => Sweep::<V, Bgk<V>, D>::run(block, workspace, tile),
            });
        });
        let block = &mut self.block;
        block.populations.iter_mut().for_each(Populations::turn);
        if block.has_walls().as_flattened().contains(&true) {
            block.each(
                self.team,
                Cut::Whole,
                owned,
                |_, region| with_axes!(block.setup.axes, D => block.apply_walls::<D>(region)),
            );
        }
        Var::STATE.into_iter().zip(Var::SUMS).for_each(|(state, sum)| block.fields.swap(state, sum));
        self.derive(Given::Sums)
    }

    /// Collective. The stages after the sweep, each behind the exchange that it depends on.
    fn derive(&mut self, given: Given) -> bool {
        let Self { world, team, level, block, exchange, .. } = self;
        let (block, level, physical) = (&*block, *level, AtomicBool::new(true));
        let (owned, axes, neighbours) = (block.fields.layout.owned(), block.setup.axes, exchange.neighbours);
        // The layers that need no neighbour's ghosts are done while the messages travel.
        let (outer, layers) = (axes - 1, owned.end[axes - 1]);
        let overlapped = outer > 0 && layers > 2 * GHOSTS && neighbours[outer] != [None; 2];
        let inner = if overlapped { GHOSTS..layers - GHOSTS } else { 0..0 };
        let mut stage = |halo: &Halo, task: &(dyn Fn(&Workspace, Region) + Sync)| {
            let run = |layers: Range<isize>| block.each(team, Cut::Slabs, owned.with(outer, layers), task);
            exchange.fill(halo, &block.fields, world, team, || run(inner.clone()));
            run(0..inner.start);
            run(inner.end..layers);
        };
        let (halos, fluid) = (&block.halos, &block.setup.fluid);
        let flow = |region: Region| {
            if !with_eos!(fluid, eos => specialised!(level, block, V, D => block.derive_flow::<V, D>(eos, region, given)))
            {
                physical.store(false, Ordering::Relaxed);
            }
        };
        let gradients = |region: Region| {
            with_eos!(fluid, eos => specialised!(level, block, V, D => block.derive_gradients::<V, D>(eos, region)));
        };
        let roughness = |region: Region| specialised!(level, block, V, D => block.derive_roughness::<V, D>(region));
        let sensors = |workspace: &Workspace, region: Region| {
            specialised!(level, block, V, D => block.derive_sensors::<V, D>(workspace, region));
        };
        let last = if block.setup.captures_shocks() {
            let [near, far] = [1, 2].map(|reach| Chain { axes, reach, rows_are_closed: neighbours[0] == [None; 2] });
            stage(&halos.density, &|_, piece| near.lead(piece, flow, gradients));
            stage(&halos.flow, &|_, piece| near.finish(piece, gradients));
            stage(&halos.gradients, &|workspace, piece| {
                far.lead(piece, roughness, |region| sensors(workspace, region))
            });
            stage(&halos.roughness, &|workspace, piece| far.finish(piece, |region| sensors(workspace, region)));
            &halos.sensors
        } else {
            stage(&halos.density, &|_, piece| flow(piece));
            &halos.flow
        };
        exchange.fill(last, &block.fields, world, team, || {});
        physical.into_inner()
    }
}
