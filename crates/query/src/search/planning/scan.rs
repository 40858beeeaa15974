//! Finding overlapping occurrences in decoded text.

use std::ops::Range;

use memchr::memmem::Finder;

use super::literal::{Place, Sink};
use crate::control::or_stop;
use crate::text::{READ_SIZE, TextReader};
use crate::{Flow, GO_ON, Result};

/// Lists, in order and in linear time, the occurrences of `pattern` that start within `starts`.
pub(super) fn scan(place: Place, pattern: &[u8], starts: Range<u64>, sink: &mut Sink) -> Result<Flow> {
    if starts.is_empty() {
        return Ok(GO_ON);
    }
    let overlapping = Overlapping::new(pattern);
    for_each_window(place, starts, pattern.len(), |first, text, _| {
        send(overlapping.find(text).map(|start| first + start as u64), sink)
    })
}

/// Decodes the text in windows, such that whatever has at most `len` bytes and starts within `starts`
/// is whole in one of them. `visit` gets each one's position, its text, and how many starts it is for.
pub(super) fn for_each_window(
    Place { store, control, .. }: Place,
    starts: Range<u64>,
    len: usize,
    mut visit: impl FnMut(u64, &[u8], usize) -> Result<Flow>,
) -> Result<Flow> {
    let (mut reader, mut text, step) = (TextReader::new(store, control), Vec::new(), READ_SIZE.max(4 * len));
    for first in starts.clone().step_by(step) {
        let end = starts.end.min(first + step as u64);
        text.clear();
        reader.read(first..store.text_end().min(end + len as u64 - 1), &mut text)?;
        // A caller that stops early mostly does so in the first window.
        or_stop!(visit(first, &text, (end - first) as usize)?);
        reader.expect(starts.clone());
    }
    Ok(GO_ON)
}

/// Gives `positions` to `sink` in batches.
pub(super) fn send(mut positions: impl Iterator<Item = u64>, sink: &mut Sink) -> Result<Flow> {
    loop {
        let batch: Vec<_> = positions.by_ref().take(1024).collect();
        or_stop!(sink(&batch)?);
        if batch.len() < 1024 {
            return Ok(GO_ON);
        }
    }
}

/// A searcher for all occurrences of a string.
pub(super) struct Overlapping<'p> {
    finder: Finder<'p>,
    /// The smallest shift under which the string agrees with itself.
    period: usize,
}

impl<'p> Overlapping<'p> {
    pub(super) fn new(pattern: &'p [u8]) -> Self {
        let longest_border = lzindex_common::borders(pattern)[pattern.len()] as usize;
        Overlapping { finder: Finder::new(pattern), period: pattern.len() - longest_border }
    }

    pub(super) fn find(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        let (pattern, period) = (self.finder.needle(), self.period);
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
