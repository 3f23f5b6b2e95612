//! Collided cells, kept in L1 until they have streamed along x.

use crate::grid::Row;
use crate::scheme::record::Record;
use crate::simd::{MAX_LANES, Real};

/// The last four vectors of a row to have collided: the one that streams, the one before it
/// and the two after it. Each of their numbers slides along one buffer behind the next, whose spent
/// values it overwrites. So nothing wraps around, and the buffer stays in L1.
#[derive(Clone, Copy)]
pub struct CollidedCells(Row);

impl CollidedCells {
    pub fn new(buffer: Row) -> Self {
        Self(buffer.at(MAX_LANES as isize))
    }

    #[inline(always)]
    pub fn at<V: Real>(self, x: isize) -> Record<V> {
        Record::new(self.0.moved::<V>(x))
    }
}
