//! Claiming the main thread's stack before the heap can take its room.
//!
//! Linux grows that stack on demand. Under `ulimit -v` it may find no address space left, and then kills the process.

/// Several times what any command needs.
const RESERVED_BYTES: usize = 1 << 20;

/// Has the kernel read one byte far down the stack, which grows it that far and touches one page. If it cannot
/// grow, the call only fails, where a read of our own would be fatal.
#[allow(unsafe_code)]
pub fn reserve() {
    let here = 0_u8;
    let far_down = (&raw const here).wrapping_sub(RESERVED_BYTES);
    // SAFETY: only the kernel reads at the address, and it checks it. Unused stack holds zeros: an empty path.
    unsafe { libc::access(far_down.cast(), libc::F_OK) };
}
