//! The one way in which work goes on in the background. Work that is waited for at once uses
//! [`lzindex_common::join`].

use std::io;
use std::thread::JoinHandle;

use lzindex_common::no_thread;

pub(crate) struct Job<T>(JoinHandle<T>);

impl<T: Send + 'static> Job<T> {
    pub(crate) fn start(work: impl FnOnce() -> T + Send + 'static) -> io::Result<Self> {
        std::thread::Builder::new().spawn(work).map(Job).map_err(no_thread)
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.0.is_finished()
    }

    pub(crate) fn wait(self) -> T {
        self.0.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
