//! How a block is shared among threads, and each thread's scratch memory.

use crate::error::Result;
use crate::grid::{Layout, Memory, Region, Row};
use crate::simd::MAX_LANES;

/// With fewer cells than this, a thread costs more to wake than it saves.
const CELLS_PER_THREAD: usize = 8192;

/// The cells in one plane of a 3-D tile: its rolling planes should stay in L2 and L3. Each tile
/// collides two extra rows, which is why it is never thinner than `THINNEST_TILE`.
const TILE_CELLS: usize = 5120;
const THINNEST_TILE: usize = 12;

/// The cells along x that collide before they stream: few enough to stay in L1.
pub const CHUNK: isize = 64;
/// The distance between two of a cell's numbers in the chunk buffer.
pub const CHUNK_STRIDE: isize = CHUNK + MAX_LANES as isize;

/// The running sums kept for each cell of a row, and of a plane; see [`super::streaming`].
pub const ROW_SUMS: isize = 26;
pub const PLANE_SUMS: isize = 10;

/// A piece of scratch memory.
#[derive(Clone, Copy)]
pub enum Buffer {
    /// Collided cells, waiting to stream.
    Chunk,
    /// The next vector of each population that moves towards +x.
    Carry,
    RowSums,
    PlaneSums,
    /// The face fluxes of one row along x; of the last row along y; of the last plane along z.
    FacesX,
    FacesY,
    FacesZ,
    /// Rows with no lasting content: of the filter, and of populations that are another tile's.
    Rows,
}

/// One thread's part of the block.
pub struct Workspace {
    pub region: Region,
    /// The parts of `region` that are swept in one go.
    pub tiles: Vec<Region>,
    memory: Memory,
    /// Where each [`Buffer`] starts, and where the last one ends.
    starts: [usize; 9],
}

impl Workspace {
    /// One workspace for each of the `threads` that the block can keep busy. Rows are never split.
    pub fn share(layout: &Layout, threads: usize) -> Result<Vec<Self>> {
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
        let (stride, rows) = (layout.strides[1] as usize, region.shape()[1]);
        let count =
            if layout.axes == 3 { rows.div_ceil((TILE_CELLS / region.shape()[0]).max(THINNEST_TILE)) } else { 1 };
        let plane = if layout.axes == 3 { rows.div_ceil(count) * stride } else { 0 };
        let lengths = [
            24 * CHUNK_STRIDE as usize,
            18 * MAX_LANES,
            ROW_SUMS as usize * stride,
            PLANE_SUMS as usize * plane,
            5 * stride,
            5 * stride,
            5 * plane,
            7 * stride + MAX_LANES,
        ];
        let starts: [usize; 9] = std::array::from_fn(|i| lengths[..i].iter().sum());
        let tiles = (0..count).map(|i| region.part(1, i, count)).collect();
        Ok(Self { region, tiles, memory: Memory::zeroed(starts[8])?, starts })
    }

    #[inline(always)]
    pub fn buffer(&self, buffer: Buffer) -> Row {
        let i = buffer as usize;
        self.memory.row(self.starts[i], self.starts[i + 1] - self.starts[i])
    }
}
