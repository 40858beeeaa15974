//! What a search for lines asks for, and what it gives.

use crate::{DocumentId, Index, Pattern, Result};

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

/// A search for lines. [`Index::lines`] makes one, and [`LineSearch::for_each`] runs it.
#[must_use]
pub struct LineSearch<'a> {
    pub(super) index: &'a Index,
    pub(super) pattern: &'a Pattern,
    pub(super) before: u64,
    pub(super) after: u64,
    pub(super) max_per_document: u64,
    /// The position before which no matching line is wanted to start.
    pub(super) first_position: u64,
    pub(super) filter: Option<Box<dyn Fn(DocumentId) -> bool + Sync + 'a>>,
}

impl Index {
    /// Prepares a search for the lines that match `pattern`.
    pub fn lines<'a>(&'a self, pattern: &'a Pattern) -> LineSearch<'a> {
        LineSearch {
            index: self,
            pattern,
            before: 0,
            after: 0,
            max_per_document: u64::MAX,
            first_position: 0,
            filter: None,
        }
    }
}

impl<'a> LineSearch<'a> {
    /// Also gives so many lines before and after each matching one. No line is given twice.
    pub fn context(self, before: u64, after: u64) -> Self {
        Self { before, after, ..self }
    }

    /// Leaves a document after so many matching lines, and the context after the last.
    pub fn max_per_document(self, lines: u64) -> Self {
        Self { max_per_document: lines, ..self }
    }

    /// Leaves out the matching lines that start before `offset` of `document`, for a later page of results.
    /// Earlier segments are not searched, unless they hold text of copies.
    pub fn starting_at(self, document: DocumentId, offset: u64) -> Result<Self> {
        let document = self.index.document(document)?;
        Ok(Self { first_position: document.positions.start + offset.min(document.len()), ..self })
    }

    /// Searches only the documents that `filter` accepts. It may be asked about one several times.
    pub fn only_documents(self, filter: impl Fn(DocumentId) -> bool + Sync + 'a) -> Self {
        Self { filter: Some(Box::new(filter)), ..self }
    }

    /// Whether a scan will read every line of every document.
    pub(super) fn reads_everything(&self) -> bool {
        self.filter.is_none() && self.index.control.restriction.is_none() && self.max_per_document == u64::MAX
    }
}
