//! Running searches: off the async threads, a limited number at once and within the budget of memory, each
//! until its deadline or until nobody waits for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use lzindex_common::thread_count;
use lzindex_query::{Error, Index};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout_at;

use crate::budget::{Budget, Share};
use crate::costs;
use crate::failure::{Failure, Kind};
use crate::live_index::LiveIndex;
use crate::options::ServeOptions;

/// How many requests that are no searches may have a thread at once.
const MAX_ERRANDS: usize = 4;

pub struct Searches {
    pub index: Arc<LiveIndex>,
    pub budget: Arc<Budget>,
    pub timeout: Duration,
    pub limit: usize,
    threads: usize,
    /// A permit for each search that may still start.
    free: Arc<Semaphore>,
    /// As many again for those that wait for memory, which must not keep cheap ones from starting.
    free_to_wait: Semaphore,
    free_errands: Arc<Semaphore>,
}

/// One attempt to answer a request.
pub struct Search {
    /// With the deadline, the threads and the share.
    pub index: Index,
    pub share: Arc<Share>,
    pub threads: usize,
}

/// hyper drops a request's future when its connection closes, and this with it.
struct CancelOnDrop(Arc<AtomicBool>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Searches {
    pub fn new(index: Arc<LiveIndex>, budget: Arc<Budget>, options: &ServeOptions) -> Self {
        let limit = options.max_searches.min(Semaphore::MAX_PERMITS);
        Searches {
            index,
            timeout: options.timeout,
            limit,
            threads: thread_count(options.threads).min(costs::most_threads(budget.limit)),
            budget,
            free: Arc::new(Semaphore::new(limit)),
            free_to_wait: Semaphore::new(limit),
            free_errands: Arc::new(Semaphore::new(MAX_ERRANDS)),
        }
    }

    pub fn running(&self) -> usize {
        self.limit - self.free.available_permits()
    }

    pub fn waiting(&self) -> usize {
        self.limit - self.free_to_wait.available_permits()
    }

    /// The threads for a search that is about to start. Each decodes text of its own, so under load more
    /// of them would only take more memory.
    pub fn share_of_threads(&self) -> usize {
        (self.threads / (self.running() + 1)).max(1)
    }

    /// Runs `answer` on the current index, for at most `timeout` and the service's own. If it is refused
    /// memory, it runs again: first on one thread, and then whenever what it lacked is free.
    pub async fn run<T: Send + 'static>(
        &self,
        timeout: Duration,
        mut threads: usize,
        answer: impl Fn(&Search) -> Result<T, Failure> + Send + Sync + 'static,
    ) -> Result<T, Failure> {
        let deadline = Instant::now() + timeout.min(self.timeout);
        let Ok(permit) = self.free.clone().try_acquire_owned() else {
            let message = format!("the server is at its limit of searches at once, which is {}", self.limit);
            return Err(Failure::new(Kind::Busy, message));
        };
        let answer = Arc::new(answer);
        let mut turn = (permit, self.budget.share());
        loop {
            let (permit, share) = turn;
            let share = Arc::new(share);
            match self.attempt(deadline, permit, share.clone(), threads, answer.clone()).await {
                Err(failure) if failure.kind == Kind::NoMemory => {}
                outcome => return outcome,
            }
            share.shrink_to(0);
            let needed = if threads > 1 { costs::threads(1) } else { share.refused() };
            threads = 1;
            turn = self.wait_for_turn(deadline, needed).await?;
        }
    }

    async fn attempt<T: Send + 'static>(
        &self,
        deadline: Instant,
        permit: OwnedSemaphorePermit,
        share: Arc<Share>,
        threads: usize,
        answer: Arc<impl Fn(&Search) -> Result<T, Failure> + Send + Sync + 'static>,
    ) -> Result<T, Failure> {
        share.charge(costs::threads(threads))?;
        let cancelled = Arc::new(AtomicBool::new(false));
        let _cancel_on_drop = CancelOnDrop(cancelled.clone());
        let live = self.index.clone();
        let work = move || {
            if Instant::now() >= deadline {
                return Err(Error::DeadlineExceeded.into());
            }
            let index = live.current()?.with_deadline(deadline).with_cancel_flag(cancelled);
            let index = index.with_threads(threads).with_memory_budget(share.clone());
            answer(&Search { index, share, threads })
        };
        blocking(deadline, permit, work).await
    }

    /// Waits until a search that `needed` so many bytes can start again.
    async fn wait_for_turn(
        &self,
        deadline: Instant,
        needed: usize,
    ) -> Result<(OwnedSemaphorePermit, Share), Failure> {
        let largest = self.budget.largest_share();
        if needed > largest {
            let message = format!(
                "the search needs {} MiB or more, and one search may take {} MiB: three quarters of --memory",
                needed >> 20,
                largest >> 20
            );
            return Err(Failure::new(Kind::NoMemory, message));
        }
        let busy = || Failure::new(Kind::Busy, "other requests hold the memory that the search needs");
        let _place = self.free_to_wait.try_acquire().map_err(|_| busy())?;
        let turn = async {
            // It was stopped short of its end, so it will need a little more.
            let share = self.budget.wait_for((needed + needed / 8).min(largest)).await;
            Some((self.free.clone().acquire_owned().await.ok()?, share))
        };
        timeout_at(deadline.into(), turn).await.ok().flatten().ok_or_else(busy)
    }

    /// Runs `work` that is no search but may wait for the disk.
    pub async fn run_errand<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let deadline = Instant::now() + self.timeout;
        match timeout_at(deadline.into(), self.free_errands.clone().acquire_owned()).await {
            Ok(Ok(permit)) => blocking(deadline, permit, work).await,
            _ => Err(Error::DeadlineExceeded.into()),
        }
    }
}

/// Runs `work` off the async threads. The answer comes by `deadline` even if the work is held up, as by
/// the disk or by a regular expression on one long line.
async fn blocking<T: Send + 'static>(
    deadline: Instant,
    permit: OwnedSemaphorePermit,
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    let thread = tokio::task::spawn_blocking(move || {
        // Work counts until its thread is free, which can be after its request has ended.
        let _permit = permit;
        let outcome = work();
        // An idle thread has no share of the budget.
        lzindex_query::release_thread_cache();
        outcome
    });
    match timeout_at(deadline.into(), thread).await {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(panic)) => Err(Failure::new(Kind::Internal, panic)),
        Err(_) => Err(Error::DeadlineExceeded.into()),
    }
}
