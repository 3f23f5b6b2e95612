//! Filling the ghost cells of a set of arrays, from boundary rules and from neighbouring ranks.
//!
//! The axes are taken in the order x, y, z, each over the ghosts of those before it, so edges and
//! corners need no messages of their own. The local rules along x are applied by whoever has the
//! row in cache, through [`Halo::fill_row`].

use super::ghosts::{Ghost, Ghosts};
use crate::error::Result;
use crate::grid::{Arrays, Layout, Memory, Region, Row, Side};
use crate::parallel::{Team, World};
use std::time::{Duration, Instant};

/// Slabs with fewer values than this are not worth waking threads for.
const THREADED_SLAB: usize = 40_000;

/// The ghosts that rules fill on a line of `cells` cells, inner ones first, as the outer may read them.
fn ruled(pair: &[Ghosts; 2], cells: isize) -> impl Iterator<Item = Ghost> {
    (1..=pair[0].layers)
        .flat_map(move |layer| Side::BOTH.map(|side| pair[side as usize].layer(side, cells, layer)))
        .flatten()
}

/// The ghosts that one stage of a step needs.
#[derive(Clone)]
pub struct Halo {
    layout: Layout,
    /// By axis, the arrays' ghosts on the low and the high side.
    pub ghosts: [Vec<[Ghosts; 2]>; 3],
    /// What the rules along x fill in each row.
    ends: Vec<Ghost>,
}

impl Halo {
    /// From the ghosts of each face.
    pub fn new(layout: Layout, face: impl Fn(usize, Side) -> Vec<Ghosts>) -> Self {
        let pairs =
            |axis: usize| face(axis, Side::Low).into_iter().zip(face(axis, Side::High)).map(<[_; 2]>::from).collect();
        let ghosts: [Vec<_>; 3] = [0, 1, 2].map(|axis| if axis < layout.axes { pairs(axis) } else { vec![] });
        let ends = ghosts[0].iter().flat_map(|pair| ruled(pair, layout.cells[0])).collect();
        Self { layout, ghosts, ends }
    }

    /// Applies the local rules along x to the row that `row_of` gives for each array.
    #[inline]
    pub fn fill_row(&self, row_of: impl Fn(usize) -> Row) {
        self.ends.iter().for_each(|ghost| ghost.fill(1, |id, x| row_of(id).at(x)));
    }

    /// The `layers` layers along `axis` from `depth` inwards, over the ghosts of the earlier axes.
    fn slab(&self, axis: usize, side: Side, depth: isize, layers: isize) -> Region {
        let cells = self.layout.cells[axis];
        let start = side.layer(cells, depth).min(side.layer(cells, depth + layers - 1));
        self.layout.owned().grown(axis, layers).with(axis, start..start + layers)
    }

    /// The values in one message along `axis`.
    pub fn message_length(&self, axis: usize) -> usize {
        self.ghosts[axis].iter().map(|pair| self.slab(axis, Side::Low, 0, pair[0].layers).count()).sum()
    }

    /// Applies the local rules along y or z to every `workers`-th array from `worker` on.
    fn fill_slabs(&self, arrays: &impl Arrays, axis: usize, worker: usize, workers: usize) {
        let pairs = self.ghosts[axis].iter().filter(|pair| pair.iter().any(|ghosts| ghosts.fill.is_some()));
        let (cells, across) = (self.layout.cells[axis], 3 - axis);
        for pair in pairs.skip(worker).step_by(workers) {
            let slab = self.slab(axis, Side::Low, 0, pair[0].layers);
            let width = slab.shape()[0] as isize;
            let line = |id: usize, i: isize, n: isize| {
                (if axis == 1 { arrays.row_of(id, i, n) } else { arrays.row_of(id, n, i) }).at(slab.start[0])
            };
            for n in slab.range(across) {
                for ghost in ruled(pair, cells) {
                    // The rows lie too far apart for the hardware to foresee the next.
                    if n + 1 < slab.end[across] {
                        ghost.prefetch(width, |id, i| line(id, i, n + 1));
                    }
                    ghost.fill(width, |id, i| line(id, i, n));
                }
            }
        }
    }

    /// Calls `copy(row, place in the message, length)` for this worker's part of the message
    /// that goes out through `side`, or that comes in through it.
    fn walk(
        &self,
        arrays: &impl Arrays,
        face: (usize, Side),
        outgoing: bool,
        share: (usize, usize),
        copy: impl Fn(Row, isize, usize),
    ) {
        let ((axis, side), (worker, workers), mut place) = (face, share, 0);
        for (i, pair) in self.ghosts[axis].iter().enumerate() {
            let Ghosts { id, layers, .. } = pair[if outgoing { side.opposite() } else { side } as usize];
            let slab = self.slab(axis, side, if outgoing { 0 } else { -layers }, layers);
            let width = slab.shape()[0];
            if i % workers == worker {
                for (n, (y, z)) in slab.rows().enumerate() {
                    copy(arrays.row_of(id, y, z).at(slab.start[0]), (place + n * width) as isize, width);
                }
            }
            place += slab.count();
        }
    }
}

/// The time that a rank has spent on ghosts.
#[derive(Clone, Copy, Debug, Default)]
pub struct ExchangeTime {
    /// Packing, posting, unpacking and boundary rules.
    pub working: Duration,
    pub waiting: Duration,
}

/// The messages between a block and its neighbours.
pub struct Exchange {
    pub neighbours: [[Option<usize>; 2]; 3],
    /// Outgoing low and high, then incoming low and high.
    buffers: [Memory; 4],
    pub time: ExchangeTime,
}

impl Exchange {
    /// With room for messages of `length` values.
    pub fn new(neighbours: [[Option<usize>; 2]; 3], length: usize) -> Result<Self> {
        let buffer = || Memory::zeroed(length);
        Ok(Self { neighbours, buffers: [buffer()?, buffer()?, buffer()?, buffer()?], time: ExchangeTime::default() })
    }

    /// Collective. Fills the ghosts of `halo`, whose rows have had [`Halo::fill_row`].
    /// `meanwhile` runs once: while the messages along the outermost axis travel, or else at the end.
    pub fn fill(&mut self, halo: &Halo, arrays: &impl Arrays, world: &World, team: &Team, meanwhile: impl FnOnce()) {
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
            let [out_low, out_high, in_low, in_high] = self.buffers.each_mut().map(|buffer| buffer.slice(length));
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
