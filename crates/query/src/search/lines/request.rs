//! What a search for lines asks for, and what it gives.

use crate::{DocumentId, Pattern};

/// A line of a document. Lines end at a line feed, and a last line need not have one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line<'a> {
    /// The document.
    pub document: DocumentId,
    /// The line's number, from 1.
    pub number: u64,
    /// The offset of its first byte in the document.
    pub offset: u64,
    /// The line, with its line feed if it has one.
    pub text: &'a [u8],
    /// False for a line that is only context.
    pub is_match: bool,
}

pub(crate) struct Request<'a> {
    pub(crate) pattern: &'a Pattern,
    pub(crate) before: u64,
    pub(crate) after: u64,
    pub(crate) max_per_document: u64,
    /// The position before which no matching line is wanted to start.
    pub(crate) first_position: u64,
    pub(crate) filter: Option<Box<dyn Fn(DocumentId) -> bool + Sync + 'a>>,
}
