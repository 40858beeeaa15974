//! What the commands that write an index share: their options, notes, progress bar and closing line.

mod closing_line;
mod input;
mod parity;
mod progress_bar;
mod report;
mod segments;

pub use input::InputArgs;
pub use parity::ParityArgs;
pub use report::{ReportArgs, admit};
pub use segments::SegmentArgs;
