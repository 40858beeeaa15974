//! Splitting a slice among threads.

use lzindex_common::thread_count;

/// Calls `work` with stretches of `items`, of `least` items or more, and with where each starts.
pub(crate) fn for_each_part<T: Send>(
    items: &mut [T],
    threads: usize,
    least: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    let len = items.len().div_ceil(thread_count(threads)).max(least).max(1);
    let parts = std::sync::Mutex::new((0..).step_by(len).zip(items.chunks_mut(len)));
    let claim = || parts.lock().ok()?.next();
    let run = || std::iter::from_fn(claim).for_each(|(first, part)| work(first, part));
    let helpers = parts.lock().map_or(0, |parts| parts.size_hint().0.saturating_sub(1));
    std::thread::scope(|scope| {
        // A thread that cannot start leaves its part to the others.
        (0..helpers).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, run)));
        run();
    });
}
