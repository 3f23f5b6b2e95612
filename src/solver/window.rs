//! Collided cells, kept in L1 until they have streamed along x.

use super::workspace::{WINDOW, WINDOW_STRIDE};
use crate::grid::Row;
use crate::scheme::Collision;
use crate::simd::{MAX_LANES, Real};

/// The last cells of a row to have collided: a ring for each of their numbers. The start of a
/// ring is repeated after its end, so that a vector can be read from anywhere.
#[derive(Clone, Copy)]
pub struct Window(pub Row);

impl Window {
    /// The cell `x` − `back`, where `back` is −1, 0 or 1.
    #[inline(always)]
    pub fn get<V: Real, C: Collision<V, D>, const D: usize>(self, x: isize, back: isize) -> C {
        let (mut cell, mut place) = (C::blank(), self.0.at((x - back) & (WINDOW - 1)));
        cell.each(
            #[inline(always)]
            |value| {
                *value = place.get(0);
                place = place.at(WINDOW_STRIDE);
            },
        );
        cell
    }

    #[inline(always)]
    pub fn set<V: Real, C: Collision<V, D>, const D: usize>(self, x: isize, cell: C) {
        let index = x & (WINDOW - 1);
        Self::store(self.0.at(index), cell);
        if index < MAX_LANES as isize {
            Self::store(self.0.at(index + WINDOW), cell);
        }
    }

    #[inline(always)]
    fn store<V: Real, C: Collision<V, D>, const D: usize>(mut place: Row, mut cell: C) {
        cell.each(
            #[inline(always)]
            |value| {
                place.set(0, *value);
                place = place.at(WINDOW_STRIDE);
            },
        );
    }
}
