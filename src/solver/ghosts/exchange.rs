//! The messages between a block and its neighbours.

use super::halo::Halo;
use crate::error::Result;
use crate::grid::{Arrays, Fields, GHOSTS, Memory, Region, Side};
use crate::parallel::{Team, World};
use crate::simd::Precision;
use crate::solver::schedule::{Cut, Worker, Workers};
use std::ops::Range;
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

    /// Runs `agreement` among the ranks, and counts its time as waiting.
    pub fn waiting<T>(&mut self, agreement: impl FnOnce(&World) -> T) -> T {
        let start = Instant::now();
        let agreed = agreement(self.world);
        self.time.waiting += start.elapsed();
        agreed
    }

    /// Collective. Fills the ghosts of `halo`, and runs `stage` over the block. The layers that need no
    /// neighbour's ghosts are done while the messages travel.
    pub fn then(&mut self, halo: &Halo, fields: &Fields, workers: &Workers, stage: &(dyn Fn(&Worker, Region) + Sync)) {
        let (owned, outer) = (fields.layout.owned(), fields.layout.axes - 1);
        let layers = owned.end[outer];
        let overlapped = outer > 0 && layers > 2 * GHOSTS && self.neighbours[outer] != [None; 2];
        let inner = if overlapped { GHOSTS..layers - GHOSTS } else { 0..0 };
        let run = |layers: Range<isize>| workers.run(Cut::Slabs, owned.with(outer, layers), stage);
        self.fill(halo, fields, || run(inner.clone()));
        run(0..inner.start);
        run(inner.end..layers);
    }

    /// Collective. Fills the ghosts of `halo`, whose rows have had [`Halo::fill_row`].
    /// `meanwhile` runs once: while the messages along the outermost axis travel, or else at the end.
    pub fn fill(&mut self, halo: &Halo, arrays: &impl Arrays, meanwhile: impl FnOnce()) {
        let Self { world, team, .. } = *self;
        let (start, mut meanwhile, mut elsewhere) = (Instant::now(), Some(meanwhile), Duration::ZERO);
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
                if let Some(work) = meanwhile.take_if(|_| axis + 1 == halo.layout.axes) {
                    let start = Instant::now();
                    work();
                    elsewhere += start.elapsed();
                }
            });
            self.time.waiting += waited;
            elsewhere += waited;
            copy_all(&self.buffers, false);
        }
        self.time.working += start.elapsed().saturating_sub(elsewhere);
        meanwhile.into_iter().for_each(|work| work());
    }
}
