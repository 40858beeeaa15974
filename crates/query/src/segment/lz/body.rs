//! A segment's LZ-index, and the plain stretches that this leaves out.

use std::ops::Range;

use lzindex_format::{Block, MISPLACED_STRETCH, PlainStretches, Structure};
use lzindex_succinct::{Damaged, EliasFano, Result, ensure};

use super::lz_index::LzIndex;
use super::numbers::Offset;

/// What reading the text needs.
pub(crate) const TEXT_STRUCTURES: [Structure; 5] =
    [Structure::Alphabet, Structure::LzTrie, Structure::Node, Structure::PhraseEnds, Structure::Plain];

pub(crate) struct Body<'a> {
    /// All that is stored of it.
    pub(super) bytes: &'a [u8],
    pub(super) text_len: usize,
    pub(super) lz: LzIndex<'a>,
    pub(super) plain: Option<PlainStretches<'a>>,
}

/// A segment's text from some place up to the next border between indexed and plain text.
pub(super) enum Part<'s> {
    /// With the number of plain bytes before it.
    Indexed { offsets: Range<Offset>, plain_before: usize },
    /// With its range of all plain bytes, and the offset of the separator that stands for its stretch.
    Plain { stretches: &'s PlainStretches<'s>, range: Range<usize>, separator: Offset },
}

impl<'a> Body<'a> {
    pub(crate) fn new(block: &Block<'a>, text_len: usize) -> Result<Self> {
        let plain = PlainStretches::new(block)?;
        let saved_len = plain.as_ref().map_or(0, PlainStretches::saved_len);
        let indexed_len = text_len.checked_sub(saved_len).ok_or(Damaged(MISPLACED_STRETCH))?;
        Ok(Body { bytes: block.bytes(), text_len, lz: LzIndex::new(block, indexed_len)?, plain })
    }

    /// By where the last phrase ends.
    pub(crate) fn text_len_of(block: &Block) -> Option<Result<u64>> {
        block.has(Structure::LzTrie).then(|| {
            let ends = EliasFano::new(block.parts(Structure::PhraseEnds)?)?;
            let with_end_letter = ends.get(ends.len().saturating_sub(1))?;
            let saved_len = PlainStretches::new(block)?.map_or(0, |plain| plain.saved_len());
            Ok(u64::from(with_end_letter).saturating_sub(1) + saved_len as u64)
        })
    }

    pub(crate) fn totals(&self) -> (u64, u64) {
        (self.lz.phrases() as u64 - 1, self.plain.map_or(0, |plain| plain.total_len() as u64))
    }

    pub(crate) fn may_have(&self, byte: u8) -> bool {
        self.plain.is_some() || self.lz.alphabet.letter(byte).is_some()
    }

    /// The part that starts at `offset`, which is in the segment.
    #[inline]
    pub(super) fn part_at(&self, offset: usize) -> Result<Part<'_>> {
        let Some(plain) = &self.plain else {
            let offsets = Offset(offset as u32)..Offset(self.text_len as u32);
            return Ok(Part::Indexed { offsets, plain_before: 0 });
        };
        let begun = plain.count_begun(|stretch| stretch.offset <= offset)?;
        let mut start = offset;
        let mut plain_before = 0;
        if begun > 0 {
            let stretch = plain.get(begun - 1)?;
            if offset < stretch.end() {
                let skipped = offset - stretch.offset;
                return Ok(Part::Plain {
                    stretches: plain,
                    range: stretch.plain_before + skipped..stretch.plain_range().end,
                    separator: Offset(stretch.indexed_offset as u32),
                });
            }
            start = stretch.indexed_offset + 1 + (offset - stretch.end());
            plain_before = stretch.plain_range().end;
        }
        let next = if begun < plain.count() { plain.get(begun)?.offset } else { self.text_len };
        let end = start + (next - offset);
        ensure(end <= self.lz.text_len(), MISPLACED_STRETCH)?;
        Ok(Part::Indexed { offsets: Offset(start as u32)..Offset(end as u32), plain_before })
    }

    /// How far into the segment an offset of its indexed text lies.
    #[inline]
    pub(super) fn distance_to(&self, Offset(offset): Offset) -> Result<usize> {
        let mut distance = offset as usize;
        if let Some(plain) = &self.plain {
            let passed = plain.count_begun(|stretch| stretch.indexed_offset < offset as usize)?;
            if passed > 0 {
                let stretch = plain.get(passed - 1)?;
                distance = stretch.end() + (offset as usize - stretch.indexed_offset - 1);
            }
        }
        Ok(distance.min(self.text_len))
    }
}
