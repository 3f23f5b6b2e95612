//! The ghost cells of a set of arrays, and their place in a message.
//!
//! The axes are taken in the order x, y, z, each over the ghosts of those before it, so edges and
//! corners need no messages of their own. The local rules along x are applied by whoever has the
//! row in cache, through [`Halo::fill_row`].

use super::rule::{Ghost, Ghosts};
use crate::grid::{Arrays, Layout, Region, Row, Side};

/// The ghosts that rules fill on a line of `cells` cells, inner ones first, as the outer may read them.
fn ruled(pair: &[Ghosts; 2], cells: isize) -> impl Iterator<Item = Ghost> {
    (1..=pair[0].layers)
        .flat_map(move |layer| Side::BOTH.map(|side| pair[side as usize].layer(side, cells, layer)))
        .flatten()
}

/// The ghosts that one stage of a step needs.
#[derive(Clone)]
pub struct Halo {
    pub(super) layout: Layout,
    /// By axis, the arrays' ghosts on the low and the high side.
    pub ghosts: [Vec<[Ghosts; 2]>; 3],
    /// What the rules along x fill in each row, in runs that belong to one array.
    ends: Vec<Vec<Ghost>>,
}

impl Halo {
    /// From the ghosts of each face.
    pub fn new(layout: Layout, face: impl Fn(usize, Side) -> Vec<Ghosts>) -> Self {
        let pairs =
            |axis: usize| face(axis, Side::Low).into_iter().zip(face(axis, Side::High)).map(<[_; 2]>::from).collect();
        let ghosts: [Vec<_>; 3] = [0, 1, 2].map(|axis| if axis < layout.axes { pairs(axis) } else { vec![] });
        let ends: Vec<_> = ghosts[0].iter().flat_map(|pair| ruled(pair, layout.cells[0])).collect();
        let ends = ends.chunk_by(|a, b| a.id == b.id).map(<[_]>::to_vec).collect();
        Self { layout, ghosts, ends }
    }

    /// Whether its stage needs no ghosts.
    pub(super) fn is_empty(&self) -> bool {
        self.ghosts.iter().all(Vec::is_empty)
    }

    /// Applies the local rules along x to the row that `row_of` gives for each array.
    #[inline]
    pub fn fill_row(&self, row_of: impl Fn(usize) -> Row) {
        for ghosts in &self.ends {
            let row = row_of(ghosts[0].id);
            ghosts.iter().for_each(|ghost| ghost.fill_one(row, &row_of));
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
    pub(super) fn fill_slabs(&self, arrays: &impl Arrays, axis: usize, worker: usize, workers: usize) {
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
    pub(super) fn walk(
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
