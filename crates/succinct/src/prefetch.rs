//! Asking for a cache line before it is needed.
#![allow(unsafe_code)]

/// How many items ahead of its use a loop prefetches a random access: about as many cache misses as
/// a core can have in flight.
pub const PREFETCH_DISTANCE: usize = 16;

/// Starts loading the cache line of `items[index]`. Any index is harmless.
#[inline(always)]
pub fn prefetch_at<T>(items: &[T], index: usize) {
    prefetch(items.as_ptr().wrapping_add(index));
}

/// Starts loading the cache line at `address`. Any address is harmless.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that never faults, and SSE is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
