//! A segment's *plain stretches*: text that is compressed already, and so is kept as it is and scanned.
//!
//! The segment's LZ-index holds the rest, the *indexed text*, with one separator in place of each stretch.

use std::ops::Range;

use lzindex_common::count_newlines;
use lzindex_succinct::{EliasFano, IntVec, Ints, Result, ensure};

use crate::limits::MAX_SEGMENT_SIZE;
use crate::{Block, Structure};

/// The problem with a stretch that does not fit its segment.
pub const MISPLACED_STRETCH: &str = "a plain stretch is out of place";

/// The plain stretches of one segment, in order.
#[derive(Clone, Copy)]
pub struct PlainStretches<'a> {
    /// Their bytes, end to end.
    bytes: Ints<'a>,
    /// By stretch: its offset in the segment, where it ends in `bytes`, and the segment's line feeds before it.
    offsets: Ints<'a>,
    ends: Ints<'a>,
    newlines_before: Ints<'a>,
    /// Where each line feed is in `bytes`.
    pub newlines: EliasFano<'a>,
}

/// One plain stretch.
pub struct PlainStretch {
    /// Its offset in the segment.
    pub offset: usize,
    /// The offset in the indexed text of the separator that stands for it.
    pub indexed_offset: usize,
    /// The plain bytes before it.
    pub plain_before: usize,
    /// The segment's line feeds before it.
    pub newlines_before: u64,
    /// Its length.
    pub len: usize,
}

impl PlainStretch {
    /// The offset in the segment after it.
    pub fn end(&self) -> usize {
        self.offset + self.len
    }

    /// Where it is among the bytes of all stretches.
    pub fn plain_range(&self) -> Range<usize> {
        self.plain_before..self.plain_before + self.len
    }
}

impl<'a> PlainStretches<'a> {
    /// The parts for these `stretches` of a segment's `text`.
    pub fn build(text: &[u8], stretches: &[Range<usize>]) -> Vec<IntVec> {
        let mut bytes = Vec::with_capacity(stretches.iter().map(Range::len).sum());
        let mut ends = Vec::new();
        let mut newlines_before = Vec::new();
        let mut counted_to = 0;
        let mut newlines = 0;
        for stretch in stretches {
            newlines += count_newlines(&text[counted_to..stretch.start]);
            counted_to = stretch.start;
            newlines_before.push(newlines);
            bytes.extend_from_slice(&text[stretch.clone()]);
            ends.push(bytes.len() as u64);
        }
        let mut parts = vec![
            IntVec::from_bytes(&bytes),
            IntVec::pack_tight(stretches.iter().map(|stretch| stretch.start as u64)),
            IntVec::pack_tight(ends.into_iter()),
            IntVec::pack_tight(newlines_before.into_iter()),
        ];
        let newlines: Vec<u32> = memchr::memchr_iter(b'\n', &bytes).map(|offset| offset as u32).collect();
        parts.extend(EliasFano::build(&newlines));
        parts
    }

    /// Views the plain stretches of a segment's `block`, if it has any.
    pub fn new(block: &Block<'a>) -> Result<Option<Self>> {
        if !block.has(Structure::Plain) {
            return Ok(None);
        }
        let [bytes, offsets, ends, newlines_before, a, b, c, d] = block.parts(Structure::Plain)?;
        bytes.ensure_bytes()?;
        let newlines = EliasFano::new([a, b, c, d])?;
        let are_narrow = [offsets, ends, newlines_before].iter().all(|ints| ints.width() <= u32::BITS);
        let fit = offsets.len().max(newlines.len()) <= bytes.len() && bytes.len() as u64 <= MAX_SEGMENT_SIZE;
        ensure(are_narrow && fit, "the plain stretches have the wrong shape")?;
        Ok(Some(PlainStretches { bytes, offsets, ends, newlines_before, newlines }))
    }

    /// The number of stretches.
    pub fn count(&self) -> usize {
        self.offsets.len()
    }

    /// The length of them all.
    pub fn total_len(&self) -> usize {
        self.bytes.len()
    }

    /// Part of the bytes of them all.
    pub fn read(&self, range: Range<usize>) -> Result<&'a [u8]> {
        self.bytes.read(range)
    }

    /// Starts fetching these plain bytes, if they have to come from disk.
    pub fn prefetch(&self, range: Range<usize>) {
        lzindex_paging::expect_reads(self.bytes.stored().get(range.clone()).unwrap_or_default(), range.len());
    }

    /// How much shorter than the segment the indexed text is.
    pub fn saved_len(&self) -> usize {
        self.bytes.len() - self.count()
    }

    /// The stretch with this number.
    pub fn get(&self, number: usize) -> Result<PlainStretch> {
        let plain_before = if number == 0 { 0 } else { self.ends.index(number - 1)? };
        let end = self.ends.index(number)?;
        let offset = self.offsets.index(number)?;
        ensure(plain_before < end && end <= self.bytes.len() && plain_before <= offset, MISPLACED_STRETCH)?;
        Ok(PlainStretch {
            offset,
            indexed_offset: offset - plain_before + number,
            plain_before,
            newlines_before: self.newlines_before.get(number)?,
            len: end - plain_before,
        })
    }

    /// How many stretches there are before the first for which `has_begun` fails.
    pub fn count_begun(&self, has_begun: impl Fn(&PlainStretch) -> bool) -> Result<usize> {
        let mut numbers = 0..self.count();
        while !numbers.is_empty() {
            let middle = numbers.start.midpoint(numbers.end);
            if has_begun(&self.get(middle)?) {
                numbers.start = middle + 1;
            } else {
                numbers.end = middle;
            }
        }
        Ok(numbers.start)
    }
}
