//! Matching lines, with their numbers and context.
//!
//! The matching lines that start in one region are found [`by_index`] or [`by_scan`], on any thread.
//! Those of a literal can be counted [`by_hits`].
//! [`context`] takes them in order on the calling thread, and adds the lines around them.

mod batch;
mod by_hits;
mod by_index;
mod by_phrases;
mod by_scan;
mod collector;
mod context;
mod effects;
mod line_reader;
mod plan;
mod request;
mod run;

pub use request::{Line, LineSearch};
