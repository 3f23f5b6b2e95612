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

    /// Collective. Fills the ghosts of `halo`, and runs `stage` over the block. While the messages along each axis travel, it
    /// does a part of the rows that need no other row's ghosts; for x, without their ends.
    pub fn then(&mut self, halo: &Halo, fields: &Fields, workers: &Workers, stage: &(dyn Fn(&Worker, Region) + Sync)) {
        let (layout, neighbours, owned) = (fields.layout, self.neighbours, fields.layout.owned());
        let run = |region: Region| workers.run(Cut::Slabs, region, stage);
        let cut: Vec<usize> = (0..3).filter(|&axis| neighbours[axis] != [None; 2]).collect();
        // The rules along an axis come after the messages along those before it, so their ghosts are missing too.
        let axes = cut.first().map_or(0..0, |&first| first.max(1)..layout.axes);
        let inner = axes.clone().fold(owned, |region, axis| region.with(axis, GHOSTS..owned.end[axis] - GHOSTS));
        if cut.is_empty() || inner.count() == 0 {
            self.fill(halo, fields);
            return run(owned);
        }
        let part = |axis: usize| inner.part(layout.outer_axis(), cut.partition_point(|&other| other < axis), cut.len());
        // A stage begins and ends on whole vectors, or at the end of a row.
        let (cells, lanes) = (owned.end[0], layout.precision.lanes() as isize);
        let start = if neighbours[0][0].is_some() { lanes.min(cells) } else { 0 };
        let middle =
            start..if neighbours[0][1].is_some() { start.max((cells - GHOSTS) / lanes * lanes) } else { cells };
        if halo.is_empty() {
            // The two stages of a pair must meet the same pieces.
            cut.iter().for_each(|&axis| run(part(axis)));
        } else {
            self.fill_while(halo, fields, |axis| {
                run(if axis == 0 { part(0).with(0, middle.clone()) } else { part(axis) })
            });
            let ends = [0..middle.start, middle.end..cells];
            ends.into_iter().filter(|_| cut[0] == 0).for_each(|end| run(part(0).with(0, end)));
        }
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
