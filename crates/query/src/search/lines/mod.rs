//! Matching lines, with their numbers and context.
//!
//! The matching lines that start in one region are found [`by_index`] or [`by_scan`], on any thread. Those of a
//! literal can be counted [`by_hits`] or [`by_counter`]. [`ways`] says what each would cost.
//! [`context`] takes them in order on the calling thread, and adds the lines around them.

mod batch;
mod by_counter;
mod by_hits;
mod by_index;
mod by_scan;
mod collector;
mod context;
mod explain;
mod line_reader;
mod request;
mod run;
mod ways;

pub use request::Line;
pub(crate) use request::Request;
