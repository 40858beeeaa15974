//! Splitting a slice among threads.

use lzindex_common::thread_count;
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

/// Cuts `items` into a part for each thread, and calls `work` with where a part starts and with the part.
/// No part but the last is shorter than `min_len`.
pub(crate) fn for_each_part<T: Send>(
    items: &mut [T],
    threads: usize,
    min_len: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    let part_len = items.len().div_ceil(thread_count(threads)).max(min_len).max(1);
    let parts = items.len().div_ceil(part_len);
    // Not rayon's global pool, which has its own number of threads and panics if they cannot start.
    if parts > 1
        && let Ok(pool) = ThreadPoolBuilder::new().num_threads(parts).build()
    {
        let parts = items.par_chunks_mut(part_len).enumerate();
        pool.install(|| parts.for_each(|(number, part)| work(number * part_len, part)));
    } else {
        work(0, items);
    }
}
