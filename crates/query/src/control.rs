//! What bounds a call, and how its work is spread over threads.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use lzindex_succinct::paging;

use crate::decoded::DecodedSegments;
use crate::flow::{Flow, GO_ON, STOP, or_stop};
use crate::memory::{Lease, MemoryBudget};
use crate::restriction::Restriction;
use crate::store::Store;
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
    pub(crate) plan: Plan,
    pub(crate) deadline: Option<Instant>,
    pub(crate) cancel_flags: Vec<Arc<AtomicBool>>,
    pub(crate) memory: Option<Arc<dyn MemoryBudget>>,
    /// Set if only some documents are searched.
    pub(crate) restriction: Option<Arc<Restriction>>,
    /// Set for the length of one call, in an index with copies.
    pub(crate) decoded: Option<Arc<DecodedSegments>>,
}

impl Control {
    /// Fails if the call should stop. Long loops call this every millisecond or so.
    pub(crate) fn check(&self) -> Result<()> {
        paging::watch_disk();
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

    pub(crate) fn searches(&self, store: &Store, document: usize) -> bool {
        self.restriction.as_ref().is_none_or(|restriction| restriction.accepts(store, document))
    }

    /// The same bounds, for work that stays on one thread.
    pub(crate) fn on_one_thread(&self) -> Control {
        Control { threads: 1, ..self.clone() }
    }

    /// Runs `produce` for each of `0..units`, and hands what they emit to `consume` in that order, on
    /// the calling thread. A unit waits once `backlog` of its items do, which bounds the memory.
    ///
    /// This is more than a parallel loop: results stream out in order, and the consumer can stop it.
    pub(crate) fn in_order<T: Send>(
        &self,
        units: usize,
        backlog: usize,
        produce: impl Fn(&Control, usize, &mut dyn FnMut(T) -> Flow) -> Result<Flow> + Sync,
        mut consume: impl FnMut(T) -> Result<Flow>,
    ) -> Result<Flow> {
        if self.threads.min(units) > 1 {
            return self.on_threads(units, backlog, produce, consume);
        }
        let mut consumed = Ok(GO_ON);
        for unit in 0..units {
            self.check()?;
            let mut emit = |item| {
                consumed = consume(item);
                *consumed.as_ref().unwrap_or(&STOP)
            };
            if produce(self, unit, &mut emit)?.is_break() {
                break;
            }
        }
        consumed
    }

    /// Everything that [`Control::in_order`] would consume.
    pub(crate) fn collect<T: Send>(
        &self,
        units: usize,
        backlog: usize,
        produce: impl Fn(&Control, usize, &mut dyn FnMut(T) -> Flow) -> Result<Flow> + Sync,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        let _ = self.in_order(units, backlog, produce, |item| {
            items.push(item);
            Ok(GO_ON)
        })?;
        Ok(items)
    }

    fn on_threads<T: Send>(
        &self,
        units: usize,
        backlog: usize,
        produce: impl Fn(&Control, usize, &mut dyn FnMut(T) -> Flow) -> Result<Flow> + Sync,
        mut consume: impl FnMut(T) -> Result<Flow>,
    ) -> Result<Flow> {
        self.check()?;
        let threads = self.threads.min(units);
        let finished = Arc::new(AtomicBool::new(false));
        let mut control = self.on_one_thread();
        control.cancel_flags.push(finished.clone());
        let (announcer, announced) = sync_channel(threads);
        let queue = Mutex::new(Queue { units: 0..units, backlog, announcer: Some(announcer) });
        let claim = || queue.lock().ok()?.claim();
        let is_reading_disk = paging::is_reading_disk();
        let work = || {
            paging::set_reading_disk(is_reading_disk);
            // Should this thread panic, the consumer must not wait for units that nobody will claim.
            let _guard = OnPanic(|| {
                if let Ok(mut queue) = queue.lock() {
                    queue.announcer = None;
                }
            });
            while let Some((unit, sender)) = claim() {
                let mut emit = |item| if sender.send(Ok(item)).is_ok() { GO_ON } else { STOP };
                if let Err(error) = control.check().and_then(|()| produce(&control, unit, &mut emit)) {
                    // Fails only if the consumer has stopped, and then nobody wants the error.
                    let _ = sender.send(Err(error));
                }
            }
        };
        std::thread::scope(|scope| {
            let consume_all = || {
                for _ in 0..threads {
                    std::thread::Builder::new().spawn_scoped(scope, work)?;
                }
                for item in announced.into_iter().flatten() {
                    self.check()?;
                    or_stop!(consume(item?)?);
                }
                Ok(GO_ON)
            };
            let outcome = consume_all();
            finished.store(true, Ordering::Relaxed);
            outcome
        })
    }
}

/// The units that no thread has claimed yet.
struct Queue<T> {
    units: Range<usize>,
    backlog: usize,
    /// Gives the consumer each unit's channel. Dropping it tells the consumer that no more will come.
    announcer: Option<SyncSender<Receiver<T>>>,
}

impl<T> Queue<T> {
    /// The next unit and its channel. It is announced under the same lock, so units are consumed in order.
    fn claim(&mut self) -> Option<(usize, SyncSender<T>)> {
        let unit = self.units.next()?;
        let (sender, receiver) = sync_channel(self.backlog);
        self.announcer.as_ref()?.send(receiver).ok()?;
        if self.units.is_empty() {
            self.announcer = None;
        }
        Some((unit, sender))
    }
}

struct OnPanic<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0();
        }
    }
}
