//! Leaving nothing behind when the user interrupts a write.

use std::io;
use std::mem::MaybeUninit;

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

/// A shell reports death by a signal as this plus its number.
const SIGNAL_EXIT_BASE: i32 = 128;

/// From now on, an interrupt removes temporary files before it ends the process.
pub fn clean_up_on_interrupt() -> io::Result<()> {
    // What the parent ignores, as `nohup` does, is meant to stay ignored.
    let interrupts = [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    // Catching SIGXFSZ turns death at the file size limit into a write that fails with a cause.
    let mut signals = Signals::new(interrupts.chain([SIGXFSZ]))?;
    let watch = move || {
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            lzindex_builder::abandon_builds();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(SIGNAL_EXIT_BASE + signal);
        }
    };
    std::thread::Builder::new().spawn(watch)?;
    Ok(())
}

#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: without a new action, the call only writes the present one to `action`. That is plain
    // data, and valid whether it was written or is still zero.
    let action = unsafe {
        libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
        action.assume_init()
    };
    action.sa_sigaction == libc::SIG_IGN
}
