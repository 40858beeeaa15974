//! Replacing a file, or adding to it, so that a crash leaves the old one or the new one.
//!
//! **Internal to lzindex.** Its API may change in any release.
#![forbid(unsafe_code)]

mod access;
mod acl;
mod append;
mod caveats;
mod fork;
mod links;
mod lock;
mod operation;
mod output;
mod temporary;

pub use append::Appender;
pub use caveats::Caveats;
pub use fork::Fork;
pub use links::real_path;
pub use lock::{Lock, is_foreign, lock, lock_while};
pub use output::{Output, free_bytes};
pub use temporary::{Temporary, abandon_builds};
