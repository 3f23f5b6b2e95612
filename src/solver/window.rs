//! Collided cells, kept in L1 until they have streamed along x.

use crate::grid::Row;
use crate::scheme::Collision;
use crate::simd::{MAX_LANES, Real};

/// How many cells are kept: the vector that streams, the one before it and the two after it.
const CELLS: isize = 4 * MAX_LANES as isize;
/// The most numbers that a collided cell has.
const NUMBERS: isize = 19;

/// The last cells of a row to have collided. Each of their numbers slides along one buffer, [`CELLS`]
/// behind the next, whose spent values it overwrites. So nothing wraps around, and the buffer stays in L1.
#[derive(Clone, Copy)]
pub struct Window(Row);

impl Window {
    /// The values that the buffer needs, for rows of `stride` values.
    pub fn length(stride: usize) -> usize {
        stride + (NUMBERS * CELLS) as usize
    }

    pub fn new(buffer: Row) -> Self {
        Self(buffer.at(MAX_LANES as isize))
    }

    #[inline(always)]
    pub fn get<V: Real, C: Collision<V, D>, const D: usize>(self, x: isize) -> C {
        let (mut cell, mut place) = (C::blank(), self.0.at(x));
        cell.each(
            #[inline(always)]
            |value| {
                *value = place.get(0);
                place = place.at(CELLS);
            },
        );
        cell
    }

    #[inline(always)]
    pub fn set<V: Real, C: Collision<V, D>, const D: usize>(self, x: isize, mut cell: C) {
        let mut place = self.0.at(x);
        cell.each(
            #[inline(always)]
            |value| {
                place.set(0, *value);
                place = place.at(CELLS);
            },
        );
    }
}
