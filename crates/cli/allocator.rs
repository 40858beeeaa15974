//! Making glibc's allocator hold little more than is in use, so that a budget of memory means what it says.

use std::ffi::c_int;

use rustix::process::{Resource, getrlimit};

/// Blocks from this size up go back to the system when they are freed. Left alone, glibc raises it to 32 MiB.
#[cfg(feature = "serve")]
const OWN_MAPPING_BYTES: c_int = 1 << 20;
/// The free end of a heap is kept up to this size, for the next request.
#[cfg(feature = "serve")]
const KEPT_BYTES: c_int = 4 << 20;

/// To be called before any thread is busy.
#[cfg(feature = "serve")]
pub fn keep_little() {
    set(libc::M_MMAP_THRESHOLD, OWN_MAPPING_BYTES);
    set(libc::M_TRIM_THRESHOLD, KEPT_BYTES);
}

/// Each further arena reserves 64 MiB of address space. A thread that cannot get one maps a page for each
/// allocation, and glibc aborts if that fails while the thread starts. To be called before any thread is busy.
pub fn share_one_arena_if_limited() {
    if getrlimit(Resource::As).current.is_some() {
        set(libc::M_ARENA_MAX, 1);
    }
}

#[allow(unsafe_code)]
fn set(parameter: c_int, value: c_int) {
    // SAFETY: it takes plain numbers, and no other thread allocates meanwhile.
    unsafe { libc::mallopt(parameter, value) };
}
