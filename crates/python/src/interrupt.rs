//! Letting Ctrl-C stop work that holds no GIL.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use lzindex_common::no_thread;
use pyo3::prelude::*;

use crate::errors::of_shortage;

/// Short enough for Ctrl-C to seem immediate.
const SIGNAL_CHECK_INTERVAL: Duration = Duration::from_millis(50);

/// Runs `work` on another thread, and sets `flag` if a signal handler raises, as that of Ctrl-C does.
pub fn until_interrupted<T: Send>(
    py: Python,
    flag: &AtomicBool,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    py.detach(|| {
        // Nothing is sent. Dropping the sender ends the wait, even if `work` panics.
        let (running, finished) = channel::<()>();
        std::thread::scope(|scope| {
            let worker = std::thread::Builder::new().spawn_scoped(scope, || {
                let _running = running;
                work()
            });
            let worker = worker.map_err(|error| of_shortage(no_thread(error)))?;
            while finished.recv_timeout(SIGNAL_CHECK_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if let Err(raised) = Python::attach(|py| py.check_signals()) {
                    flag.store(true, Ordering::Relaxed);
                    return Err(raised);
                }
            }
            Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    })
}
