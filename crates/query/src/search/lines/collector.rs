//! Gathers the matching lines that one thread finds, document by document, and hands them on in batches.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use lzindex_succinct::ensure;

use super::batch::{Batch, Entry};
use super::line_reader::LineReader;
use super::request::Request;
use crate::base::{Emit, Flow, GO_ON, or_stop};
use crate::scan::TextReader;
use crate::scan::newlines::fetch_lines;
use crate::store::{DocumentFinder, Store};
use crate::{DocumentId, Result};

const MAX_BATCH_BYTES: usize = 64 << 10;
const MAX_BATCH_LINES: usize = 2048;

/// What all threads of one search share.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) search: &'a Request<'a>,
    /// Whether neither the text nor the numbers of the lines are wanted.
    pub(super) only_counts: bool,
    /// Documents before this one have all the matches that are wanted.
    pub(super) first_unfinished: &'a AtomicUsize,
}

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
    pub(super) search: &'a Request<'a>,
    pub(super) only_counts: bool,
    pub(super) store: &'a Store<'a>,
    pub(super) reader: LineReader<'a>,
    pub(super) current: Current,
    first_unfinished: &'a AtomicUsize,
    batch: Batch,
    /// Batches start at one line and double, so that the first result is not kept waiting.
    batch_lines: usize,
    emit: &'a mut Emit<'a, Batch>,
}

impl<'a> Collector<'a> {
    pub(super) fn new(
        Job { search, only_counts, first_unfinished }: Job<'a>,
        reader: TextReader<'a>,
        emit: &'a mut Emit<'a, Batch>,
    ) -> Self {
        let store = reader.store;
        let no_document = DocumentId::new(usize::MAX);
        Collector {
            search,
            only_counts,
            store,
            reader: LineReader::new(reader),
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
            let next_newline = self.reader.text.newlines_before(start - 1)?;
            if let Some(next_line) = self.reader.text.after_newline(next_newline, first.min(end))? {
                first = next_line;
            }
        }
        Ok(if first < end { Some(first.max(start)..end) } else { None })
    }

    /// Just after the last line feed within `starts` that more of them follow, or else the first of them.
    pub(super) fn last_line_start(&mut self, starts: &Range<u64>) -> Result<u64> {
        let text = &mut self.reader.text;
        let Some(newline) = text.newlines_before(starts.end - 1)?.checked_sub(1) else {
            return Ok(starts.start);
        };
        Ok(text.after_newline(newline, starts.end)?.unwrap_or(0).max(starts.start))
    }

    /// Makes `id` the current document, and says whether matches are wanted of it.
    pub(super) fn enter(&mut self, id: DocumentId, positions: Range<u64>) -> bool {
        if self.current.id != id {
            let wanted = if self.accepts(id) { self.search.max_per_document } else { 0 };
            self.current = Current { id, positions, wanted, newlines_before: None };
        }
        self.is_wanted()
    }

    pub(super) fn is_wanted(&self) -> bool {
        self.current.wanted > 0 && self.current.id.number() >= self.first_unfinished.load(Ordering::Relaxed)
    }

    /// Fetches from disk what the lines at these ascending `hits` will need, but for those that are not wanted.
    pub(super) fn fetch_lines(&self, hits: &[u64], with_text: bool) -> Result<()> {
        let needs_nothing = !with_text && self.search.max_per_document == 1;
        if needs_nothing || !lzindex_paging::is_reading_disk() {
            return Ok(());
        }
        let mut finder = DocumentFinder::new(self.store);
        let mut wanted = Vec::new();
        let mut document_starts = Vec::new();
        let mut rest = hits;
        while let Some(&first) = rest.first() {
            let found = finder.find(first, 1)?;
            let own = rest.partition_point(|&hit| hit < finder.positions().end).max(1);
            if found.is_some_and(|found| self.accepts(found.document)) {
                wanted.extend(rest[..own].iter().take(self.search.max_per_document as usize));
                document_starts.push(finder.positions().start);
            }
            rest = &rest[own..];
        }
        fetch_lines(self.store, &wanted, with_text)?;
        if !self.only_counts {
            fetch_lines(self.store, &document_starts, false)?;
        }
        Ok(())
    }

    /// Whether a scan will read every line of every document.
    pub(super) fn reads_everything(&self) -> bool {
        let is_filtered = self.search.filter.is_some() || self.reader.text.call().restriction.is_some();
        !is_filtered && self.search.max_per_document == u64::MAX
    }

    fn accepts(&self, id: DocumentId) -> bool {
        self.reader.text.call().searches(id.number())
            && self.search.filter.as_ref().is_none_or(|filter| filter(id))
    }

    /// The number of the current document's line that has `newlines` of the whole text before it.
    pub(super) fn line_number(&mut self, newlines: u64) -> Result<u64> {
        let before = match self.current.newlines_before {
            Some(before) => before,
            None => self.reader.text.newlines_before(self.current.positions.start)?,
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
            let (text, lease) = self.reader.take(positions.start, len);
            self.batch.text = text;
            self.batch.lease = Some(lease);
        } else {
            self.batch.text.extend_from_slice(line);
        }
        let offset = positions.start - self.current.positions.start;
        self.batch.entries.push(Entry { document: self.current.id, number, offset, len });
        self.batch.renew_lease(self.reader.text.call().control)?;
        Ok(self.flush_if(
            self.batch.entries.len() >= self.batch_lines || self.batch.text.len() >= MAX_BATCH_BYTES,
        ))
    }

    /// Counts so many more `lines` of the current document.
    pub(super) fn tally(&mut self, lines: u64) -> Flow {
        let lines = lines.min(self.current.wanted);
        self.current.wanted -= lines;
        match self.batch.counts.last_mut() {
            _ if lines == 0 => {}
            Some((last, count)) if *last == self.current.id => *count += lines,
            _ => self.batch.counts.push((self.current.id, lines)),
        }
        self.flush_if(self.batch.counts.len() >= self.batch_lines)
    }

    fn flush_if(&mut self, is_full: bool) -> Flow {
        if !is_full {
            return GO_ON;
        }
        self.batch_lines = (2 * self.batch_lines).min(MAX_BATCH_LINES);
        self.flush()
    }

    pub(super) fn flush(&mut self) -> Flow {
        let is_empty = self.batch.entries.is_empty() && self.batch.counts.is_empty();
        if is_empty { GO_ON } else { (self.emit)(std::mem::take(&mut self.batch)) }
    }
}
