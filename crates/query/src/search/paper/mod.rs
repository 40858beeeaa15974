//! The paper's search of one LZ-index, which gives offsets in its text.
//!
//! An occurrence lies [`inside_phrase`], over [`two_phrases`], or over [`many_phrases`]. [`hits`] looks
//! for all three.

mod candidate;
mod hits;
mod inside_phrase;
mod listing;
mod many_phrases;
mod search;
mod two_phrases;

pub(super) use hits::Hits;
