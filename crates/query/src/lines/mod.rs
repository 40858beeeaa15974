//! Matching lines, with their numbers and context.
//!
//! [`matches`] finds the matching lines that start in one segment, on any thread. [`context`] takes
//! them in order on the calling thread, and adds the lines around them.

mod context;
mod landmarks;
mod line_reader;
mod matches;
mod plan;

use std::ops::ControlFlow;
use std::sync::atomic::AtomicUsize;

use crate::control::Control;
use crate::{DocumentId, Flow, Index, Pattern, Result};
use context::Sequencer;
use matches::{Batch, SegmentSearch};

/// Batches of lines that a thread may be ahead of the caller.
const BACKLOG: usize = 128;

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
    index: &'a Index,
    pattern: &'a Pattern,
    before: u64,
    after: u64,
    max_per_document: u64,
    filter: Option<Box<dyn Fn(DocumentId) -> bool + Sync + 'a>>,
}

impl Index {
    /// Prepares a search for the lines that match `pattern`.
    pub fn lines<'a>(&'a self, pattern: &'a Pattern) -> LineSearch<'a> {
        LineSearch { index: self, pattern, before: 0, after: 0, max_per_document: u64::MAX, filter: None }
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

    /// Searches only the documents that `filter` accepts. It may be asked about one several times.
    pub fn only_documents(self, filter: impl Fn(DocumentId) -> bool + Sync + 'a) -> Self {
        Self { filter: Some(Box::new(filter)), ..self }
    }

    /// Calls `visit` with each line until it breaks, in order of document and line. Memory is bounded
    /// by the segment size and the longest line.
    pub fn for_each(&self, visit: impl FnMut(Line) -> ControlFlow<()>) -> Result<()> {
        if self.max_per_document == 0 {
            return Ok(());
        }
        let first_unfinished = AtomicUsize::new(0);
        let find = |control: &Control, segment, emit: &mut dyn FnMut(Batch) -> Flow| {
            SegmentSearch::new(self, control, segment, &first_unfinished, emit).run()
        };
        let mut sequencer = Sequencer::new(self, &first_unfinished, visit);
        let segments = self.index.store().segments.len();
        if self.index.control.in_order(segments, BACKLOG, find, |batch| sequencer.take(&batch))?.is_continue()
        {
            let _ = sequencer.finish_document()?;
        }
        Ok(())
    }
}
