//! Filling the ghost cells of a set of arrays, from boundary rules and from neighbouring ranks.
//!
//! The axes are taken in the order x, y, z, each over the ghosts of those before it, so edges and
//! corners need no messages of their own. The local rules along x are applied by whoever has the
//! row in cache, through [`Halo::fill_row`].

use super::boundary::Fill;
use crate::error::Result;
use crate::grid::{Arrays, Layout, Memory, Region, Row, Side};
use crate::parallel::{Team, World};
use std::time::{Duration, Instant};

/// Slabs with fewer values than this are not worth waking threads for.
const THREADED_SLAB: usize = 40_000;

/// One array's ghosts beyond one face.
#[derive(Clone, Copy, Debug)]
pub struct Ghosts {
    pub id: usize,
    pub layers: isize,
    /// None where they come from elsewhere, as from a neighbouring rank.
    pub fill: Option<Fill>,
}

impl Ghosts {
    /// Fills ghost `layer` (1 or 2) of a line of `cells` cells through `side`.
    /// `line(id, i)` is where array `id` has its cell `i`; `width` values are filled from there on.
    #[inline(always)]
    fn apply(&self, side: Side, cells: isize, layer: isize, width: isize, line: impl Fn(usize, isize) -> Row) {
        let inside = |id: usize, depth: isize| line(id, side.layer(cells, depth));
        let ghost = inside(self.id, -layer);
        let set = |value: &dyn Fn(isize) -> f64| (0..width).for_each(|x| ghost.set(x, value(x)));
        let copy = |from: Row| {
            if width == 1 { ghost.set::<f64>(0, from.get(0)) } else { ghost.copy_from(from, width as usize) }
        };
        match self.fill {
            None => {}
            Some(Fill::Wrap) => copy(inside(self.id, cells - layer)),
            Some(Fill::Repeat) => copy(inside(self.id, 0)),
            Some(Fill::Constant(value)) => set(&|_| value),
            Some(Fill::Mirror { of, sign, offset }) => {
                let image = inside(of, layer - 1);
                set(&|x| offset + sign * image.get::<f64>(x));
            }
            Some(Fill::Extrapolate) => {
                let (last, before) = (inside(self.id, 1 - layer), inside(self.id, 2 - layer));
                set(&|x| 2.0 * last.get::<f64>(x) - before.get::<f64>(x));
            }
        }
    }

    /// Fills the ghosts at one end of a row, for a rule that reads no other row.
    #[inline(always)]
    pub fn fill_end(&self, side: Side, cells: isize, layer: isize, row_of: impl Fn(usize) -> Row) {
        self.apply(side, cells, layer, 1, |id, x| row_of(id).at(x));
    }
}

/// The ghosts that one stage of a step needs.
#[derive(Clone)]
pub struct Halo {
    layout: Layout,
    /// By axis, the arrays' ghosts on the low and the high side.
    pub ghosts: [Vec<[Ghosts; 2]>; 3],
}

impl Halo {
    /// From the ghosts of each face.
    pub fn new(layout: Layout, face: impl Fn(usize, Side) -> Vec<Ghosts>) -> Self {
        let pairs =
            |axis: usize| face(axis, Side::Low).into_iter().zip(face(axis, Side::High)).map(<[_; 2]>::from).collect();
        Self { layout, ghosts: [0, 1, 2].map(|axis| if axis < layout.axes { pairs(axis) } else { vec![] }) }
    }

    /// Applies the local rules along x to the row that `row_of` gives for each array.
    #[inline]
    pub fn fill_row(&self, row_of: impl Fn(usize) -> Row) {
        for pair in &self.ghosts[0] {
            for layer in 1..=pair[0].layers {
                for side in Side::BOTH {
                    pair[side as usize].fill_end(side, self.layout.cells[0], layer, &row_of);
                }
            }
        }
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
        let ruled = self.ghosts[axis].iter().filter(|pair| pair.iter().any(|ghosts| ghosts.fill.is_some()));
        let (cells, across) = (self.layout.cells[axis], 3 - axis);
        for pair in ruled.skip(worker).step_by(workers) {
            let slab = self.slab(axis, Side::Low, 0, pair[0].layers);
            let width = slab.shape()[0] as isize;
            let line = |id: usize, i: isize, n: isize| {
                (if axis == 1 { arrays.row_of(id, i, n) } else { arrays.row_of(id, n, i) }).at(slab.start[0])
            };
            for n in slab.range(across) {
                for (layer, side) in (1..=pair[0].layers).flat_map(|layer| Side::BOTH.map(|side| (layer, side))) {
                    let ghosts = pair[side as usize];
                    // The rows lie too far apart for the hardware to foresee the next ghost and its image.
                    for depth in [-layer, layer - 1].into_iter().filter(|_| n + 1 < slab.end[across]) {
                        line(ghosts.id, side.layer(cells, depth), n + 1).prefetch_all(width);
                    }
                    ghosts.apply(side, cells, layer, width, |id, i| line(id, i, n));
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
