//! How a block is shared among threads, and each thread's scratch memory.

use super::front::Front;
use super::window::Window;
use crate::error::Result;
use crate::grid::{Layout, Memory, Region, Row};
use crate::parallel::Team;
use crate::simd::MAX_LANES;
use std::sync::atomic::{AtomicUsize, Ordering};

/// With fewer cells than this, a thread costs more to wake than it saves.
const CELLS_PER_THREAD: usize = 8192;

/// The cells in one plane of a 3-D tile: its rolling planes should stay in L2 and L3. Each tile
/// collides two extra rows, which is why it is never thinner than `THINNEST_TILE`.
const TILE_CELLS: usize = 5120;
const THINNEST_TILE: usize = 16;
/// A slab is cut along the outermost axis only into parts of at least this many cells.
const SLAB_CELLS: usize = 32768;
/// The slabs of a thread: enough to share out, and few enough to have little rim.
const SLABS: usize = 8;
/// The most cells in one plane of a slab, so that the five planes of a stencil stay in L2.
const SLAB_PLANE_CELLS: usize = 16384;

/// The running sums kept for each cell of a row, and of a plane; see [`super::streaming`].
pub const ROW_SUMS: isize = 27;
pub const PLANE_SUMS: isize = 10;

/// How far apart the spare rows of the nine rings start: a load would otherwise wait for another ring's store.
pub const STAGGER: isize = 4 * MAX_LANES as isize;

/// A piece of scratch memory.
#[derive(Clone, Copy)]
pub enum Buffer {
    /// Collided cells, waiting to stream.
    Window,
    RowSums,
    PlaneSums,
    /// The face fluxes of the last vector along x; of the last row along y; of the last plane along z.
    FacesX,
    FacesY,
    FacesZ,
    /// Rows with no lasting content: of the filter, and of populations that are another tile's.
    Rows,
}

/// How a stage wants a thread's part of the block cut.
#[derive(Clone, Copy)]
pub enum Cut {
    /// Not at all, and only that thread may work on it.
    Whole,
    /// Along y, into tiles whose rolling planes fit the cache. The task keeps the thread's [`Front`].
    Tiles,
    /// Along the outermost axis, and along y where the planes are large, into slabs of long contiguous stretches.
    Slabs,
}

/// One thread's part of the block.
#[repr(align(128))]
pub struct Workspace {
    pub region: Region,
    /// `region` in pieces, by [`Cut`].
    pieces: [Vec<Region>; 3],
    /// How many pieces the current stage has handed out.
    taken: AtomicUsize,
    pub front: Front,
    memory: Memory,
    /// Where each [`Buffer`] starts, and where the last one ends.
    starts: [usize; 8],
}

/// Runs `task` on the part of every piece that lies in `region`. A thread does its own pieces, and
/// then helps with those of any that has fallen behind; no result depends on who does which.
pub fn share_out(
    workspaces: &[Workspace],
    team: &Team,
    cut: Cut,
    region: Region,
    task: impl Fn(&Workspace, Region) + Sync,
) {
    workspaces.iter().for_each(|workspace| workspace.taken.store(0, Ordering::Relaxed));
    team.each(workspaces.len() * usize::from(region.count() > 0), |me| {
        let helped = if matches!(cut, Cut::Whole) { 1 } else { workspaces.len() };
        let owners = workspaces.iter().cycle().skip(me).take(helped);
        for owner in owners.clone() {
            let pieces =
                std::iter::from_fn(|| owner.pieces[cut as usize].get(owner.taken.fetch_add(1, Ordering::Relaxed)));
            pieces
                .map(|piece| piece.intersection(region))
                .filter(|piece| piece.count() > 0)
                .for_each(|piece| task(&workspaces[me], piece));
        }
        if matches!(cut, Cut::Tiles) {
            while let Some(rest) = owners.clone().find_map(|owner| owner.front.take_over()) {
                task(&workspaces[me], rest);
            }
        }
    });
}

impl Workspace {
    /// One workspace for each of the `threads` that the block can keep busy. Rows are never split.
    pub fn for_threads(layout: &Layout, threads: usize) -> Result<Vec<Self>> {
        let block = layout.owned();
        let [_, rows, planes] = block.shape();
        let most = threads.min(block.count() / CELLS_PER_THREAD).max(1);
        let splits = (1..=most.min(planes)).map(|along_z| ((most / along_z).min(rows), along_z));
        // Each part also collides the layer around it.
        let cost =
            |&(y, z): &(usize, usize)| (rows.div_ceil(y) + 2) * (planes.div_ceil(z) + if planes > 1 { 2 } else { 0 });
        let (along_y, along_z) = splits.rev().min_by_key(cost).unwrap_or((1, 1));
        (0..along_y * along_z)
            .map(|i| Self::new(layout, block.part(1, i % along_y, along_y).part(2, i / along_y, along_z)))
            .collect()
    }

    fn new(layout: &Layout, region: Region) -> Result<Self> {
        let (stride, shape, outer) = (layout.strides[1] as usize, region.shape(), layout.axes.max(2) - 1);
        let tile_rows = if layout.axes == 3 { (TILE_CELLS / shape[0]).max(THINNEST_TILE) } else { shape[1] };
        let plane = if layout.axes == 3 { tile_rows.min(layout.cells[1] as usize) * stride } else { 0 };
        let lengths = [
            Window::length(stride),
            ROW_SUMS as usize * stride,
            PLANE_SUMS as usize * plane,
            5 * MAX_LANES,
            5 * stride,
            5 * plane,
            12 * (stride + MAX_LANES) + 8 * STAGGER as usize,
        ];
        let starts: [usize; 8] = std::array::from_fn(|i| lengths[..i].iter().sum());
        let cut = |region: Region, axis: usize, count: usize| (0..count).map(move |i| region.part(axis, i, count));
        let strips = if layout.axes == 3 { (shape[0] * shape[1]).div_ceil(SLAB_PLANE_CELLS).min(shape[1]) } else { 1 };
        let slabs = (region.count() / SLAB_CELLS).clamp(1, SLABS).div_ceil(strips);
        let pieces = [
            vec![region],
            cut(region, 1, shape[1].div_ceil(tile_rows)).collect(),
            cut(region, 1, strips).flat_map(|strip| cut(strip, outer, slabs)).collect(),
        ];
        Ok(Self {
            region,
            pieces,
            taken: AtomicUsize::new(0),
            front: Front::new(outer),
            memory: Memory::zeroed(starts[7])?,
            starts,
        })
    }

    #[inline(always)]
    pub fn buffer(&self, buffer: Buffer) -> Row {
        let i = buffer as usize;
        self.memory.row(self.starts[i], self.starts[i + 1] - self.starts[i])
    }
}
