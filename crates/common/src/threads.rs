use std::num::NonZeroUsize;

/// `threads`, or one for each core if that is 0.
pub fn thread_count(threads: usize) -> usize {
    if threads > 0 {
        return threads;
    }
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
}
