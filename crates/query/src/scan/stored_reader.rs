//! Reading any stretch of the stored text.

use std::ops::Range;

use lzindex_format::StoredPosition;
use lzindex_succinct::Damaged;

use super::cache::{BYTES_PER_READ, Cache, Lent};
use super::call::Call;
use crate::Result;

/// How much text to decode at a time when streaming: it stays in the second-level cache.
pub(crate) const READ_SIZE: usize = 128 << 10;

/// A reader looks at the deadline after reads that count as so many bytes.
const BYTES_BETWEEN_CHECKS: usize = 4096;
/// A usual line, with its number, counts as at most so many.
const BYTES_PER_LINE: usize = 4 * BYTES_PER_READ;
const OUTSIDE: Damaged = Damaged("a read starts past the end of the text");

pub(crate) struct StoredReader<'s> {
    pub(crate) call: Call<'s>,
    cache: Cache<'s>,
    unchecked_bytes: usize,
}

impl<'s> StoredReader<'s> {
    pub(crate) fn new(call: Call<'s>) -> Self {
        let cache = Cache::new(call.store, call.control, call.texts);
        StoredReader { call, cache, unchecked_bytes: BYTES_BETWEEN_CHECKS }
    }

    pub(super) fn lend(&mut self, lent: Lent<'s>) {
        self.cache.lent = Some(lent);
    }

    /// Announces that all of `stored` will be read.
    pub(crate) fn expect(&mut self, stored: Range<StoredPosition>) {
        // What was lent is all that is to be read.
        if self.cache.lent.is_none() {
            self.cache.expected = stored;
        }
    }

    /// Announces that so many lines are to be read, and that short reads were found to be the cheaper way.
    pub(crate) fn expect_lines(&mut self, lines: u64) {
        self.cache.allowance = (lines as usize).saturating_mul(BYTES_PER_LINE);
    }

    /// Appends the text at `stored`. A separator reads as a zero byte.
    pub(crate) fn read(&mut self, mut stored: Range<StoredPosition>, out: &mut Vec<u8>) -> Result<()> {
        while !stored.is_empty() {
            if self.unchecked_bytes >= BYTES_BETWEEN_CHECKS {
                self.call.control.check()?;
                self.unchecked_bytes = 0;
            }
            let number = self.call.store.segment_at(stored.start);
            let segment = self.call.store.segments.get(number).ok_or(OUTSIDE)?;
            let mut end = stored.end.min(segment.stored.end).min(stored.start + READ_SIZE as u64);
            if let Some(Lent { stored: lent, .. }) = &self.cache.lent {
                // A read is served from what was lent only if it lies wholly within that.
                let border = if stored.start < lent.start { lent.start } else { lent.end };
                if stored.start < border {
                    end = end.min(border);
                }
            }
            let offsets =
                (stored.start - segment.stored.start) as usize..(end - segment.stored.start) as usize;
            self.unchecked_bytes += BYTES_PER_READ + offsets.len();
            segment.read(offsets, self.cache.of_segment(number), out)?;
            stored.start = end;
        }
        Ok(())
    }

    /// The number of line feeds before `position` in the whole stored text.
    pub(crate) fn newlines_before(&mut self, position: StoredPosition) -> Result<u64> {
        let store = self.call.store;
        if position == store.stored_end() {
            return Ok(store.stored_newlines());
        }
        let number = store.segment_at(position);
        let segment = store.segments.get(number).ok_or(OUTSIDE)?;
        let offset = (position - segment.stored.start) as usize;
        Ok(segment.newline_numbers.start + segment.newlines_before(offset, self.cache.of_segment(number))?)
    }
}
