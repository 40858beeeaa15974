//! Reading any stretch of the stored text.

use std::ops::Range;
use std::sync::Arc;

use lzindex_format::StoredPosition;
use lzindex_succinct::{Damaged, ensure};

use super::decoder::{Decoder, MISFIT};
use super::spelling::spell;
use crate::control::Control;
use crate::decoded::{DecodedSegments, DecodedText};
use crate::numbers::Offset;
use crate::segment::{Segment, SegmentPart};
use crate::store::Store;
use crate::{Result, cost};

/// How much text to decode at a time when streaming: it stays in the second-level cache.
pub(crate) const READ_SIZE: usize = 128 << 10;

/// The most segments whose reads are counted.
const MAX_USAGES: usize = 64;
/// Copies lead back and forth between segments, so a reader keeps so much text decoded, or one segment.
const MAX_DECODED_BYTES: usize = 384 << 20;
/// A reader looks at the deadline after work that is worth spelling so many bytes.
const BYTES_BETWEEN_CHECKS: usize = 4096;
/// Each read counts as so many bytes more.
const BYTES_PER_READ: usize = (cost::SHORT_READ / cost::SPELLED_BYTE) as usize;
/// A usual line, with its number, counts as at most so many.
const BYTES_PER_LINE: usize = 4 * BYTES_PER_READ;

/// Reads text by spelling phrases from LZTrie. When it has read much of a segment, or is told that it
/// will, it decodes that segment and copies from there.
pub(crate) struct StoredReader<'s> {
    store: &'s Store<'s>,
    pub(crate) control: &'s Control,
    lent: Option<Lent<'s>>,
    expected: Range<StoredPosition>,
    /// The segment that was read last comes first.
    usages: Vec<Usage>,
    bytes_read: usize,
    /// So many bytes read are no reason to decode a segment.
    allowance: usize,
    unchecked_bytes: usize,
}

/// Some indexed text that is decoded already.
pub(super) struct Lent<'s> {
    pub(super) segment: usize,
    pub(super) start: Offset,
    pub(super) text: &'s [u8],
}

struct Usage {
    segment: usize,
    bytes_read: usize,
    /// All its indexed text.
    decoded: Option<DecodedText>,
}

impl<'s> StoredReader<'s> {
    pub(crate) fn new(store: &'s Store<'s>, control: &'s Control) -> Self {
        StoredReader {
            store,
            control,
            lent: None,
            expected: Range::default(),
            usages: Vec::new(),
            bytes_read: 0,
            allowance: 0,
            unchecked_bytes: BYTES_BETWEEN_CHECKS,
        }
    }

    pub(super) fn lend(&mut self, lent: Lent<'s>) {
        self.lent = Some(lent);
    }

    /// Announces that all of `stored` will be read.
    pub(crate) fn expect(&mut self, stored: Range<StoredPosition>) {
        // What was lent is all that is to be read.
        if self.lent.is_none() {
            self.expected = stored;
        }
    }

    /// Announces that so many lines are to be read, and that spelling them was found to be the cheaper way.
    pub(crate) fn expect_lines(&mut self, lines: u64) {
        self.allowance = (lines as usize).saturating_mul(BYTES_PER_LINE);
    }

    /// Appends the text at `stored`. A separator reads as a zero byte.
    pub(crate) fn read(&mut self, mut stored: Range<StoredPosition>, out: &mut Vec<u8>) -> Result<()> {
        while !stored.is_empty() {
            if self.unchecked_bytes >= BYTES_BETWEEN_CHECKS {
                self.control.check()?;
                self.unchecked_bytes = 0;
            }
            let number = self.store.segment_at(stored.start);
            let segment =
                self.store.segments.get(number).ok_or(Damaged("a read starts past the end of the text"))?;
            let wanted = ((stored.end.min(segment.stored.end) - stored.start) as usize).min(READ_SIZE);
            let before = out.len();
            match segment.part_at(stored.start)? {
                SegmentPart::Plain { stretches, range, .. } => {
                    let range = range.start..range.end.min(range.start + wanted);
                    stretches.prefetch(range.clone());
                    out.extend_from_slice(stretches.read(range)?);
                }
                SegmentPart::Indexed { offsets, .. } => {
                    let end = offsets.end.min(Offset(offsets.start.0 + wanted as u32));
                    self.read_indexed(number, offsets.start..end, out)?;
                }
            }
            stored.start += (out.len() - before) as u64;
            self.unchecked_bytes += BYTES_PER_READ + (out.len() - before);
        }
        Ok(())
    }

    /// Appends the text at `offsets` of a segment's LZ-index.
    pub(crate) fn read_indexed(
        &mut self,
        number: usize,
        offsets: Range<Offset>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let segment = &self.store.segments[number];
        ensure(offsets.start <= offsets.end && offsets.end.0 as usize <= segment.lz.text_len(), MISFIT)?;
        if offsets.is_empty() {
            return Ok(());
        }
        let range = offsets.start.0 as usize..offsets.end.0 as usize;
        if let Some(lent) = self.lent.as_ref().filter(|lent| lent.segment == number) {
            let own_start = lent.start.0 as usize;
            let start = range.start.max(own_start);
            let end = range.end.min(own_start + lent.text.len());
            // The rest is no more than the end of a line, unless that is very long.
            if start < end {
                let text = &lent.text[start - own_start..end - own_start];
                self.read_indexed(number, offsets.start..Offset(start as u32), out)?;
                out.extend_from_slice(text);
                return self.read_indexed(number, Offset(end as u32)..offsets.end, out);
            }
        }
        self.bytes_read += BYTES_PER_READ + range.len();
        if self.bytes_read <= cost::MIN_DECODING_BYTES && self.expected.is_empty() {
            // Most readers make one short read, which is not worth keeping count of.
            return spell(&segment.lz, offsets, out);
        }
        self.turn_to(number);
        if self.usages[0].decoded.is_none() {
            self.usages[0].bytes_read += BYTES_PER_READ + range.len();
            self.decode_if_worthwhile(segment)?;
        }
        match &self.usages[0].decoded {
            Some(text) => out.extend_from_slice(&text[range]),
            None => spell(&segment.lz, offsets, out)?,
        }
        Ok(())
    }

    /// Makes the usage of `segment` the first.
    fn turn_to(&mut self, segment: usize) {
        if let Some(known) = self.usages.iter().position(|usage| usage.segment == segment) {
            self.usages[..=known].rotate_right(1);
            return;
        }
        let decoded = self.shared_texts(segment).and_then(|texts| texts.get(segment));
        self.usages.truncate(MAX_USAGES - 1);
        self.usages.insert(0, Usage { segment, bytes_read: 0, decoded });
        if self.usages[0].decoded.is_some() {
            self.make_room();
        }
    }

    /// Where the threads of this call keep the text of `segment`, if copies lead to it.
    fn shared_texts(&self, segment: usize) -> Option<&'s DecodedSegments> {
        self.control.decoded.as_deref().filter(|_| self.store.segments[segment].weight > 0)
    }

    /// Decodes `segment`, whose usage is the first.
    fn decode_if_worthwhile(&mut self, segment: &Segment) -> Result<()> {
        let expected_end = self.expected.end.min(segment.stored.end);
        let expected = expected_end.0.saturating_sub(self.expected.start.max(segment.stored.start).0);
        if segment.is_suspect
            || !cost::decoding_pays(
                &segment.lz,
                self.usages[0].bytes_read.saturating_sub(self.allowance).max(expected as usize),
            )
        {
            return Ok(());
        }
        self.make_room();
        let decode = || Decoder::decode(segment, self.control);
        let number = self.usages[0].segment;
        self.usages[0].decoded = Some(match self.shared_texts(number) {
            Some(texts) => texts.get_or_decode(number, decode)?,
            None => Arc::new(decode()?),
        });
        Ok(())
    }

    /// Frees what was decoded longest ago, until the first usage's segment fits too.
    fn make_room(&mut self) {
        let limit = if self.store.has_copies { MAX_DECODED_BYTES.min(self.control.cache_limit()) } else { 0 };
        let mut bytes = self.store.segments[self.usages[0].segment].lz.text_len();
        for usage in self.usages[1..].iter_mut().filter(|usage| usage.decoded.is_some()) {
            bytes += self.store.segments[usage.segment].lz.text_len();
            if bytes > limit {
                usage.decoded = None;
                usage.bytes_read = 0;
            }
        }
    }
}
