//! Ending with an error, and no temporary file, where Rust would abort for lack of memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;

use crate::outcome::EXIT_ERROR;

/// Takes the place of a progress bar.
const CLEAR_LINE: &str = "\r\x1b[K";

/// More than any processor needs.
const SIGNAL_STACK_BYTES: usize = 64 << 10;

/// Until it is set, a refusal goes to whoever asked for the memory.
static ADVICE: OnceLock<&str> = OnceLock::new();

#[global_allocator]
static ALLOCATOR: Watched = Watched;

/// From now on, the first refusal of memory ends the process with this `advice`.
pub fn exit_with(advice: &'static str) {
    ADVICE.get_or_init(|| advice);
    // A new thread maps a stack for its signals, and panics if it cannot.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if lzindex_common::ensure_memory(SIGNAL_STACK_BYTES).is_err() {
            give_up(SIGNAL_STACK_BYTES, advice);
        }
        report(panic);
    }));
}

/// The system's allocator.
struct Watched;

#[allow(unsafe_code)]
// SAFETY: each call goes to `System` as it came and returns what that gave, and nothing here unwinds.
unsafe impl GlobalAlloc for Watched {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: as above, and `block` came from `System`.
        granted(unsafe { System.realloc(block, layout, bytes) }, bytes)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8, bytes: usize) -> *mut u8 {
    if block.is_null()
        && let Some(advice) = ADVICE.get()
    {
        give_up(bytes, advice);
    }
    block
}

/// It allocates nothing.
#[cold]
fn give_up(bytes: usize, advice: &str) -> ! {
    // Other threads that run out wait here for the end.
    let mut stderr = io::stderr().lock();
    lzindex_builder::abandon_builds();
    let start = if stderr.is_terminal() { CLEAR_LINE } else { "" };
    let _ = writeln!(stderr, "{start}lzindex: out of memory: cannot get {bytes} bytes: {advice}");
    signal_hook::low_level::exit(EXIT_ERROR.into())
}
