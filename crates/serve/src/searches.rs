//! Running searches: off the async threads, a limited number at once, each until its deadline or until
//! nobody waits for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use lzindex_common::thread_count;
use lzindex_query::{Error, Index};
use tokio::sync::Semaphore;

use crate::failure::{Failure, Kind};
use crate::live_index::LiveIndex;
use crate::options::ServeOptions;

pub struct Searches {
    pub index: Arc<LiveIndex>,
    pub timeout: Duration,
    pub limit: usize,
    threads: usize,
    /// A permit for each search that may still start.
    free: Arc<Semaphore>,
}

/// hyper drops a request's future when its connection closes, and this with it.
struct CancelOnDrop(Arc<AtomicBool>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Searches {
    pub fn new(index: Arc<LiveIndex>, options: &ServeOptions) -> Self {
        let limit = options.max_searches.min(Semaphore::MAX_PERMITS);
        Searches {
            index,
            timeout: options.timeout,
            limit,
            threads: thread_count(options.threads),
            free: Arc::new(Semaphore::new(limit)),
        }
    }

    pub fn running(&self) -> usize {
        self.limit - self.free.available_permits()
    }

    /// The threads for a search that is about to start. Each decodes text of its own, so under load more
    /// of them would only take more memory.
    pub fn share_of_threads(&self) -> usize {
        (self.threads / (self.running() + 1)).max(1)
    }

    /// Runs `search` on the current index, for at most `timeout` and the service's own.
    pub async fn run<T: Send + 'static>(
        &self,
        timeout: Duration,
        search: impl FnOnce(&Index) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let deadline = Instant::now() + timeout.min(self.timeout);
        let Ok(permit) = self.free.clone().try_acquire_owned() else {
            let message = format!("the server is at its limit of searches at once, which is {}", self.limit);
            return Err(Failure::new(Kind::Busy, message));
        };
        let cancelled = Arc::new(AtomicBool::new(false));
        let _cancel_on_drop = CancelOnDrop(cancelled.clone());
        let live = self.index.clone();
        let work = move || {
            // A search counts until its thread is free, which can be after its request has ended.
            let _permit = permit;
            if Instant::now() >= deadline {
                return Err(Error::DeadlineExceeded.into());
            }
            search(&live.current()?.with_deadline(deadline).with_cancel_flag(cancelled))
        };
        blocking(deadline, work).await
    }
}

/// Runs `work` off the async threads. The answer comes by `deadline` even if the work is held up, as by
/// the disk or by a regular expression on one long line.
pub async fn blocking<T: Send + 'static>(
    deadline: Instant,
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    match tokio::time::timeout_at(deadline.into(), tokio::task::spawn_blocking(work)).await {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(panic)) => Err(Failure::new(Kind::Internal, panic)),
        Err(_) => Err(Error::DeadlineExceeded.into()),
    }
}
