//! A thread's scratch memory.

use crate::error::Result;
use crate::grid::{Memory, Row};
use crate::scheme::record::{NUMBERS, SPACING};
use crate::simd::{MAX_LANES, Precision, WIDE_LANES};
use std::ops::Range;

/// The running sums that streaming keeps for each cell of a row, and of a plane.
pub const ROW_SUMS: isize = 28;
pub const PLANE_SUMS: isize = 10;

/// The cells of a row that a stage takes through all its loops at once, while they are in cache.
const STRETCH: isize = 256;

/// The stretches of some `cells` of a row.
pub fn stretches(cells: Range<isize>) -> impl Iterator<Item = Range<isize>> {
    cells.clone().step_by(STRETCH as usize).map(move |start| start..cells.end.min(start + STRETCH))
}

/// How far apart the spare rows of the nine rings start: a load would otherwise wait for another ring's store.
pub const STAGGER: isize = 4 * WIDE_LANES as isize;

/// A piece of scratch memory.
#[derive(Clone, Copy)]
pub enum Buffer {
    /// Cells that wait to stream.
    Collided,
    RowSums,
    PlaneSums,
    /// What a stretch of a row gains through its faces.
    Gains,
    /// The face fluxes of the last row along y and of the last plane along z, each with room for a row more.
    FacesY,
    FacesZ,
    /// The populations and face states of a brick of cells at a jump.
    Brick,
    /// Rows with no lasting content: of the filter, and of populations that are another tile's.
    Rows,
}

const BUFFERS: usize = Buffer::Rows as usize + 1;

pub struct Scratch {
    memory: Memory,
    /// Where each [`Buffer`] starts, and where the last one ends.
    starts: [usize; BUFFERS + 1],
}

impl Scratch {
    /// For rows of `stride` values, tiles with planes of `plane` values, and `brick` values for a brick.
    pub fn new(stride: usize, plane: usize, brick: usize, precision: Precision) -> Result<Self> {
        let lengths: [usize; BUFFERS] = [
            stride + NUMBERS * SPACING * MAX_LANES,
            ROW_SUMS as usize * stride,
            PLANE_SUMS as usize * plane,
            5 * (MAX_LANES + STRETCH as usize),
            5 * 2 * stride,
            5 * (plane + stride.min(plane)),
            brick,
            10 * (stride + 3 * MAX_LANES) + 8 * STAGGER as usize,
        ];
        let starts =
            std::array::from_fn(|i| lengths[..i].iter().map(|length| length.next_multiple_of(MAX_LANES)).sum());
        Ok(Self { memory: Memory::zeroed(starts[BUFFERS], precision)?, starts })
    }

    #[inline(always)]
    pub fn buffer(&self, buffer: Buffer) -> Row {
        let i = buffer as usize;
        self.memory.row(self.starts[i], self.starts[i + 1] - self.starts[i])
    }
}
