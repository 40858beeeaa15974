//! Patterns from the command line and from files.

mod files;
mod lines;
mod list;
mod needles;

pub use files::{read_file, read_lines};
pub use lines::LinePatternArgs;
pub use list::Labelled;
pub use needles::{NeedleArgs, parse_byte};
