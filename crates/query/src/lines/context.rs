//! Puts context around matching lines, and holds each document to its limit.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::landmarks::{after_newline, newlines_before, past_newline};
use super::line_reader::LineReader;
use super::matches::Batch;
use super::{Line, LineSearch};
use crate::control::or_stop;
use crate::store::Store;
use crate::{DocumentId, Flow, GO_ON, Result};

/// How far the lines of one document have been given.
struct Progress {
    document: DocumentId,
    positions: Range<u64>,
    matches: u64,
    /// The number and offset of the line after the last that was given.
    next: (u64, u64),
}

pub(super) struct Sequencer<'a, F> {
    search: &'a LineSearch<'a>,
    store: &'a Store<'a>,
    first_unfinished: &'a AtomicUsize,
    reader: LineReader<'a>,
    progress: Progress,
    visit: F,
}

impl<'a, F: FnMut(Line) -> Flow> Sequencer<'a, F> {
    pub(super) fn new(search: &'a LineSearch<'a>, first_unfinished: &'a AtomicUsize, visit: F) -> Self {
        let (store, document) = (search.index.store(), DocumentId::new(usize::MAX));
        let progress = Progress { document, positions: 0..0, matches: 0, next: (1, 0) };
        let reader = LineReader::new(store, &search.index.control);
        Sequencer { search, store, first_unfinished, reader, progress, visit }
    }

    pub(super) fn take(&mut self, batch: &Batch) -> Result<Flow> {
        for line in batch.lines() {
            if line.document != self.progress.document {
                or_stop!(self.finish_document()?);
                let positions = self.search.index.document(line.document)?.positions;
                self.progress = Progress { document: line.document, positions, matches: 0, next: (1, 0) };
            }
            if self.progress.matches == self.search.max_per_document {
                continue;
            }
            if self.search.before | self.search.after != 0 {
                or_stop!(self.fill_gap_before(&line)?);
            }
            or_stop!((self.visit)(line));
            self.progress.next = (line.number + 1, line.offset + line.text.len() as u64);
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
        let gap = |progress: &Progress| line.number.saturating_sub(progress.next.0);
        if self.progress.matches > 0 {
            or_stop!(self.give_context(gap(&self.progress).min(self.search.after))?);
        }
        let before = self.search.before;
        if before == 0 {
            return Ok(GO_ON);
        } else if gap(&self.progress) > before {
            let (start, text) = (self.progress.positions.start, &mut self.reader.text);
            let newline = newlines_before(self.store, text, start + line.offset)?.saturating_sub(before + 1);
            let first = after_newline(self.store, text, newline, start + line.offset)?.unwrap_or(start);
            self.progress.next = (line.number - before, first.saturating_sub(start));
        }
        self.give_context(gap(&self.progress))
    }

    /// Gives the next `count` lines, or as many as the document has.
    fn give_context(&mut self, mut count: u64) -> Result<Flow> {
        let Progress { document, positions, matches, next: (number, offset) } = &mut self.progress;
        if count == 0 || positions.start + *offset >= positions.end {
            return Ok(GO_ON);
        }
        let first_newline = newlines_before(self.store, &mut self.reader.text, positions.start + *offset)?;
        let horizon = past_newline(self.store, first_newline.saturating_add(count - 1))?.min(positions.end);
        // Lines between matches cannot match, but those after the last that is wanted can.
        let may_match = *matches == self.search.max_per_document;
        while count > 0 && positions.start + *offset < positions.end {
            let lines = self.reader.lines(positions.start + *offset, positions.end, horizon)?;
            for text in lines.split_inclusive(|&byte| byte == b'\n').take(count as usize) {
                let is_match = may_match && self.search.pattern.selects(text);
                or_stop!((self.visit)(Line {
                    document: *document,
                    number: *number,
                    offset: *offset,
                    text,
                    is_match
                }));
                (*number, *offset, count) = (*number + 1, *offset + text.len() as u64, count - 1);
            }
        }
        Ok(GO_ON)
    }
}
