//! The paper's search of one LZ-index, which gives offsets in its text.
//!
//! An occurrence lies [`inside_phrase`], over [`two_phrases`], or over [`many_phrases`]. [`hits`] looks
//! for all three, and for several patterns at once: each step then overlaps the cache misses of them all.

mod candidate;
mod checking;
mod hits;
mod inside_phrase;
mod listing;
mod many_phrases;
mod two_phrases;
mod window;

pub(crate) use hits::Hits;
