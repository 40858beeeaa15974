//! The one way in which work is spread over threads.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};

use super::control::Control;
use super::flow::{Emit, Flow, GO_ON, STOP, or_stop};
use crate::Result;

impl Control {
    /// Runs `produce` for each of `units`, and hands what they emit to `consume` in that order, on
    /// the calling thread. A unit waits once `backlog` of its items do, which bounds the memory.
    ///
    /// This is more than a parallel loop: results stream out in order, and the consumer can stop it.
    pub(crate) fn in_order<U, T: Send>(
        &self,
        units: impl ExactSizeIterator<Item = U> + Send,
        backlog: usize,
        produce: impl Fn(&Control, U, &mut Emit<T>) -> Result<Flow> + Sync,
        mut consume: impl FnMut(T) -> Result<Flow>,
    ) -> Result<Flow> {
        if self.threads.min(units.len()) > 1 {
            return self.on_threads(units, backlog, produce, consume);
        }
        let mut consumed = Ok(GO_ON);
        for unit in units {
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
    pub(crate) fn collect<U, T: Send>(
        &self,
        units: impl ExactSizeIterator<Item = U> + Send,
        backlog: usize,
        produce: impl Fn(&Control, U, &mut Emit<T>) -> Result<Flow> + Sync,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        let _ = self.in_order(units, backlog, produce, |item| {
            items.push(item);
            Ok(GO_ON)
        })?;
        Ok(items)
    }

    /// The result of `work` for each of `parts`, which are many and small: each thread takes an even share.
    pub(crate) fn map<P: Send, R: Send>(
        &self,
        parts: impl IntoIterator<Item = P>,
        work: impl Fn(P) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let mut parts = parts.into_iter().collect::<Vec<_>>().into_iter();
        let share_len = parts.len().div_ceil(self.threads.max(1)).max(1);
        let shares = (0..parts.len().div_ceil(share_len)).map(|_| parts.by_ref().take(share_len).collect());
        let by_share = self.collect(shares, 1, |control, share: Vec<P>, emit| {
            let results = share.into_iter().map(|part| control.check().and_then(|()| work(part)));
            Ok(emit(results.collect::<Result<Vec<R>>>()?))
        })?;
        Ok(by_share.into_iter().flatten().collect())
    }

    fn on_threads<U, T: Send>(
        &self,
        units: impl ExactSizeIterator<Item = U> + Send,
        backlog: usize,
        produce: impl Fn(&Control, U, &mut Emit<T>) -> Result<Flow> + Sync,
        mut consume: impl FnMut(T) -> Result<Flow>,
    ) -> Result<Flow> {
        self.check()?;
        let threads = self.threads.min(units.len());
        let finished = Arc::new(AtomicBool::new(false));
        let mut control = Control { threads: 1, ..self.clone() };
        control.cancel_flags.push(finished.clone());
        let (announcer, announced) = sync_channel(threads * (1 + self.more_units_ahead));
        let queue = Mutex::new(Queue { units, backlog, announcer: Some(announcer) });
        let claim = || queue.lock().ok()?.claim();
        let is_reading_disk = lzindex_paging::is_reading_disk();
        let work = || {
            lzindex_paging::set_reading_disk(is_reading_disk);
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
                    std::thread::Builder::new()
                        .spawn_scoped(scope, work)
                        .map_err(lzindex_common::no_thread)?;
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
struct Queue<I, T> {
    units: I,
    backlog: usize,
    /// Gives the consumer each unit's channel. Dropping it tells the consumer that no more will come.
    announcer: Option<SyncSender<Receiver<T>>>,
}

impl<I: ExactSizeIterator, T> Queue<I, T> {
    /// The next unit and its channel. It is announced under the same lock, so units are consumed in order.
    fn claim(&mut self) -> Option<(I::Item, SyncSender<T>)> {
        let unit = self.units.next()?;
        let (sender, receiver) = sync_channel(self.backlog);
        self.announcer.as_ref()?.send(receiver).ok()?;
        if self.units.len() == 0 {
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
