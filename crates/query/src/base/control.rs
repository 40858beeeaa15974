//! What bounds a call.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::memory::{Lease, MemoryBudget};
use crate::{Error, Result};

/// What a call holds only for speed gets one part in so many of its memory budget.
const CACHE_SHARE: usize = 4;

/// How searches are answered. The answers do not depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Plan {
    /// Whichever is estimated to be cheaper, segment by segment.
    #[default]
    Cheapest,
    /// Look up in the index whatever can be looked up, at any cost.
    Index,
    /// Decode the text and scan it.
    Scan,
}

#[derive(Clone, Default)]
pub(crate) struct Control {
    /// 0 and 1 both mean the calling thread alone.
    pub(crate) threads: usize,
    /// How many units each thread may finish ahead of the caller, besides one.
    pub(crate) more_units_ahead: usize,
    pub(crate) plan: Plan,
    pub(crate) deadline: Option<Instant>,
    pub(crate) cancel_flags: Vec<Arc<AtomicBool>>,
    pub(crate) memory: Option<Arc<dyn MemoryBudget>>,
}

impl Control {
    /// Fails if the call should stop. Long loops call this every millisecond or so.
    pub(crate) fn check(&self) -> Result<()> {
        lzindex_paging::watch_disk();
        if self.cancel_flags.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            Err(Error::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Error::DeadlineExceeded)
        } else {
            Ok(())
        }
    }

    /// A lease of no bytes yet.
    pub(crate) fn empty_lease(&self) -> Lease {
        Lease::new(self.memory.clone())
    }

    pub(crate) fn lease(&self, bytes: usize) -> Result<Lease> {
        let mut lease = self.empty_lease();
        lease.cover(bytes)?;
        Ok(lease)
    }

    /// The most bytes for anything that the call could do without.
    pub(crate) fn cache_limit(&self) -> usize {
        self.memory.as_ref().map_or(usize::MAX, |budget| budget.limit() / CACHE_SHARE)
    }

    /// The same bounds, but on one thread unless more `are_worthwhile`.
    pub(crate) fn on_threads_if(&self, are_worthwhile: bool) -> Cow<'_, Control> {
        if are_worthwhile || self.threads <= 1 {
            return Cow::Borrowed(self);
        }
        Cow::Owned(Control { threads: 1, ..self.clone() })
    }
}
