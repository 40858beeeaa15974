//! Puts context around matching lines, and holds each document to its limit.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::batch::Batch;
use super::line_reader::LineReader;
use super::request::{Line, Request};
use crate::base::{Flow, GO_ON, or_stop};
use crate::scan::newlines::past_newline;
use crate::scan::{Call, TextReader};
use crate::store::Store;
use crate::{DocumentId, Result};

/// How far the lines of one document have been given.
struct Progress {
    document: DocumentId,
    positions: Range<u64>,
    matches: u64,
    /// The number and offset of the line after the last that was given.
    next_number: u64,
    next_offset: u64,
}

impl Progress {
    fn new(document: DocumentId, positions: Range<u64>) -> Self {
        Progress { document, positions, matches: 0, next_number: 1, next_offset: 0 }
    }

    fn next_position(&self) -> u64 {
        self.positions.start + self.next_offset
    }

    /// How many lines before `line` have not been given.
    fn gap_before(&self, line: &Line) -> u64 {
        line.number.saturating_sub(self.next_number)
    }

    fn pass(&mut self, line: &Line) {
        self.next_number = line.number + 1;
        self.next_offset = line.offset + line.text.len() as u64;
    }
}

pub(super) struct Sequencer<'a, F> {
    search: &'a Request<'a>,
    store: &'a Store<'a>,
    first_unfinished: &'a AtomicUsize,
    reader: LineReader<'a>,
    progress: Progress,
    visit: F,
}

impl<'a, F: FnMut(Line) -> Flow> Sequencer<'a, F> {
    pub(super) fn new(
        search: &'a Request<'a>,
        call: Call<'a>,
        first_unfinished: &'a AtomicUsize,
        visit: F,
    ) -> Self {
        let store = call.store;
        let no_document = DocumentId::new(usize::MAX);
        let progress = Progress::new(no_document, 0..0);
        let reader = LineReader::new(TextReader::new(call));
        Sequencer { search, store, first_unfinished, reader, progress, visit }
    }

    pub(super) fn take(&mut self, batch: &Batch) -> Result<Flow> {
        for line in batch.lines() {
            if line.document != self.progress.document {
                or_stop!(self.finish_document()?);
                let positions = self.store.documents().positions(line.document.number())?;
                self.progress = Progress::new(line.document, positions);
            }
            if self.progress.matches == self.search.max_per_document {
                continue;
            }
            if self.search.before > 0 || self.search.after > 0 {
                or_stop!(self.fill_gap_before(&line)?);
            }
            or_stop!((self.visit)(line));
            self.progress.pass(&line);
            self.progress.matches += 1;
            if self.progress.matches == self.search.max_per_document {
                self.first_unfinished.store(line.document.number() + 1, Ordering::Relaxed);
            }
        }
        Ok(GO_ON)
    }

    /// Gives the context after the document's last match.
    pub(super) fn finish_document(&mut self) -> Result<Flow> {
        if self.progress.matches == 0 { Ok(GO_ON) } else { self.give_context(self.search.after) }
    }

    fn fill_gap_before(&mut self, line: &Line) -> Result<Flow> {
        if self.progress.matches > 0 {
            or_stop!(self.give_context(self.progress.gap_before(line).min(self.search.after))?);
        }
        let before = self.search.before;
        if before == 0 {
            return Ok(GO_ON);
        }
        if self.progress.gap_before(line) > before {
            let document_start = self.progress.positions.start;
            let position = document_start + line.offset;
            let text = &mut self.reader.text;
            let newline = text.newlines_before(position)?.saturating_sub(before + 1);
            let first = text.after_newline(newline, position)?.unwrap_or(document_start);
            self.progress.next_number = line.number - before;
            self.progress.next_offset = first.saturating_sub(document_start);
        }
        self.give_context(self.progress.gap_before(line))
    }

    /// Gives the next `count` lines, or as many as the document has.
    fn give_context(&mut self, mut count: u64) -> Result<Flow> {
        let progress = &mut self.progress;
        let document_end = progress.positions.end;
        if count == 0 || progress.next_position() >= document_end {
            return Ok(GO_ON);
        }
        let first_newline = self.reader.text.newlines_before(progress.next_position())?;
        let horizon = past_newline(self.store, first_newline.saturating_add(count - 1))?.min(document_end);
        // Lines between matches cannot match, but those after the last that is wanted can.
        let may_match = progress.matches == self.search.max_per_document;
        while count > 0 && progress.next_position() < document_end {
            let lines = self.reader.lines(progress.next_position(), document_end, horizon)?;
            for text in lines.split_inclusive(|&byte| byte == b'\n').take(count as usize) {
                let line = Line {
                    document: progress.document,
                    number: progress.next_number,
                    offset: progress.next_offset,
                    text,
                    is_match: may_match && self.search.pattern.selects(text),
                };
                or_stop!((self.visit)(line));
                progress.pass(&line);
                count -= 1;
            }
        }
        Ok(GO_ON)
    }
}
