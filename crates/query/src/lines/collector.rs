//! Gathers the matching lines that one thread finds, document by document, and hands them on in batches.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use lzindex_succinct::ensure;

use super::batch::{Batch, Entry};
use super::line_reader::LineReader;
use super::request::LineSearch;
use crate::control::Control;
use crate::finder::DocumentFinder;
use crate::flow::{Flow, GO_ON, or_stop};
use crate::store::Store;
use crate::text::newlines::{after_newline, newlines_before};
use crate::{DocumentId, Result};

const MAX_BATCH_BYTES: usize = 64 << 10;
const MAX_BATCH_LINES: usize = 2048;

/// The document being searched.
pub(super) struct Current {
    id: DocumentId,
    pub(super) positions: Range<u64>,
    /// How many more matching lines are wanted of it.
    pub(super) wanted: u64,
    /// The line feeds of the whole text before it, once they were needed.
    newlines_before: Option<u64>,
}

pub(super) struct Collector<'a> {
    pub(super) search: &'a LineSearch<'a>,
    pub(super) store: &'a Store<'a>,
    pub(super) reader: LineReader<'a>,
    pub(super) current: Current,
    /// Documents before this one have all the matches that are wanted.
    first_unfinished: &'a AtomicUsize,
    batch: Batch,
    /// Batches start at one line and double, so that the first result is not kept waiting.
    batch_lines: usize,
    emit: &'a mut dyn FnMut(Batch) -> Flow,
}

impl<'a> Collector<'a> {
    pub(super) fn new(
        search: &'a LineSearch<'a>,
        control: &'a Control,
        first_unfinished: &'a AtomicUsize,
        emit: &'a mut dyn FnMut(Batch) -> Flow,
    ) -> Self {
        let store = search.index.store();
        let no_document = DocumentId::new(usize::MAX);
        Collector {
            search,
            store,
            reader: LineReader::new(store, control),
            current: Current { id: no_document, positions: 0..0, wanted: 0, newlines_before: None },
            first_unfinished,
            batch: Batch::default(),
            batch_lines: 1,
            emit,
        }
    }

    /// `positions` without the rest of a line that starts before them, unless that leaves nothing wanted.
    pub(super) fn line_starts(&mut self, positions: Range<u64>) -> Result<Option<Range<u64>>> {
        let Range { start, end } = positions;
        if start == 0 {
            return Ok(Some(positions));
        }
        let mut finder = DocumentFinder::new(self.store);
        let Some(continued) = finder.find(start - 1, 1)? else { return Ok(Some(positions)) };
        let mut first = finder.positions().end;
        if self.enter(continued.document, finder.positions()) {
            let next_newline = newlines_before(self.store, &mut self.reader.text, start - 1)?;
            if let Some(next_line) =
                after_newline(self.store, &mut self.reader.text, next_newline, first.min(end))?
            {
                first = next_line;
            }
        }
        Ok(if first < end { Some(first.max(start)..end) } else { None })
    }

    /// Makes `id` the current document, and says whether matches are wanted of it.
    pub(super) fn enter(&mut self, id: DocumentId, positions: Range<u64>) -> bool {
        if self.current.id != id {
            let accepted = self.search.filter.as_ref().is_none_or(|filter| filter(id));
            let wanted = if accepted { self.search.max_per_document } else { 0 };
            self.current = Current { id, positions, wanted, newlines_before: None };
        }
        self.is_wanted()
    }

    pub(super) fn is_wanted(&self) -> bool {
        self.current.wanted > 0 && self.current.id.number() >= self.first_unfinished.load(Ordering::Relaxed)
    }

    /// The number of the current document's line that has `newlines` of the whole text before it.
    pub(super) fn line_number(&mut self, newlines: u64) -> Result<u64> {
        let before = match self.current.newlines_before {
            Some(before) => before,
            None => newlines_before(self.store, &mut self.reader.text, self.current.positions.start)?,
        };
        self.current.newlines_before = Some(before);
        ensure(before <= newlines, "the line feeds are out of order")?;
        Ok(newlines - before + 1)
    }

    /// Adds the current document's line at `positions` to the results.
    pub(super) fn keep(&mut self, positions: Range<u64>, number: u64) -> Result<Flow> {
        self.current.wanted -= 1;
        let len = (positions.end - positions.start) as usize;
        let is_huge = len > MAX_BATCH_BYTES;
        if is_huge {
            or_stop!(self.flush());
        }
        let line = self.reader.lines(positions.start, positions.end, positions.end)?;
        if is_huge {
            self.batch.text = self.reader.take(positions.start, len);
        } else {
            self.batch.text.extend_from_slice(line);
        }
        let offset = positions.start - self.current.positions.start;
        self.batch.entries.push(Entry { document: self.current.id, number, offset, len });
        if self.batch.entries.len() >= self.batch_lines || self.batch.text.len() >= MAX_BATCH_BYTES {
            self.batch_lines = (2 * self.batch_lines).min(MAX_BATCH_LINES);
            return Ok(self.flush());
        }
        Ok(GO_ON)
    }

    pub(super) fn flush(&mut self) -> Flow {
        if self.batch.entries.is_empty() { GO_ON } else { (self.emit)(std::mem::take(&mut self.batch)) }
    }
}
