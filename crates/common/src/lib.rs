//! Small helpers that several crates need, so that there is one of each.
//!
//! **Internal to lzindex.** Its API may change in any release.
#![forbid(unsafe_code)]

mod borders;
mod draining;
mod escape;
mod newlines;
mod same_file;
mod shortage;
mod sorted_positions;
mod threads;

pub use borders::borders;
pub use draining::Draining;
pub use escape::{Escaped, escaped};
pub use newlines::count_newlines;
pub use same_file::is_same_file;
pub use shortage::{LESS_MEMORY, ensure_memory, no_thread, reserve};
pub use sorted_positions::SortedPositions;
pub use threads::{join, map_parts, thread_count};
