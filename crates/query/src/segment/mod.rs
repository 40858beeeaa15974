//! One segment: a stretch of the stored text, and what it takes to search it.
//!
//! [`Segment`] has the few questions that the layers above can ask. Only its kind, [`lz`] or [`packed`], knows
//! how they are answered.

mod decoded;
mod examination;
mod lz;
mod packed;
mod pass;
mod questions;
mod whole;

pub(crate) use decoded::{Decoded, TextCache, WholeText};
pub(crate) use examination::Examination;
pub use packed::{decode_rests, release_thread_cache};
pub(crate) use pass::Pass;
pub(crate) use questions::{Found, Segment};
pub use whole::decode_segment;
