use std::num::NonZeroUsize;
use std::panic::resume_unwind;
use std::sync::Mutex;
use std::thread;

/// `threads`, or one for each core if that is 0.
pub fn thread_count(threads: usize) -> usize {
    if threads > 0 {
        return threads;
    }
    thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

/// Runs both, at the same time if there is more than one of `threads`.
pub fn join<A, B: Send>(
    threads: usize,
    first: impl FnOnce() -> A,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    let second = Mutex::new(Some(second));
    // Whichever thread gets to it runs it, so it is no error if the system has no thread to give.
    let run_second = || second.lock().ok().and_then(|mut second| second.take()).map(|second| second());
    thread::scope(|scope| {
        let helper = (threads > 1).then(|| thread::Builder::new().spawn_scoped(scope, run_second));
        let first = first();
        let here = run_second();
        let there = match helper {
            Some(Ok(helper)) => helper.join().unwrap_or_else(|panic| resume_unwind(panic)),
            _ => None,
        };
        (first, here.or(there).expect("one of the threads has run it"))
    })
}

/// The result of `work` for each of `parts`, in order. They are shared evenly among so many `threads`.
pub fn map_parts<P: Send, R: Send>(
    threads: usize,
    parts: impl IntoIterator<Item = P>,
    work: impl Fn(P) -> R + Sync,
) -> Vec<R> {
    map_halves(threads, parts.into_iter().collect(), &work)
}

fn map_halves<P: Send, R: Send>(
    threads: usize,
    mut parts: Vec<P>,
    work: &(impl Fn(P) -> R + Sync),
) -> Vec<R> {
    if threads.min(parts.len()) <= 1 {
        return parts.into_iter().map(work).collect();
    }
    let own_threads = threads / 2;
    let later = parts.split_off((parts.len() * own_threads).div_ceil(threads));
    let (mut results, later_results) = join(
        threads,
        || map_halves(own_threads, parts, work),
        || map_halves(threads - own_threads, later, work),
    );
    results.extend(later_results);
    results
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_keep_their_order_on_any_threads() {
        for threads in 1..6 {
            for parts in 0..9 {
                let doubles: Vec<_> = (0..parts).map(|part| 2 * part).collect();
                assert_eq!(map_parts(threads, 0..parts, |part| 2 * part), doubles);
            }
        }
    }
}
