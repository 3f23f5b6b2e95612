//! The messages between a block and its neighbours.

use super::halo::Halo;
use crate::error::Result;
use crate::grid::{Arrays, Fields, GHOSTS, Memory, Region, Side};
use crate::parallel::{Team, World};
use crate::simd::Precision;
use crate::solver::schedule::{Cut, Worker, Workers};
use std::time::{Duration, Instant};

/// Slabs with fewer values than this are not worth waking threads for.
const THREADED_SLAB: usize = 40_000;

/// The time that a rank has spent on ghosts.
#[derive(Clone, Copy, Debug, Default)]
pub struct ExchangeTime {
    /// Packing, posting, unpacking and boundary rules.
    pub working: Duration,
    pub waiting: Duration,
}

pub struct Exchange<'a> {
    pub world: &'a World,
    team: &'a Team,
    neighbours: [[Option<usize>; 2]; 3],
    /// Outgoing low and high, then incoming low and high.
    buffers: [Memory; 4],
    pub time: ExchangeTime,
}

impl<'a> Exchange<'a> {
    /// With room for messages of `length` values.
    pub fn new(
        world: &'a World,
        team: &'a Team,
        neighbours: [[Option<usize>; 2]; 3],
        (length, precision): (usize, Precision),
    ) -> Result<Self> {
        let buffer = || Memory::zeroed(length, precision);
        Ok(Self {
            world,
            team,
            neighbours,
            buffers: [buffer()?, buffer()?, buffer()?, buffer()?],
            time: ExchangeTime::default(),
        })
    }

    /// Collective. Fills the ghosts of `halo`, and runs `stage` over the block. The layers that need no
    /// neighbour's ghosts are done while the messages along y and z travel. A stage takes whole rows, so those along x come first.
    pub fn then(&mut self, halo: &Halo, fields: &Fields, workers: &Workers, stage: &(dyn Fn(&Worker, Region) + Sync)) {
        let owned = fields.layout.owned();
        let is_hidden = |axis: &usize| owned.end[*axis] > 2 * GHOSTS && self.neighbours[*axis] != [None; 2];
        let is_exposed = (1..3).any(|axis| !is_hidden(&axis) && self.neighbours[axis] != [None; 2]);
        let hidden: Vec<usize> = (1..3).filter(|axis| !is_exposed && is_hidden(axis)).collect();
        let run = |region: Region| workers.run(Cut::Slabs, region, stage);
        let Some(&last) = hidden.last() else {
            self.fill(halo, fields);
            return run(owned);
        };
        // Along z the rules come after the messages along y, so the first part must do without those ghosts too.
        let inset =
            |region: Region, axis: usize| region.with(axis, GHOSTS.min(region.end[axis])..region.end[axis] - GHOSTS);
        let axes = hidden[0]..fields.layout.axes;
        let inner = axes.clone().fold(owned, inset).intersection(owned);
        let mut parts = (0..hidden.len()).map(|i| inner.part(last, i, hidden.len()));
        self.fill_while(halo, fields, |axis| parts.by_ref().take(usize::from(axis > 0)).for_each(run));
        parts.for_each(run);
        let mut rest = owned;
        for axis in axes.rev() {
            run(rest.with(axis, 0..inner.start[axis]));
            run(rest.with(axis, inner.end[axis]..owned.end[axis]));
            rest = rest.with(axis, inner.range(axis));
        }
    }

    /// Collective. Fills the ghosts of `halo`, whose rows have had [`Halo::fill_row`].
    pub fn fill(&mut self, halo: &Halo, arrays: &impl Arrays) {
        self.fill_while(halo, arrays, |_| {});
    }

    /// The same. `meanwhile` runs while the messages along each axis travel.
    fn fill_while(&mut self, halo: &Halo, arrays: &impl Arrays, mut meanwhile: impl FnMut(usize)) {
        let Self { world, team, .. } = *self;
        let (start, mut elsewhere) = (Instant::now(), Duration::ZERO);
        for axis in (0..3).filter(|&axis| !halo.ghosts[axis].is_empty()) {
            let (length, neighbours) = (halo.message_length(axis), self.neighbours[axis]);
            let workers = if length < THREADED_SLAB { 1 } else { team.threads() };
            if axis > 0 && neighbours.contains(&None) {
                team.each(workers, |worker| halo.fill_slabs(arrays, axis, worker, workers));
            }
            if neighbours == [None; 2] {
                continue;
            }
            let copy_all =
                |buffers: &[Memory; 4], outgoing: bool| {
                    team.each(workers, |worker| {
                        for side in Side::BOTH.into_iter().filter(|&side| neighbours[side as usize].is_some()) {
                            let message = buffers[side as usize + if outgoing { 0 } else { 2 }].row(0, length);
                            halo.walk(arrays, (axis, side), outgoing, (worker, workers), |row, place, width| {
                                match outgoing {
                                    true => message.at(place).copy_from(row, width),
                                    false => row.copy_from(message.at(place), width),
                                }
                            });
                        }
                    });
                };
            copy_all(&self.buffers, true);
            let [out_low, out_high, in_low, in_high] = self.buffers.each_mut().map(|buffer| buffer.words(length));
            let waited = world.exchange(neighbours, [out_low, out_high], [in_low, in_high], || {
                let start = Instant::now();
                meanwhile(axis);
                elsewhere += start.elapsed();
            });
            self.time.waiting += waited;
            elsewhere += waited;
            copy_all(&self.buffers, false);
        }
        self.time.working += start.elapsed().saturating_sub(elsewhere);
    }
}
