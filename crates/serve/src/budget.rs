//! The one budget of memory for all requests together.
//!
//! Each connection and each search has a *share*, which asks the budget before it grows. One rule decides:
//! a share must leave as much free as it holds itself, up to an eighth of the budget. So whatever the large
//! ones do, there is room for smaller ones.
//!
//! Nothing waits while it holds memory, so nothing can deadlock: a search that is refused gives up its share,
//! waits for a larger one, and starts again.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lzindex_query::{Error, MemoryBudget};
use rustix::process::{Resource, getrlimit};
use tokio::sync::Notify;

pub const DEFAULT_LIMIT: usize = 1 << 30;
pub const LEAST_LIMIT: usize = 32 << 20;

/// The address space of the program itself, and of idle threads.
const PROGRAM_BYTES: u64 = 192 << 20;

pub struct Budget {
    pub limit: usize,
    taken: AtomicUsize,
    freed: Notify,
}

impl Budget {
    pub fn new(limit: usize) -> Arc<Self> {
        let limit = limit.clamp(LEAST_LIMIT, isize::MAX as usize);
        Arc::new(Budget { limit, taken: AtomicUsize::new(0), freed: Notify::new() })
    }

    /// The largest limit that `ulimit -v` leaves beside a mapped index.
    pub fn room_beside(index_bytes: u64) -> usize {
        let Some(address_space) = getrlimit(Resource::As).current else { return usize::MAX };
        let room = address_space.saturating_sub(index_bytes + PROGRAM_BYTES);
        // The rest is for what the allocator keeps after it was freed.
        usize::try_from(room / 4 * 3).unwrap_or(usize::MAX)
    }

    pub fn taken(&self) -> usize {
        self.taken.load(Ordering::SeqCst)
    }

    /// A share of more than this could not count on ever being granted.
    pub fn largest_share(&self) -> usize {
        self.limit / 4 * 3
    }

    /// A share that holds nothing yet.
    pub fn share(self: &Arc<Self>) -> Share {
        Share { budget: self.clone(), state: Mutex::default() }
    }

    /// A share that holds so many `bytes`, once they are free.
    pub async fn wait_for(self: &Arc<Self>, bytes: usize) -> Share {
        loop {
            // Made first, so that it hears of all that is freed after the attempt.
            let freed = self.freed.notified();
            if self.grow(0, bytes) {
                let state = State { held: bytes, ..State::default() };
                return Share { budget: self.clone(), state: Mutex::new(state) };
            }
            freed.await;
        }
    }

    /// Whether a share may grow `from` so many bytes `to` so many. If so, it has.
    fn grow(&self, from: usize, to: usize) -> bool {
        if to > self.largest_share() {
            return false;
        }
        let ceiling = self.limit - to.min(self.limit / 8);
        let grown = |taken: usize| Some(taken + (to - from)).filter(|&taken| taken <= ceiling);
        self.taken.fetch_update(Ordering::SeqCst, Ordering::SeqCst, grown).is_ok()
    }

    fn free(&self, bytes: usize) {
        // Telling of nothing would wake a waiter for its own failed attempt.
        if bytes > 0 {
            self.taken.fetch_sub(bytes, Ordering::SeqCst);
            self.freed.notify_waiters();
        }
    }
}

/// A part of the budget, until it is dropped. It keeps the most that it has used: a search that has decoded
/// one segment is about to decode the next.
pub struct Share {
    budget: Arc<Budget>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    held: usize,
    used: usize,
    /// The largest size that it was refused.
    refused: usize,
}

impl Share {
    /// Counts so many more `bytes` as used, for good.
    pub fn charge(&self, bytes: usize) -> Result<(), Error> {
        if self.take(bytes) { Ok(()) } else { Err(Error::OverBudget) }
    }

    /// Frees all but so many `bytes`. Nothing may be given back after this.
    pub fn shrink_to(&self, bytes: usize) {
        let mut state = self.state();
        let freed = state.held.saturating_sub(bytes);
        state.held -= freed;
        state.used = state.held;
        self.budget.free(freed);
    }

    /// The size that it would have had, if it had not been refused.
    pub fn refused(&self) -> usize {
        self.state().refused
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl MemoryBudget for Share {
    fn take(&self, bytes: usize) -> bool {
        let mut state = self.state();
        let used = state.used.saturating_add(bytes);
        if used > state.held && !self.budget.grow(state.held, used) {
            state.refused = state.refused.max(used);
            return false;
        }
        state.held = state.held.max(used);
        state.used = used;
        true
    }

    fn give_back(&self, bytes: usize) {
        self.state().used -= bytes;
    }

    fn limit(&self) -> usize {
        self.budget.largest_share()
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.shrink_to(0);
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use tokio::time::timeout;

    use super::*;

    const MIB: usize = 1 << 20;

    /// As many shares of `bytes` as are granted.
    fn fill(budget: &Arc<Budget>, bytes: usize) -> Vec<Share> {
        std::iter::repeat_with(|| budget.share()).take_while(|share| share.take(bytes)).collect()
    }

    #[test]
    fn large_shares_leave_room_for_smaller_ones() {
        let budget = Budget::new(1024 * MIB);
        let shares = [128, 32, 4].map(|size| fill(&budget, size * MIB));
        assert_eq!(shares.each_ref().map(Vec::len), [7, 3, 7]);
        assert_eq!(budget.taken(), 1020 * MIB);
        drop(shares);
        assert_eq!(budget.taken(), 0);
    }

    /// The clock is paused, and jumps ahead whenever all tasks wait.
    #[tokio::test(start_paused = true)]
    async fn a_waiter_gets_what_another_frees() {
        let budget = Budget::new(1024 * MIB);
        let first = budget.wait_for(600 * MIB).await;
        let mut second = Box::pin(budget.wait_for(600 * MIB));
        assert!(timeout(Duration::from_secs(1), &mut second).await.is_err());
        first.shrink_to(MIB);
        let _second = second.await;
        assert_eq!(budget.taken(), 601 * MIB);
    }
}
