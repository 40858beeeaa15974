//! What documents' names mean as paths: which are the same, which lie in a folder, and which match globs.
//!
//! **Internal to lzindex.** Its API may change in any release.
#![forbid(unsafe_code)]

mod globs;
mod name_filter;
mod path;
mod selection;

pub use globs::{BadGlob, Globs, Verdict};
pub use name_filter::{NameFilter, file_types};
pub use path::{STDIN, as_path, at_and_above, folder_key, folders_of, is_descriptor, path_key};
pub use selection::{Names, Selection, SelectionError, resolve, select};
