//! Finding overlapping occurrences in decoded text.

use std::ops::Range;

use lzindex_format::StoredPosition;
use memchr::memmem::Finder;

use super::call::{Call, POSITIONS_PER_BATCH, Sink};
use crate::Result;
use crate::flow::{Flow, GO_ON, or_stop};
use crate::text::{READ_SIZE, StoredReader, TextReader};

/// Windows overlap by a pattern's length. At so many lengths each, little text is read twice.
const PATTERNS_PER_WINDOW: usize = 4;

/// Decoded text in which to look for what starts in its first `starts` bytes.
pub(crate) struct Window<'t> {
    pub(crate) position: u64,
    pub(crate) text: &'t [u8],
    pub(crate) starts: usize,
}

/// Lists, in order and in linear time, the occurrences of `pattern` that start within `starts`.
pub(crate) fn scan(call: Call, pattern: &[u8], starts: Range<u64>, sink: &mut Sink) -> Result<Flow> {
    if starts.is_empty() {
        return Ok(GO_ON);
    }
    let overlapping = Overlapping::new(pattern);
    for_each_window(call, starts, pattern.len(), |window| {
        send(overlapping.find(window.text).map(|start| window.position + start as u64), sink)
    })
}

/// Decodes the text in windows, such that whatever has at most `len` bytes and starts within `starts`
/// is whole in one of them.
pub(crate) fn for_each_window(
    Call { store, control }: Call,
    starts: Range<u64>,
    len: usize,
    visit: impl FnMut(Window) -> Result<Flow>,
) -> Result<Flow> {
    for_each_window_of(TextReader::new(store, control), starts, len, visit)
}

/// The same, with a `reader` that may already have the text.
pub(crate) fn for_each_window_of(
    mut reader: TextReader,
    starts: Range<u64>,
    len: usize,
    mut visit: impl FnMut(Window) -> Result<Flow>,
) -> Result<Flow> {
    let mut text = Vec::new();
    let stride = READ_SIZE.max(PATTERNS_PER_WINDOW * len);
    for position in starts.clone().step_by(stride) {
        let end = starts.end.min(position + stride as u64);
        text.clear();
        reader.read(position..reader.store.text_end().min(end + len as u64 - 1), &mut text)?;
        or_stop!(visit(Window { position, text: &text, starts: (end - position) as usize })?);
        // Only now: a caller that stops early mostly does so in the first window.
        reader.expect(starts.clone());
    }
    Ok(GO_ON)
}

/// Scans stretches of the stored text for one string.
pub(crate) struct StoredScanner<'a> {
    pattern: Overlapping<'a>,
    pub(crate) reader: StoredReader<'a>,
    /// No occurrence reaches beyond this.
    end: StoredPosition,
    text: Vec<u8>,
}

impl<'a> StoredScanner<'a> {
    pub(crate) fn new(call: Call<'a>, pattern: &'a [u8], end: StoredPosition) -> Self {
        let reader = StoredReader::new(call.store, call.control);
        StoredScanner { pattern: Overlapping::new(pattern), reader, end, text: Vec::new() }
    }

    /// Calls `visit` in order with each occurrence that starts within `starts`.
    pub(crate) fn scan(
        &mut self,
        starts: Range<StoredPosition>,
        mut visit: impl FnMut(StoredPosition) -> Result<Flow>,
    ) -> Result<Flow> {
        let len = self.pattern.finder.needle().len();
        let stride = READ_SIZE.max(PATTERNS_PER_WINDOW * len) as u64;
        let mut position = starts.start;
        while position < starts.end {
            let end = starts.end.min(position + stride);
            self.text.clear();
            self.reader.read(position..self.end.min(end + (len as u64 - 1)), &mut self.text)?;
            for start in self.pattern.find(&self.text) {
                or_stop!(visit(position + start as u64)?);
            }
            position = end;
        }
        Ok(GO_ON)
    }
}

/// Gives `positions` to `sink` in batches.
pub(super) fn send(mut positions: impl Iterator<Item = u64>, sink: &mut Sink) -> Result<Flow> {
    loop {
        let batch: Vec<_> = positions.by_ref().take(POSITIONS_PER_BATCH).collect();
        or_stop!(sink(&batch)?);
        if batch.len() < POSITIONS_PER_BATCH {
            return Ok(GO_ON);
        }
    }
}

/// A searcher for all occurrences of a string.
pub(crate) struct Overlapping<'p> {
    finder: Finder<'p>,
    /// The smallest shift under which the string agrees with itself.
    period: usize,
}

impl<'p> Overlapping<'p> {
    pub(crate) fn new(pattern: &'p [u8]) -> Self {
        let longest_border = lzindex_common::borders(pattern)[pattern.len()] as usize;
        Overlapping { finder: Finder::new(pattern), period: pattern.len() - longest_border }
    }

    pub(super) fn find(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        let pattern = self.finder.needle();
        let period = self.period;
        std::iter::successors(self.finder.find(text), move |&start| {
            // A run of occurrences one period apart costs a period each, not the pattern's length.
            if text[start + pattern.len()..].starts_with(&pattern[pattern.len() - period..]) && period > 0 {
                return Some(start + period);
            }
            // Any nearer occurrence would be a whole number of periods on (Fine and Wilf).
            let from = start + period.max(pattern.len() - period) + 1;
            self.finder.find(text.get(from..)?).map(|at| from + at)
        })
    }
}
