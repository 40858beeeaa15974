//! Ending on a signal: without leaving temporary files behind, and also as a container's first process.

use std::io;
use std::mem::MaybeUninit;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

/// A shell reports death by a signal as this plus its number.
const SIGNAL_EXIT_BASE: i32 = 128;

static IS_WATCHING: AtomicBool = AtomicBool::new(false);

/// What the next SIGINT or SIGTERM does in place of ending the process.
static ASK_TO_STOP: Mutex<Option<Box<dyn FnOnce() + Send>>> = Mutex::new(None);

/// From now on, an interrupt removes temporary files before it ends the process.
pub fn clean_up_on_interrupt() -> io::Result<()> {
    if IS_WATCHING.swap(true, Ordering::Relaxed) {
        return Ok(());
    }
    // What the parent ignores, as `nohup` does, is meant to stay ignored.
    let interrupts = [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    // Catching SIGXFSZ turns death at the file size limit into a write that fails with a cause.
    let mut signals = Signals::new(interrupts.chain([SIGXFSZ]))?;
    let watch = move || {
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            match ASK_TO_STOP.lock().ok().and_then(|mut ask| ask.take()) {
                Some(ask_to_stop) if [SIGINT, SIGTERM].contains(&signal) => ask_to_stop(),
                _ => end_by(signal),
            }
        }
    };
    std::thread::Builder::new().spawn(watch).map_err(lzindex_common::no_thread)?;
    Ok(())
}

/// The first SIGINT or SIGTERM only calls `ask`. A second one ends the process.
#[cfg(feature = "serve")]
pub fn on_request_to_stop(ask: impl FnOnce() + Send + 'static) -> io::Result<()> {
    if let Ok(mut ask_to_stop) = ASK_TO_STOP.lock() {
        *ask_to_stop = Some(Box::new(ask));
    }
    clean_up_on_interrupt()
}

/// The kernel drops the signals that a container's first process does not catch, so any command has to.
pub fn catch_as_first_process() -> io::Result<()> {
    if is_first_process() { clean_up_on_interrupt() } else { Ok(()) }
}

fn is_first_process() -> bool {
    std::process::id() == 1
}

fn end_by(signal: i32) -> ! {
    lzindex_builder::abandon_builds();
    // The first process cannot die of its own signal, and the attempt would end in a crash.
    if !is_first_process() {
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
    std::process::exit(SIGNAL_EXIT_BASE + signal)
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
