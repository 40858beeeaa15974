//! Searching for lines.

use std::ops::ControlFlow;

use crate::search::lines::Request;
use crate::{DocumentId, Index, Line, Pattern, Result};

/// A search for lines. [`Index::lines`] makes one, and [`LineSearch::for_each`] runs it.
#[must_use]
pub struct LineSearch<'a> {
    pub(super) index: &'a Index,
    request: Request<'a>,
}

impl Index {
    /// Prepares a search for the lines that match `pattern`.
    pub fn lines<'a>(&'a self, pattern: &'a Pattern) -> LineSearch<'a> {
        let request = Request {
            pattern,
            before: 0,
            after: 0,
            max_per_document: u64::MAX,
            first_position: 0,
            filter: None,
        };
        LineSearch { index: self, request }
    }
}

impl<'a> LineSearch<'a> {
    /// Also gives so many lines before and after each matching one. No line is given twice.
    pub fn context(self, before: u64, after: u64) -> Self {
        Self { request: Request { before, after, ..self.request }, ..self }
    }

    /// Leaves a document after so many matching lines, and the context after the last.
    pub fn max_per_document(mut self, lines: u64) -> Self {
        self.request.max_per_document = lines;
        self
    }

    /// Leaves out the matching lines that start before `offset` of `document`, for a later page of results.
    /// Earlier segments are not searched, unless they hold text of copies.
    pub fn starting_at(mut self, document: DocumentId, offset: u64) -> Result<Self> {
        self.request.first_position = self.index.document(document)?.position_of(offset);
        Ok(self)
    }

    /// Searches only the documents that `filter` accepts. It may be asked about one several times.
    pub fn only_documents(mut self, filter: impl Fn(DocumentId) -> bool + Sync + 'a) -> Self {
        self.request.filter = Some(Box::new(filter));
        self
    }

    /// Calls `visit` with each line until it breaks, in order of document and line. Memory is bounded
    /// by the segment size and the longest line.
    pub fn for_each(&self, visit: impl FnMut(Line) -> ControlFlow<()>) -> Result<()> {
        self.index.run(|call| self.request.for_each(call, visit))
    }

    /// Calls `visit` until it breaks with each document that has matching lines, in order, and with their
    /// number. This is faster than [`LineSearch::for_each`]: the lines of a literal are seldom even read.
    pub fn for_each_count(&self, visit: impl FnMut(DocumentId, u64) -> ControlFlow<()>) -> Result<()> {
        self.index.run(|call| self.request.for_each_count(call, visit))
    }

    /// A line for each segment that says how [`LineSearch::for_each`] would search it, with the literals and their
    /// counts. The segments that hold copies share one line. It is for people to read, and its wording may change.
    pub fn explain(&self) -> Result<Vec<String>> {
        self.index.run(|call| self.request.explain(call, false))
    }

    /// The same for [`LineSearch::for_each_count`].
    pub fn explain_counts(&self) -> Result<Vec<String>> {
        self.index.run(|call| self.request.explain(call, true))
    }
}
