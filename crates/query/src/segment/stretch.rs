//! A segment's stretch of the stored text: its LZ-index, and the plain stretches that this leaves out.

use std::ops::Range;

use lzindex_format::{Block, MISPLACED_STRETCH, PlainStretches, SegmentEntry, StoredPosition};
use lzindex_succinct::{Damaged, Result, ensure};

use super::lz_index::LzIndex;
use crate::numbers::Offset;

pub(crate) struct Segment<'a> {
    pub(crate) block: Block<'a>,
    pub(crate) stored: Range<StoredPosition>,
    /// The numbers of its line feeds, among those of the whole stored text.
    pub(crate) newline_numbers: Range<u64>,
    /// How much of its text stands for positions that belong to no document.
    pub(crate) removed: u64,
    /// How many positions in copies have their text here.
    pub(crate) weight: u64,
    /// Whether its text is one unbroken stretch of positions, a direct region.
    pub(crate) is_direct: bool,
    /// Known to be damaged. A document of it is then always read in the same way, whatever else is read
    /// with it, so that one which has come out whole will again.
    pub(crate) is_suspect: bool,
    pub(crate) lz: LzIndex<'a>,
    pub(crate) plain: Option<PlainStretches<'a>>,
}

/// A segment's text from some place up to the next border between indexed and plain text.
pub(crate) enum SegmentPart<'s> {
    /// With the number of plain bytes before it.
    Indexed { offsets: Range<Offset>, plain_before: usize },
    /// With its range of all plain bytes, and the offset of the separator that stands for its stretch.
    Plain { stretches: &'s PlainStretches<'s>, range: Range<usize>, separator: Offset },
}

impl<'a> Segment<'a> {
    /// The segment of `entry`, in a file whose stored text starts at `file_start`.
    pub(crate) fn new(
        block: Block<'a>,
        entry: &SegmentEntry,
        file_start: StoredPosition,
        newlines_before: u64,
    ) -> Result<Self> {
        let plain = PlainStretches::new(&block)?;
        let saved_len = plain.as_ref().map_or(0, PlainStretches::saved_len);
        let indexed_len =
            (entry.text_len() as usize).checked_sub(saved_len).ok_or(Damaged(MISPLACED_STRETCH))?;
        let lz = LzIndex::new(&block, indexed_len)?;
        ensure(
            SegmentEntry::count_newlines(&block)? == entry.newlines,
            "a segment's count of line feeds is wrong",
        )?;
        Ok(Segment {
            stored: file_start + entry.stored.start.0..file_start + entry.stored.end.0,
            newline_numbers: newlines_before..newlines_before + entry.newlines,
            removed: entry.removed,
            weight: 0,
            is_direct: false,
            is_suspect: false,
            lz,
            plain,
            block,
        })
    }

    pub(crate) fn text_len(&self) -> usize {
        (self.stored.end - self.stored.start) as usize
    }

    /// The part that starts at `position`, which is in the segment.
    #[inline]
    pub(crate) fn part_at(&self, position: StoredPosition) -> Result<SegmentPart<'_>> {
        let offset = (position - self.stored.start) as usize;
        let Some(plain) = &self.plain else {
            let offsets = Offset(offset as u32)..Offset(self.text_len() as u32);
            return Ok(SegmentPart::Indexed { offsets, plain_before: 0 });
        };
        let begun = plain.count_begun(|stretch| stretch.offset <= offset)?;
        let mut start = offset;
        let mut plain_before = 0;
        if begun > 0 {
            let stretch = plain.get(begun - 1)?;
            if offset < stretch.end() {
                let skipped = offset - stretch.offset;
                return Ok(SegmentPart::Plain {
                    stretches: plain,
                    range: stretch.plain_before + skipped..stretch.plain_range().end,
                    separator: Offset(stretch.indexed_offset as u32),
                });
            }
            start = stretch.indexed_offset + 1 + (offset - stretch.end());
            plain_before = stretch.plain_range().end;
        }
        let next = if begun < plain.count() { plain.get(begun)?.offset } else { self.text_len() };
        let end = start + (next - offset);
        ensure(end <= self.lz.text_len(), MISPLACED_STRETCH)?;
        Ok(SegmentPart::Indexed { offsets: Offset(start as u32)..Offset(end as u32), plain_before })
    }

    /// How far into the segment an offset of its indexed text lies.
    #[inline]
    pub(crate) fn distance_to(&self, Offset(offset): Offset) -> Result<u64> {
        let mut distance = offset as usize;
        if let Some(plain) = &self.plain {
            let passed = plain.count_begun(|stretch| stretch.indexed_offset < offset as usize)?;
            if passed > 0 {
                let stretch = plain.get(passed - 1)?;
                distance = stretch.end() + (offset as usize - stretch.indexed_offset - 1);
            }
        }
        Ok(distance.min(self.text_len()) as u64)
    }
}
