//! How a block is shared among threads.

use super::scratch::Scratch;
use super::tile_progress::TileProgress;
use crate::error::Result;
use crate::grid::{Layout, Region};
use crate::parallel::Team;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

/// With fewer cells than this, a thread costs more to wake than it saves.
const CELLS_PER_THREAD: usize = 2048;

/// The bytes of one field in one plane of a 3-D tile: its rolling planes should stay in L2 and L3. Each tile
/// collides two extra rows, which is why it is never thinner than `THINNEST_TILE`. From 16 to 54 rows, speed varies by 3%.
const TILE_BYTES: usize = 40960;
const THINNEST_TILE: usize = 16;
/// A slab is cut along the outermost axis only into parts of at least this many cells.
const SLAB_CELLS: usize = 32768;
/// The slabs of a thread: enough to share out, and few enough to have little rim.
const SLABS: usize = 8;
/// The most cells in one plane of a slab, so that the five planes of a stencil stay in L2.
const SLAB_PLANE_CELLS: usize = 16384;

/// The most threads of `team` that a block with this `layout` keeps busy.
pub fn busy_threads(layout: &Layout, team: &Team) -> usize {
    team.threads().min(layout.owned().count() / CELLS_PER_THREAD).max(1)
}

/// How a stage wants a thread's part of the block cut.
#[derive(Clone, Copy)]
pub enum Cut {
    /// Not at all, and only that thread may work on it.
    Whole,
    /// Along y, into tiles whose rolling planes fit the cache. The task keeps the thread's [`TileProgress`].
    Tiles,
    /// Along the outermost axis, and along y where the planes are large, into slabs of long contiguous stretches.
    Slabs,
}

/// One thread's part of the block.
#[repr(align(128))]
pub struct Worker {
    pub region: Region,
    /// `region` in pieces, by [`Cut`].
    pieces: [Vec<Region>; 3],
    /// How many pieces the current stage has handed out.
    taken: AtomicUsize,
    pub progress: TileProgress,
    pub scratch: Scratch,
}

impl Worker {
    fn new(layout: &Layout, region: Region, brick: usize) -> Result<Self> {
        let (stride, shape, outer) = (layout.strides[1] as usize, region.shape(), layout.outer_axis());
        let row_bytes = shape[0] * layout.precision.bytes();
        let tile_rows = if layout.axes == 3 { (TILE_BYTES / row_bytes).max(THINNEST_TILE) } else { shape[1] };
        let plane = if layout.axes == 3 { tile_rows.min(layout.cells[1] as usize) * stride } else { 0 };
        let cut = |region: Region, axis: usize, count: usize| (0..count).map(move |i| region.part(axis, i, count));
        let strips = if layout.axes == 3 { (shape[0] * shape[1]).div_ceil(SLAB_PLANE_CELLS).min(shape[1]) } else { 1 };
        let slabs = (region.count() / SLAB_CELLS).clamp(1, SLABS).div_ceil(strips);
        let pieces = [
            vec![region],
            cut(region, 1, shape[1].div_ceil(tile_rows)).collect(),
            cut(region, 1, strips).flat_map(|strip| cut(strip, outer, slabs)).collect(),
        ];
        let (progress, scratch) = (TileProgress::new(outer), Scratch::new(stride, plane, brick, layout.precision)?);
        Ok(Self { region, pieces, taken: AtomicUsize::new(0), progress, scratch })
    }
}

/// The threads that a block keeps busy.
pub struct Workers<'a> {
    pub team: &'a Team,
    pub each: Vec<Worker>,
}

impl<'a> Workers<'a> {
    /// Rows are never split. Each thread gets `brick` values for `Buffer::Brick`.
    pub fn new(layout: &Layout, team: &'a Team, brick: usize) -> Result<Self> {
        let block = layout.owned();
        let [_, rows, planes] = block.shape();
        let most = busy_threads(layout, team);
        let splits = (1..=most.min(planes)).map(|along_z| ((most / along_z).min(rows), along_z));
        // Each part also collides the layer around it.
        let cost =
            |&(y, z): &(usize, usize)| (rows.div_ceil(y) + 2) * (planes.div_ceil(z) + if planes > 1 { 2 } else { 0 });
        let (along_y, along_z) = splits.rev().min_by_key(cost).unwrap_or((1, 1));
        let part = |i: usize| block.part(1, i % along_y, along_y).part(2, i / along_y, along_z);
        let each = (0..along_y * along_z).map(|i| Worker::new(layout, part(i), brick)).collect::<Result<_>>()?;
        Ok(Self { team, each })
    }

    /// What `task` makes of each thread's whole part, in no fixed order.
    pub fn map<T: Send>(&self, task: impl Fn(Region) -> T + Sync) -> Vec<T> {
        let parts = Mutex::new(vec![]);
        self.team.each(self.each.len(), |me| {
            let part = task(self.each[me].region);
            parts.lock().expect("a panic ends the process").push(part);
        });
        parts.into_inner().expect("a panic ends the process")
    }

    /// Runs `task` on each of `items`, which the threads take as they become free.
    pub fn share<T>(&self, items: impl Iterator<Item = T> + Send, task: impl Fn(&Worker, T) + Sync) {
        let (threads, queue) = (self.each.len().min(items.size_hint().1.unwrap_or(usize::MAX)), Mutex::new(items));
        self.team.each(threads, |me| {
            std::iter::from_fn(|| queue.lock().ok()?.next()).for_each(|item| task(&self.each[me], item))
        });
    }

    /// Runs `task` on the part of every piece that lies in `region`. A thread does its own pieces, and
    /// then helps with those of any that has fallen behind.
    pub fn run(&self, cut: Cut, region: Region, task: &(dyn Fn(&Worker, Region) + Sync)) {
        let workers = &self.each;
        workers.iter().for_each(|worker| worker.taken.store(0, Ordering::Relaxed));
        self.team.each(workers.len() * usize::from(region.count() > 0), |me| {
            let helped = if matches!(cut, Cut::Whole) { 1 } else { workers.len() };
            let owners = workers.iter().cycle().skip(me).take(helped);
            for owner in owners.clone() {
                let pieces =
                    std::iter::from_fn(|| owner.pieces[cut as usize].get(owner.taken.fetch_add(1, Ordering::Relaxed)));
                pieces
                    .map(|piece| piece.intersection(region))
                    .filter(|piece| piece.count() > 0)
                    .for_each(|piece| task(&workers[me], piece));
            }
            if matches!(cut, Cut::Tiles) {
                while let Some(rest) = owners.clone().find_map(|owner| owner.progress.take_over()) {
                    task(&workers[me], rest);
                }
            }
        });
    }
}
