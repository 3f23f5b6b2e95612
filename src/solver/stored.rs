//! Updating one row of BGK's populations in place, while they shift along x.

use super::populations::{Populations, Set};
use crate::grid::Row;
use crate::scheme::lattice::Line;
use crate::simd::{MAX_LANES, Real, opaque, three};

/// The stored populations of one row of cells.
#[derive(Clone, Copy)]
pub struct Stored {
    /// By c_y and c_z.
    pub rows: [[Row; 3]; 3],
    /// The rows that will be updated after these.
    pub next: [[Row; 3]; 3],
    pub stride: isize,
    /// What moves towards +x would be overwritten before it is read, so it is read a vector ahead.
    pub carry: Row,
}

impl Stored {
    #[inline(always)]
    fn has<const D: usize>(set: Set, j: usize, k: usize) -> bool {
        j < set.width(1, D) && k < set.width(2, D)
    }

    #[inline(always)]
    fn read_ahead<V: Real>(&self, set: Set, j: usize, k: usize, x: isize) -> V {
        let slot = ((9 * set as usize + 3 * j + k) * V::LANES) as isize;
        let carried = self.carry.get(slot);
        self.carry.set::<V>(slot, self.rows[j][k].get(Populations::offset(set, 2, self.stride) + x - 1));
        carried
    }

    /// Prepares for the first vector of the row, and asks for the ends of the next row, which its ghosts need first.
    #[inline(always)]
    pub fn begin<V: Real, const D: usize>(&self) {
        for set in [Set::F, Set::G] {
            three!(|j| three!(|k| if Self::has::<D>(set, j, k) {
                self.read_ahead::<V>(set, j, k, 0);
                self.next[j][k].prefetch(Populations::offset(set, 2, self.stride) - 1);
            }));
        }
    }

    /// The share `retained` of the populations that arrive at `x` with one c_x and one index along z.
    #[inline(always)]
    pub fn pull<V: Real, const D: usize>(&self, set: Set, cx: usize, k: usize, x: isize, retained: V) -> Line<V> {
        three!(|j| {
            if !Self::has::<D>(set, j, k) {
                V::zero()
            } else if cx == 2 {
                retained * self.read_ahead::<V>(set, j, k, x + V::LANES as isize)
            } else {
                retained * self.rows[j][k].get::<V>(Populations::offset(set, cx, self.stride) + x + 1 - cx as isize)
            }
        })
    }

    /// Stores those that have arrived, and asks for those of the next vector and the next row.
    #[inline(always)]
    pub fn store<V: Real, const D: usize>(&self, set: Set, cx: usize, k: usize, x: isize, line: Line<V>) {
        let index = opaque(Populations::offset(set, cx, self.stride) + x);
        three!(|j| if Self::has::<D>(set, j, k) {
            self.rows[j][k].set(index, line[j]);
            self.rows[j][k].prefetch_near(index + 2 * MAX_LANES as isize);
            self.next[j][k].prefetch(index);
        });
    }
}
