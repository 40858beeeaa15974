//! Leaving nothing behind when the user interrupts a write.

use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

/// A file to remove on an interrupt. Hold the guard while creating it.
pub fn doomed_file() -> MutexGuard<'static, Option<PathBuf>> {
    static DOOMED: Mutex<Option<PathBuf>> = Mutex::new(None);
    DOOMED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, an interrupt removes temporary files before it ends the process.
pub fn clean_up_on_interrupt() -> io::Result<()> {
    // Catching SIGXFSZ turns death at the file size limit into a write that fails with a cause.
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGXFSZ])?;
    let watch = move || {
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            let doomed = doomed_file();
            doomed.iter().for_each(|path| drop(std::fs::remove_file(path)));
            lzindex_builder::abandon_builds();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}
