//! What documents' names mean as paths: which are the same, which lie in a folder, and which match globs.
//!
//! **Internal to lzindex.** Its API may change in any release.
#![forbid(unsafe_code)]

mod chooser;
mod entries;
mod globs;
mod moments;
mod path;
mod resolve;
mod rules;
mod selection;
mod terms;

pub use chooser::{Chooser, select};
pub use entries::{Named, select_with};
pub use globs::{BadGlob, Globs, Verdict};
pub use moments::{MomentError, format_date, parse_date, parse_moment};
pub use path::{STDIN, as_path, at_and_above, folder_key, folders_of, is_descriptor, path_key};
pub use resolve::Names;
pub use rules::file_types;
pub use selection::{Selection, SelectionError};
