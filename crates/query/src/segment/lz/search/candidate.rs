//! Places that may be occurrences.

use crate::segment::lz::PhraseId;

/// Where the pattern's first phrase boundary might be: the prefix before it ends a phrase.
#[derive(Clone, Copy)]
pub(super) struct Split {
    /// Which of the patterns that are being searched together.
    pub(super) window: u16,
    /// The length of that prefix.
    pub(super) len: u32,
    /// Whether the only question is which phrases end with the prefix, whatever comes after them.
    pub(super) is_prefix_only: bool,
}

impl Split {
    /// A split that the rest of the pattern must follow.
    pub(super) fn at(window: u16, len: usize) -> Self {
        Split { window, len: len as u32, is_prefix_only: false }
    }
}

/// A place where the rest of the pattern is known to follow a split, and the prefix may precede it.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) split: Split,
    /// The phrase that starts at the split.
    pub(super) next: PhraseId,
}

impl Candidate {
    /// The phrase that ends at the split. For the last phrase, which no pattern ends, the empty one.
    pub(super) fn phrase(&self) -> PhraseId {
        PhraseId(self.next.0.saturating_sub(1))
    }
}
