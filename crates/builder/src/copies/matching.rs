//! Comparing text of the window with earlier text, byte by byte. A key alone is never trusted.

use std::io;
use std::ops::Range;

use lzindex_format::limits::MAX_COPY_LEN;

use super::history::History;
use super::window::Match;

/// A comparison reads this much first and then ever more, since most fail at once.
const FIRST_STRIDE: u64 = 64;
const MAX_STRIDE: u64 = 64 << 10;
/// Bytes that are compared as one vector.
const VECTOR_LEN: usize = 32;

/// Text of one document that equals the text of one document `distance` before it.
#[derive(Clone)]
pub(super) struct Repeat {
    pub(super) positions: Range<u64>,
    pub(super) distance: u64,
    /// Whether both documents end there.
    ends_document: bool,
    /// It cannot start before this, for the sake of the source's document and of its own length.
    earliest: u64,
}

impl Repeat {
    pub(super) fn len(&self) -> u64 {
        self.positions.end - self.positions.start
    }

    /// The positions whose whole gram lies in it.
    pub(super) fn as_match(&self, margin: u64) -> Match {
        let start = self.positions.start;
        let end = if self.ends_document { self.positions.end + 1 } else { self.positions.end - margin };
        Match { start, len: end - start, source: start - self.distance, ends_document: self.ends_document }
    }
}

pub(super) struct Comparer<'h> {
    pub(super) history: &'h mut History,
    margin: u64,
    buffer: Vec<u8>,
}

impl<'h> Comparer<'h> {
    pub(super) fn new(history: &'h mut History, margin: u64) -> Self {
        Comparer { history, margin, buffer: Vec::new() }
    }

    /// How far the text from `position` on repeats that from `source` on, if that is beyond `to_beat`.
    /// `document_end` is a separator or the end of the window.
    pub(super) fn forwards(
        &mut self,
        position: u64,
        source: u64,
        document_end: u64,
        to_beat: u64,
    ) -> io::Result<Option<Repeat>> {
        if to_beat >= document_end {
            return Ok(None);
        }
        let Some(source_document) = self.history.document_around(source) else { return Ok(None) };
        let distance = position - source;
        // A copy does not overlap its source, so that its depth has a bound.
        let longest = distance.min(MAX_COPY_LEN);
        let limit = document_end.min(source_document.end + distance).min(position + longest + self.margin);
        if to_beat >= limit || !self.agree(to_beat..to_beat + 1, distance)? {
            return Ok(None);
        }
        let mut end = position;
        let mut stride = FIRST_STRIDE;
        while end < limit {
            let next = limit.min(end + stride);
            let Some((own, earlier)) = self.both(end..next, distance)? else { break };
            end += common_prefix(own, earlier) as u64;
            if end < next {
                break;
            }
            stride = MAX_STRIDE.min(4 * stride);
        }
        if end <= to_beat {
            return Ok(None);
        }
        let is_separator = end == document_end && end < self.history.window.positions().end;
        let ends_document =
            is_separator && end == source_document.end + distance && end + 1 - position <= longest;
        let copy_end = if ends_document { end + 1 } else { end.saturating_sub(self.margin) };
        let earliest = (source_document.start + distance).max(copy_end.saturating_sub(longest));
        Ok(Some(Repeat { positions: position..end, distance, ends_document, earliest }))
    }

    /// Moves the start of `repeat` back as far as the texts agree, but not before `floor`.
    pub(super) fn backwards(&mut self, repeat: &mut Repeat, floor: u64) -> io::Result<()> {
        let floor = floor.max(repeat.earliest);
        let mut stride = FIRST_STRIDE;
        while repeat.positions.start > floor {
            let start = repeat.positions.start;
            let next = floor.max(start.saturating_sub(stride));
            let Some((own, earlier)) = self.both(next..start, repeat.distance)? else { break };
            repeat.positions.start -= common_suffix(own, earlier) as u64;
            if repeat.positions.start > next {
                break;
            }
            stride = MAX_STRIDE.min(4 * stride);
        }
        Ok(())
    }

    fn agree(&mut self, positions: Range<u64>, distance: u64) -> io::Result<bool> {
        Ok(self.both(positions, distance)?.is_some_and(|(own, earlier)| own == earlier))
    }

    /// The text at `positions` of the window and the text `distance` before it, if that can be read.
    fn both(&mut self, positions: Range<u64>, distance: u64) -> io::Result<Option<(&[u8], &[u8])>> {
        let earlier = positions.start - distance..positions.end - distance;
        if earlier.start >= self.history.window.positions().start {
            return Ok(Some((self.history.window.slice(positions), self.history.window.slice(earlier))));
        }
        self.buffer.clear();
        let is_readable = self.history.read(earlier, &mut self.buffer)?;
        Ok(is_readable.then(|| (self.history.window.slice(positions), &self.buffer[..])))
    }
}

/// The two have the same length.
fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let vectors = a.as_chunks::<VECTOR_LEN>().0.iter().zip(b.as_chunks::<VECTOR_LEN>().0);
    let whole = VECTOR_LEN * vectors.take_while(|(a, b)| a == b).count();
    whole + a[whole..].iter().zip(&b[whole..]).take_while(|(a, b)| a == b).count()
}

fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let vectors = a.as_rchunks::<VECTOR_LEN>().1.iter().zip(b.as_rchunks::<VECTOR_LEN>().1).rev();
    let rest = a.len() - VECTOR_LEN * vectors.take_while(|(a, b)| a == b).count();
    a.len() - rest + a[..rest].iter().zip(&b[..rest]).rev().take_while(|(a, b)| a == b).count()
}
