//! Page-aligned memory that threads share, and unchecked vector access to its rows.
//!
//! Invariants, which the solver's stages keep:
//! - While a stage runs, a value is either written by one thread and read by no other, or only read.
//!   The exception is a vector's lanes in the padding between rows, whose results are thrown away.
//! - A [`Row`] is accessed only within the length that [`Memory::row`] checked, and only while its
//!   `Memory` lives. Debug builds check each access.
//! - A vector is loaded only from memory of its own precision. Debug builds check that too.

use crate::error::{Error, Result};
use crate::simd::{Cache, Precise, Precision, Real, WIDE_LANES, lanes, prefetch};
use memmap2::{MmapMut, MmapRaw};

/// Zeroed storage for numbers of one precision. A page is placed by the thread that first writes to it.
pub struct Memory(MmapRaw, Precision);

impl Memory {
    pub fn zeroed(values: usize, precision: Precision) -> Result<Self> {
        let bytes = values.max(1) * precision.bytes();
        let map = MmapMut::map_anon(bytes).map_err(|cause| {
            Error::failure(format!("cannot allocate {bytes} bytes: {cause}; use more nodes or fewer cells"))
        })?;
        // Huge pages are only a hint: without them the many streams miss the TLB more often.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self(map.into(), precision))
    }

    /// The first `length` values, in words of four bytes, while no stage runs.
    pub fn words(&mut self, length: usize) -> &mut [u32] {
        let first = self.row(0, length).address::<f64>(0, length);
        // SAFETY: `row` checks the length, and `&mut self` keeps new rows from being made meanwhile.
        unsafe { std::slice::from_raw_parts_mut(first.cast(), length * self.1.bytes() / 4) }
    }

    /// The `length` values from `start` on.
    #[inline(always)]
    pub fn row(&self, start: usize, length: usize) -> Row {
        let bytes = self.1.bytes();
        assert!((start + length) * bytes <= self.0.len());
        let origin = self.0.as_mut_ptr().wrapping_add(start * bytes);
        Row {
            tagged: origin.wrapping_add(usize::from(self.1 == Precision::Single)),
            #[cfg(debug_assertions)]
            bounds: [origin, origin.wrapping_add(length * bytes)],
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
    /// The address of the origin, plus 1 in single precision. So a row takes one register, and a vector, which knows its
    /// precision, pays nothing for the choice.
    tagged: *mut u8,
    #[cfg(debug_assertions)]
    bounds: [*mut u8; 2],
}

// SAFETY: see the module's invariants.
unsafe impl Sync for Row {}

impl Row {
    #[inline(always)]
    fn is_narrow<V: Real>(self) -> bool {
        let is_tagged = self.tagged.addr() % 2 == 1;
        debug_assert!(V::PRECISION.is_none_or(|own| (own == Precision::Single) == is_tagged));
        match V::PRECISION {
            Some(own) => own == Precision::Single,
            None => is_tagged,
        }
    }

    #[inline(always)]
    fn bytes<V: Real>(self, values: isize) -> isize {
        values << (3 - u32::from(self.is_narrow::<V>()))
    }

    /// The same stretch, with its origin moved to `index`.
    #[inline(always)]
    pub fn at(self, index: isize) -> Self {
        self.moved::<f64>(index)
    }

    /// The same, more cheaply, for a row of `V`.
    #[inline(always)]
    pub fn moved<V: Real>(mut self, index: isize) -> Self {
        self.tagged = self.tagged.wrapping_offset(self.bytes::<V>(index));
        self
    }

    /// The same stretch, with its origin so many cache `lines` further on.
    #[inline(always)]
    pub fn lines_on(mut self, lines: usize) -> Self {
        self.tagged = self.tagged.wrapping_add(64 * lines);
        self
    }

    #[inline(always)]
    fn address<V: Real>(self, index: isize, _values: usize) -> *mut u8 {
        let address = self.moved::<V>(index).tagged.wrapping_sub(usize::from(self.is_narrow::<V>()));
        #[cfg(debug_assertions)]
        assert!(
            self.bounds[0] <= address && address.wrapping_offset(self.bytes::<V>(_values as isize)) <= self.bounds[1]
        );
        address
    }

    #[inline(always)]
    pub fn get<V: Real>(self, index: isize) -> V {
        let address = self.address::<V>(index, V::LANES);
        if const { V::PRECISION.is_none() } && self.is_narrow::<V>() {
            // SAFETY: see the module's invariants.
            return V::splat(unsafe { address.cast::<f32>().read() }.into());
        }
        // SAFETY: as above; every `Real` is `LANES` plain numbers.
        unsafe { address.cast::<V>().read_unaligned() }
    }

    /// The same from memory of either precision.
    #[inline(always)]
    pub fn get_wide<V: Precise>(self, index: isize) -> V {
        if !self.is_narrow::<f64>() {
            return self.get(index);
        }
        let (first, mut lanes) = (self.address::<f64>(index, V::LANES).cast::<f32>(), [0.0; WIDE_LANES]);
        // SAFETY: as for `get`.
        unsafe {
            for lane in 0..V::LANES {
                lanes[lane] = f64::from(first.add(lane).read());
            }
            std::mem::transmute_copy(&lanes)
        }
    }

    #[inline(always)]
    pub fn set<V: Real>(self, index: isize, value: V) {
        let address = self.address::<V>(index, V::LANES);
        if const { V::PRECISION.is_none() } && self.is_narrow::<V>() {
            // SAFETY: see the module's invariants; only `f64` takes either precision.
            return unsafe { address.cast::<f32>().write(std::mem::transmute_copy::<V, f64>(&value) as f32) };
        }
        // SAFETY: as for `get`.
        unsafe { address.cast::<V>().write_unaligned(value) }
    }

    /// The same into memory of either precision.
    #[inline(always)]
    pub fn set_wide<V: Precise>(self, index: isize, value: V) {
        if !self.is_narrow::<f64>() {
            return self.set(index, value);
        }
        let first = self.address::<f64>(index, V::LANES).cast::<f32>();
        for (lane, value) in lanes(value).enumerate() {
            // SAFETY: as for `get`.
            unsafe { first.add(lane).write(value as f32) };
        }
    }

    #[inline(always)]
    pub fn add<V: Real>(self, index: isize, value: V) {
        self.set(index, self.get::<V>(index) + value);
    }

    /// Asks for a value to be brought from memory, well before its use.
    #[inline(always)]
    pub fn prefetch<V: Real>(self, index: isize) {
        prefetch(self.moved::<V>(index).tagged, Cache::L2);
    }

    /// Likewise for `length` values from the origin on.
    pub fn prefetch_all(self, length: isize) {
        (0..length + WIDE_LANES as isize).step_by(WIDE_LANES).for_each(|index| self.prefetch::<f64>(index));
    }

    /// Asks for a value that the next vector needs.
    #[inline(always)]
    pub fn prefetch_near<V: Real>(self, index: isize) {
        prefetch(self.moved::<V>(index).tagged, Cache::L1);
    }

    /// Copies the values from the origin on into `to`.
    #[inline(always)]
    pub fn read(self, to: &mut [f64]) {
        (0..).zip(to).for_each(|(index, value)| *value = self.get(index));
    }

    /// Copies `from` to the origin.
    #[inline(always)]
    pub fn write(self, from: &[f64]) {
        (0..).zip(from).for_each(|(index, &value)| self.set(index, value));
    }

    /// Copies `length` values from the origin of `from`, which has the same precision, to this one's.
    #[inline(always)]
    pub fn copy_from(self, from: Self, length: usize) {
        let (to, bytes) = (self.address::<f64>(0, length), self.bytes::<f64>(length as isize) as usize);
        debug_assert_eq!(self.is_narrow::<f64>(), from.is_narrow::<f64>());
        // SAFETY: see the module's invariants; the two may overlap. Calling for a copy would cost more than a short one.
        unsafe {
            let from = from.address::<f64>(0, length);
            match bytes {
                16 => to.copy_from(from, 16),
                8 => to.copy_from(from, 8),
                _ => to.copy_from(from, bytes),
            }
        }
    }
}
