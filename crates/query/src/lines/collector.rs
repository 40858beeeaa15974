//! The matching lines that start in one segment.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use lzindex_succinct::ensure;

use super::landmarks::{after_newline, before_line, count_newlines, newlines_before, past_newline};
use super::line_reader::LineReader;
use super::plan::{SegmentPlan, may_meet};
use super::{Line, LineSearch};
use crate::control::{Control, or_stop};
use crate::pattern::line_around;
use crate::search::{Place, list_sorted};
use crate::segment::Segment;
use crate::store::{DocumentFinder, Store};
use crate::text::READ_SIZE;
use crate::{DocumentId, Flow, GO_ON, Result};

const BATCH_BYTES: usize = 64 << 10;

/// Matching lines on their way to the calling thread.
#[derive(Default)]
pub(super) struct Batch {
    text: Vec<u8>,
    /// Each line's document, number, offset, and end within `text`.
    lines: Vec<(DocumentId, u64, u64, usize)>,
}

impl Batch {
    pub(super) fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let mut start = 0;
        self.lines.iter().map(move |&(document, number, offset, end)| Line {
            document,
            number,
            offset,
            text: &self.text[std::mem::replace(&mut start, end)..end],
            is_match: true,
        })
    }
}

/// The document being searched.
struct Current {
    id: DocumentId,
    positions: Range<u64>,
    /// How many more matching lines are wanted of it.
    wanted: u64,
    /// The line feeds of the whole text before it, once they were needed.
    newlines_before: Option<u64>,
}

pub(super) struct SegmentSearch<'a> {
    search: &'a LineSearch<'a>,
    store: &'a Store<'a>,
    control: &'a Control,
    number: usize,
    segment: &'a Segment<'a>,
    /// Documents before this one have all the matches that are wanted.
    first_unfinished: &'a AtomicUsize,
    reader: LineReader<'a>,
    current: Current,
    batch: Batch,
    /// Batches start at one line and double, so that the first result is not kept waiting.
    batch_lines: usize,
    emit: &'a mut dyn FnMut(Batch) -> Flow,
}

impl<'a> SegmentSearch<'a> {
    pub(super) fn new(
        search: &'a LineSearch<'a>,
        control: &'a Control,
        number: usize,
        first_unfinished: &'a AtomicUsize,
        emit: &'a mut dyn FnMut(Batch) -> Flow,
    ) -> Self {
        let store = search.index.store();
        let current =
            Current { id: DocumentId::new(usize::MAX), positions: 0..0, wanted: 0, newlines_before: None };
        let (segment, reader, batch) =
            (&store.segments[number], LineReader::new(store, control), Batch::default());
        Self {
            search,
            store,
            control,
            number,
            segment,
            first_unfinished,
            reader,
            current,
            batch,
            batch_lines: 1,
            emit,
        }
    }

    pub(super) fn run(mut self) -> Result<Flow> {
        let Some(first_line) = self.first_line()? else { return Ok(GO_ON) };
        let place = Place::new(self.store, self.control, self.number);
        match SegmentPlan::new(place, &self.search.pattern.requirement)? {
            SegmentPlan::Index(literals) => {
                let (mut examined, mut finder) = (first_line, DocumentFinder::new(self.store));
                or_stop!(list_sorted(place, &literals.lookups, &mut |hits| self.examine(
                    hits,
                    &mut examined,
                    &mut finder
                ))?);
                if examined < self.segment.positions.end && self.last_line_may_match(place)? {
                    or_stop!(self.examine(&[self.segment.positions.end - 1], &mut examined, &mut finder)?);
                }
            }
            SegmentPlan::Scan(_) => or_stop!(self.scan(first_line)?),
        }
        Ok(self.flush())
    }

    /// The first position of the segment that is not part of a line from an earlier one, unless nothing
    /// from there on is wanted.
    fn first_line(&mut self) -> Result<Option<u64>> {
        let Range { start, end } = self.segment.positions;
        let mut finder = DocumentFinder::new(self.store);
        let Some(continued) =
            start.checked_sub(1).map(|before| finder.find(before, 1)).transpose()?.flatten()
        else {
            return Ok(Some(start));
        };
        let mut first = finder.positions().end;
        if self.enter(continued.document, finder.positions()) {
            let next_newline = newlines_before(self.store, &mut self.reader.text, start - 1)?;
            first = after_newline(self.store, &mut self.reader.text, next_newline, first.min(end))?
                .unwrap_or(first);
        }
        Ok((first < end).then_some(first.max(start)))
    }

    /// Makes `id` the current document, and says whether matches are wanted of it.
    fn enter(&mut self, id: DocumentId, positions: Range<u64>) -> bool {
        if self.current.id != id {
            let accepted = self.search.filter.as_ref().is_none_or(|filter| filter(id));
            let wanted = if accepted { self.search.max_per_document } else { 0 };
            self.current = Current { id, positions, wanted, newlines_before: None };
        }
        self.is_wanted()
    }

    fn is_wanted(&self) -> bool {
        self.current.wanted > 0 && self.current.id.number() >= self.first_unfinished.load(Ordering::Relaxed)
    }

    /// Tests the lines that hold `hits`, but none before `examined`, which moves past them.
    fn examine(&mut self, hits: &[u64], examined: &mut u64, finder: &mut DocumentFinder) -> Result<Flow> {
        for &hit in hits {
            let Some(found) = finder.find(hit, 1)?.filter(|_| hit >= *examined) else { continue };
            if !self.enter(found.document, finder.positions()) {
                continue;
            }
            // Decode from the phrase of the line feed before the hit to that of the one after it.
            let newlines = newlines_before(self.store, &mut self.reader.text, hit)?;
            let from = before_line(self.store, newlines)?.max(self.current.positions.start);
            let horizon = past_newline(self.store, newlines)?.min(self.current.positions.end);
            ensure(from <= hit, "the line feeds disagree with the phrases")?;

            let mut position = from;
            let (start, line) = loop {
                let lines = self.reader.lines(position, self.current.positions.end, horizon)?;
                if hit - position < lines.len() as u64 {
                    let line = line_around(lines, (hit - position) as usize);
                    break (position + line.start as u64, &lines[line]);
                }
                position += lines.len() as u64;
            };
            *examined = start + line.len() as u64;
            if self.search.pattern.selects(line) {
                let len = line.len();
                let number = self.line_number(newlines)?;
                or_stop!(self.keep(start, len, number)?);
            }
        }
        Ok(GO_ON)
    }

    /// Whether a line runs out of this segment, and may match by what it holds beyond.
    fn last_line_may_match(&mut self, place: Place) -> Result<bool> {
        let (seam, mut finder) = (self.segment.positions.end, DocumentFinder::new(self.store));
        if finder.find(seam - 1, 2)?.is_none() {
            return Ok(false);
        }
        let newlines = self.segment.newline_numbers().end;
        let start = before_line(self.store, newlines)?.clamp(finder.positions().start, seam - 1);
        let end = past_newline(self.store, newlines)?.clamp(seam, finder.positions().end);
        // A short line is cheaper to read than to search for.
        Ok(end - start < READ_SIZE as u64
            || may_meet(place, &self.search.pattern.requirement, &(start..end))?)
    }

    /// Decodes and tests every line from `first_line` on.
    fn scan(&mut self, first_line: u64) -> Result<Flow> {
        let (end, mut found) = (self.segment.positions.end, Vec::new());
        for document in self.store.documents_within(&(first_line..end))? {
            let positions = self.store.documents().positions(document)?;
            let mut position = positions.start.max(first_line);
            if position >= positions.end || !self.enter(DocumentId::new(document), positions.clone()) {
                continue;
            }
            let mut number = 1;
            if position > positions.start {
                let newlines = newlines_before(self.store, &mut self.reader.text, position)?;
                number = self.line_number(newlines)?;
            }
            while position < positions.end.min(end) && self.is_wanted() {
                let lines = self.reader.lines(position, positions.end, end)?;
                // Only the lines that start in this segment are its own.
                let lines = &lines[..line_around(lines, lines.len().min((end - position) as usize) - 1).end];
                let (mut from, len) = (0, lines.len());
                while let Some(line) = self.search.pattern.first_selected(&lines[from..]) {
                    number += count_newlines(&lines[from..from + line.start]);
                    found.push((position + (from + line.start) as u64, line.len(), number));
                    (from, number) = (from + line.end, number + 1);
                }
                number += count_newlines(&lines[from..]);
                position += len as u64;
                // By now this is no search that stops at its first hit.
                if self.search.filter.is_none()
                    && self.search.max_per_document == u64::MAX
                    && position > first_line + READ_SIZE as u64
                {
                    self.reader.text.expect(first_line..end);
                }
                for (start, len, number) in found.drain(..).take(self.current.wanted as usize) {
                    or_stop!(self.keep(start, len, number)?);
                }
            }
        }
        Ok(GO_ON)
    }

    /// The number of the current document's line that has `newlines` of the whole text before it.
    fn line_number(&mut self, newlines: u64) -> Result<u64> {
        let before = match self.current.newlines_before {
            Some(before) => before,
            None => newlines_before(self.store, &mut self.reader.text, self.current.positions.start)?,
        };
        self.current.newlines_before = Some(before);
        ensure(before <= newlines, "the line feeds are out of order")?;
        Ok(newlines - before + 1)
    }

    /// Adds the current document's line at `start` to the results.
    fn keep(&mut self, start: u64, len: usize, number: u64) -> Result<Flow> {
        self.current.wanted -= 1;
        if len > BATCH_BYTES {
            or_stop!(self.flush());
        }
        let end = start + len as u64;
        let line = self.reader.lines(start, end, end)?;
        if len > BATCH_BYTES {
            self.batch.text = self.reader.take(start, len);
        } else {
            self.batch.text.extend_from_slice(line);
        }
        self.batch.lines.push((
            self.current.id,
            number,
            start - self.current.positions.start,
            self.batch.text.len(),
        ));
        if self.batch.lines.len() >= self.batch_lines || self.batch.text.len() >= BATCH_BYTES {
            self.batch_lines = (2 * self.batch_lines).min(2048);
            return Ok(self.flush());
        }
        Ok(GO_ON)
    }

    fn flush(&mut self) -> Flow {
        if self.batch.lines.is_empty() { GO_ON } else { (self.emit)(std::mem::take(&mut self.batch)) }
    }
}
