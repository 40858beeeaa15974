//! Replacing a file so that a crash leaves the old one or the new one.
//!
//! **Internal to lzindex.** Its API may change in any release.
#![forbid(unsafe_code)]

mod lock;
mod output;

pub use lock::{is_foreign, lock};
pub use output::{Output, abandon_builds};
