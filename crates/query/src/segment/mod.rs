//! One segment: a stretch of the stored text, and what it takes to search it.
//!
//! [`Segment`] has the few questions that the layers above can ask. Only [`lz`] knows how they are answered.

mod decoded;
mod examination;
mod lz;
mod questions;

pub(crate) use decoded::{Decoded, TextCache, WholeText};
pub(crate) use examination::Examination;
pub(crate) use lz::Found;
pub(crate) use questions::{Pass, Segment};
