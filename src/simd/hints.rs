//! Hints to the compiler and to the cache. None changes a result.

/// Makes the compiler align the caller's stack frame, so that no spilled vector straddles two cache lines.
#[inline(always)]
pub fn align_stack() {
    #[repr(align(64))]
    struct CacheLine(#[expect(dead_code)] u8);
    std::hint::black_box(&mut CacheLine(0));
}

/// `index`, with its origin hidden from the compiler. All fields then share one register for each
/// neighbour; otherwise every pair of a field and a neighbour gets its own pointer, on the stack.
#[inline(always)]
pub fn opaque(index: isize) -> isize {
    #[cfg(target_arch = "x86_64")]
    let mut index = index;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the assembly is empty.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) index, options(pure, nomem, nostack, preserves_flags));
    }
    index
}

/// Where a prefetch brings a cache line.
#[derive(Clone, Copy)]
pub enum Cache {
    L1,
    L2,
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub fn prefetch(address: *const u8, cache: Cache) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        match cache {
            Cache::L1 => _mm_prefetch::<_MM_HINT_T0>(address.cast()),
            Cache::L2 => _mm_prefetch::<_MM_HINT_T1>(address.cast()),
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (address, cache);
}
