//! What bounds a call, and how its work is spread over threads.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::sync_channel;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use crate::{Error, Flow, GO_ON, Result, STOP};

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

#[derive(Clone, Debug, Default)]
pub(crate) struct Control {
    /// 0 and 1 both mean the calling thread alone.
    pub(crate) threads: usize,
    pub(crate) plan: Plan,
    pub(crate) deadline: Option<Instant>,
    pub(crate) cancel_flags: Vec<Arc<AtomicBool>>,
}

impl Control {
    /// Fails if the call should stop. Long loops call this every millisecond or so.
    pub(crate) fn check(&self) -> Result<()> {
        if self.cancel_flags.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            Err(Error::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Error::DeadlineExceeded)
        } else {
            Ok(())
        }
    }

    /// Runs `produce` for each of `0..units`, and hands what they emit to `consume` in that order, on
    /// the calling thread. A unit waits once `backlog` of its items do, which bounds the memory.
    pub(crate) fn in_order<T: Send>(
        &self,
        units: usize,
        backlog: usize,
        produce: impl Fn(&Control, usize, &mut dyn FnMut(T) -> Flow) -> Result<Flow> + Sync,
        mut consume: impl FnMut(T) -> Result<Flow>,
    ) -> Result<Flow> {
        let threads = self.threads.min(units);
        if threads <= 1 {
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
            return consumed;
        }

        let finished = Arc::new(AtomicBool::new(false));
        let mut control = Control { threads: 1, ..self.clone() };
        control.cancel_flags.push(finished.clone());
        let (announce, announced) = sync_channel(threads);
        let unclaimed = Mutex::new((0..units, Some(announce)));
        // A unit is announced under the lock that claims it, so that units are consumed in order.
        let claim = || {
            let (units, announce) = &mut *unclaimed.lock().ok()?;
            let (unit, (sender, receiver)) = (units.next()?, sync_channel(backlog));
            announce.as_ref()?.send(receiver).ok()?;
            if units.start == units.end {
                *announce = None;
            }
            Some((unit, sender))
        };
        let work = || {
            // Should this thread panic, the consumer must not wait for units that nobody will claim.
            let _guard = OnPanic(|| drop(unclaimed.lock().map(|mut unclaimed| unclaimed.1.take())));
            while let Some((unit, sender)) = claim() {
                let mut emit = |item| sender.send(Ok(item)).map_or(STOP, |()| GO_ON);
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

struct OnPanic<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0();
        }
    }
}

/// Returns from a function with a `Result<Flow>` if the flow says to stop.
macro_rules! or_stop {
    ($flow:expr) => {
        if $flow.is_break() {
            return Ok($crate::STOP);
        }
    };
}
pub(crate) use or_stop;
