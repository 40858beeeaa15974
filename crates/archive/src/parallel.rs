//! Sharing work among threads.

use lzindex_common::thread_count;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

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

/// Threads that are kept for many short rounds of work. On a busy machine a new one waits long for its turn.
pub(crate) struct Workers {
    /// Without it, the calling thread does the work.
    pool: Option<ThreadPool>,
}

impl Workers {
    pub(crate) fn new(threads: usize) -> Self {
        if threads <= 1 {
            return Workers { pool: None };
        }
        Workers { pool: ThreadPoolBuilder::new().num_threads(threads).build().ok() }
    }

    /// Runs `own_work` on the calling thread, while the workers do `work` for each of `jobs`.
    pub(crate) fn alongside<T, J: Send, R: Send>(
        &self,
        own_work: impl FnOnce() -> T,
        jobs: Vec<J>,
        work: impl Fn(J) -> R + Sync,
    ) -> (T, Vec<R>) {
        let Some(pool) = &self.pool else { return (own_work(), jobs.into_iter().map(work).collect()) };
        let mut results = Vec::new();
        let own_result = pool.in_place_scope(|scope| {
            scope.spawn(|_| results = jobs.into_par_iter().map(&work).collect());
            own_work()
        });
        (own_result, results)
    }
}
