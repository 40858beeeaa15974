//! What is covered of a text.

use std::ops::Range;

use crate::Occurrence;

/// The parts of a text that an index has too: see [`Index::overlap`](crate::Index::overlap).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overlap {
    /// The length of the text.
    pub len: u64,
    /// In order. No two touch.
    pub stretches: Vec<Stretch>,
}

/// Bytes of a text, of which each lies in a match of the minimum length.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stretch {
    /// Its offsets in the text.
    pub range: Range<u64>,
    /// The first place where its start occurs, to the minimum length. The rest may occur elsewhere.
    pub source: Occurrence,
}

impl Overlap {
    /// The bytes in all its stretches.
    pub fn covered(&self) -> u64 {
        self.stretches.iter().map(|stretch| stretch.range.end - stretch.range.start).sum()
    }

    /// The share of the text that is covered, from 0 to 1. That of an empty text is 0.
    pub fn share(&self) -> f64 {
        self.covered() as f64 / self.len.max(1) as f64
    }
}

/// Appends `stretch`, which starts and ends no earlier than any of `stretches`, or joins it to the last.
pub(super) fn append(stretches: &mut Vec<Stretch>, stretch: Stretch) {
    match stretches.last_mut() {
        Some(last) if stretch.range.start <= last.range.end => last.range.end = stretch.range.end,
        _ => stretches.push(stretch),
    }
}
