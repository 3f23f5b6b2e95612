//! Where a collision leaves the numbers of a cell.

use crate::grid::Row;
use crate::simd::{Real, three};
use std::marker::PhantomData;

/// The numbers of a vector of cells, each known by its index.
///
/// A collision sets each as soon as it has it. Stores in a burst fill the processor's queue for
/// them, which is halved when another thread shares the core, and stall it.
#[derive(Clone, Copy)]
pub struct Record<V>(Row, PhantomData<V>);

/// The most numbers that a collision has.
pub const NUMBERS: usize = 19;
/// The distance from one number of a cell to its next, in cache lines, each of which holds a vector.
pub const SPACING: usize = 4;

impl<V: Real> Record<V> {
    #[inline(always)]
    pub fn new(first: Row) -> Self {
        Self(first, PhantomData)
    }

    #[inline(always)]
    pub fn get(self, number: usize) -> V {
        self.0.lines_on(number * SPACING).get(0)
    }

    #[inline(always)]
    pub fn get_all(self, numbers: [usize; 3]) -> [V; 3] {
        three!(|a| self.get(numbers[a]))
    }

    /// Returns `value`.
    #[inline(always)]
    pub fn set(self, number: usize, value: V) -> V {
        self.0.lines_on(number * SPACING).set(0, value);
        value
    }
}
