//! Updating one row of BGK's populations in place.

use super::populations::Set;
use crate::grid::Row;
use crate::scheme::lattice::Line;
use crate::simd::{MAX_LANES, Real, opaque, three, unrolled};

/// The stored populations of one row of cells.
#[derive(Clone, Copy)]
pub struct Stored {
    /// By c_y and c_z.
    pub rows: [[Row; 3]; 3],
    /// The rows that will be updated after these.
    pub next: [[Row; 3]; 3],
    /// By set and c_x, where in a row the population lies that arrives in cell 0.
    pub sources: [[isize; 3]; 2],
    /// The cells in a row.
    pub cells: isize,
}

impl Stored {
    #[inline(always)]
    fn has<const D: usize>(set: Set, j: usize, k: usize) -> bool {
        j < set.width(1, D) && k < set.width(2, D)
    }

    /// The row of each population, by [`super::populations::Population::id`].
    #[inline(always)]
    pub fn by_id(&self) -> [[[[Row; 3]; 3]; 3]; 2] {
        unrolled!([0, 1], |set| three!(|cx| {
            three!(|j| three!(|k| self.rows[j][k].at(self.sources[set][cx] + cx as isize - 1)))
        }))
    }

    /// Asks for the ghosts of the next row.
    #[inline(always)]
    pub fn fetch_ghosts<const D: usize>(&self) {
        for set in [Set::F, Set::G] {
            let [back, _, forward] = self.sources[set as usize];
            three!(|j| three!(|k| if Self::has::<D>(set, j, k) {
                self.next[j][k].prefetch(back - 1);
                self.next[j][k].prefetch(forward);
            }));
        }
    }

    /// The populations that arrive at `x` with one c_x and one index along z.
    #[inline(always)]
    pub fn pull<V: Real, const D: usize>(&self, set: Set, cx: usize, k: usize, x: isize) -> Line<V> {
        let index = opaque(self.sources[set as usize][cx] + x);
        three!(|j| if Self::has::<D>(set, j, k) { self.rows[j][k].get::<V>(index) } else { V::zero() })
    }

    /// Stores those that have arrived in place of the opposite ones, and asks for the next vector's and row's.
    #[inline(always)]
    pub fn store<V: Real, const D: usize>(&self, set: Set, cx: usize, k: usize, x: isize, line: Line<V>) {
        let index = opaque(self.sources[set as usize][2 - cx] + x);
        // The next row's last cache line is asked for first, as filling its ghosts needs it.
        let ahead = opaque(index + if x < MAX_LANES as isize { self.cells - 1 } else { -1 });
        three!(|j| if Self::has::<D>(set, j, k) {
            self.rows[j][k].set(index, line[j]);
            self.rows[j][k].prefetch_near(index + 2 * MAX_LANES as isize);
            self.next[j][k].prefetch(ahead);
        });
    }
}
