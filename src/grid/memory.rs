//! Page-aligned memory that threads share, and unchecked vector access to its rows.
//!
//! Invariants, which the solver's stages keep:
//! - While a stage runs, a value is either written by one thread and read by no other, or only read.
//!   The exception is a vector's lanes in the padding between rows, whose results are thrown away.
//! - A [`Row`] is accessed only within the length that [`Memory::row`] checked, and only while its
//!   `Memory` lives. Debug builds check each access.

use crate::error::{Error, Result};
use crate::simd::{Cache, MAX_LANES, Real, prefetch};
use memmap2::{MmapMut, MmapRaw};

/// Zeroed `f64` storage. A page is placed by the thread that first writes to it.
pub struct Memory(MmapRaw);

impl Memory {
    pub fn zeroed(values: usize) -> Result<Self> {
        let bytes = values.max(1) * size_of::<f64>();
        let map = MmapMut::map_anon(bytes).map_err(|cause| {
            Error::failure(format!("cannot allocate {bytes} bytes: {cause}; use more nodes or fewer cells"))
        })?;
        // Huge pages are only a hint: without them the many streams miss the TLB more often.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self(map.into()))
    }

    /// The first `length` values, while no stage runs.
    pub fn slice(&mut self, length: usize) -> &mut [f64] {
        // SAFETY: `row` checks the length, and `&mut self` keeps new rows from being made meanwhile.
        unsafe { std::slice::from_raw_parts_mut(self.row(0, length).origin, length) }
    }

    /// The `length` values from `start` on.
    #[inline(always)]
    pub fn row(&self, start: usize, length: usize) -> Row {
        assert!((start + length) * size_of::<f64>() <= self.0.len());
        let origin = self.0.as_mut_ptr().cast::<f64>().wrapping_add(start);
        Row {
            origin,
            #[cfg(debug_assertions)]
            bounds: [origin, origin.wrapping_add(length)],
        }
    }
}

/// Several arrays over one block, each known by a number.
pub trait Arrays: Sync {
    /// The row of array `id` at `(y, z)`, indexed by x.
    fn row_of(&self, id: usize, y: isize, z: isize) -> Row;
}

/// A stretch of [`Memory`], indexed from a movable origin.
#[derive(Clone, Copy)]
pub struct Row {
    origin: *mut f64,
    #[cfg(debug_assertions)]
    bounds: [*mut f64; 2],
}

// SAFETY: see the module's invariants.
unsafe impl Sync for Row {}

impl Row {
    /// The same stretch, with its origin moved to `index`.
    #[inline(always)]
    pub fn at(mut self, index: isize) -> Self {
        self.origin = self.origin.wrapping_offset(index);
        self
    }

    #[inline(always)]
    fn address(self, index: isize, _values: usize) -> *mut f64 {
        let address = self.origin.wrapping_offset(index);
        #[cfg(debug_assertions)]
        assert!(self.bounds[0] <= address && address.wrapping_add(_values) <= self.bounds[1]);
        address
    }

    #[inline(always)]
    pub fn get<V: Real>(self, index: isize) -> V {
        // SAFETY: see the module's invariants.
        unsafe { V::load(self.address(index, V::LANES)) }
    }

    #[inline(always)]
    pub fn set<V: Real>(self, index: isize, value: V) {
        // SAFETY: see the module's invariants.
        unsafe { value.store(self.address(index, V::LANES)) }
    }

    #[inline(always)]
    pub fn add<V: Real>(self, index: isize, value: V) {
        self.set(index, self.get::<V>(index) + value);
    }

    /// Asks for a value to be brought from memory, well before its use.
    #[inline(always)]
    pub fn prefetch(self, index: isize) {
        prefetch(self.origin.wrapping_offset(index), Cache::L2);
    }

    /// Likewise for `length` values from the origin on.
    pub fn prefetch_all(self, length: isize) {
        (0..length + MAX_LANES as isize).step_by(MAX_LANES).for_each(|index| self.prefetch(index));
    }

    /// Asks for a value that the next vector needs.
    #[inline(always)]
    pub fn prefetch_near(self, index: isize) {
        prefetch(self.origin.wrapping_offset(index), Cache::L1);
    }

    /// Copies the values from the origin on into `to`.
    #[inline(always)]
    pub fn read(self, to: &mut [f64]) {
        // SAFETY: see the module's invariants; the caller's slice lies outside this row.
        unsafe { self.address(0, to.len()).copy_to_nonoverlapping(to.as_mut_ptr(), to.len()) }
    }

    /// Copies `from` to the origin.
    #[inline(always)]
    pub fn write(self, from: &[f64]) {
        // SAFETY: as for `read`.
        unsafe { self.address(0, from.len()).copy_from_nonoverlapping(from.as_ptr(), from.len()) }
    }

    /// Copies `length` values from the origin of `from` to this one's.
    #[inline(always)]
    pub fn copy_from(self, from: Self, length: usize) {
        // SAFETY: see the module's invariants; the two may overlap.
        unsafe { self.address(0, length).copy_from(from.address(0, length), length) }
    }
}
