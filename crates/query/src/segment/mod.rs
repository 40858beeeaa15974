//! One segment: a whole LZ-index of a stretch of the text.

mod boundaries;
mod lz_index;
mod lz_trie;
mod node_map;
mod range;
mod rev_trie;

use std::ops::Range;

use lzindex_format::{Block, SegmentEntry};
use lzindex_succinct::Result;

use crate::numbers::Offset;
pub(crate) use lz_index::LzIndex;
pub(crate) use lz_trie::{Fit, Node, Paths};
pub(crate) use range::Rectangles;
pub(crate) use rev_trie::{Ending, RevTrie};

pub(crate) struct Segment<'a> {
    pub(crate) block: Block<'a>,
    pub(crate) positions: Range<u64>,
    /// How many of the positions belong to no document.
    pub(crate) removed: u64,
    /// Known to be damaged. A document of it is then always read in the same way, whatever else is read
    /// with it, so that one which has come out whole will again.
    pub(crate) is_suspect: bool,
    /// The line feeds in all earlier segments.
    newlines_before: u64,
    pub(crate) lz: LzIndex<'a>,
}

impl<'a> Segment<'a> {
    pub(crate) fn new(block: Block<'a>, entry: &SegmentEntry, newlines_before: u64) -> Result<Self> {
        Ok(Segment {
            positions: entry.positions.clone(),
            removed: entry.removed,
            is_suspect: false,
            newlines_before,
            lz: LzIndex::new(&block, (entry.positions.end - entry.positions.start) as usize)?,
            block,
        })
    }

    pub(crate) fn text_len(&self) -> usize {
        (self.positions.end - self.positions.start) as usize
    }

    /// The numbers of this segment's line feeds, among those of the whole text.
    pub(crate) fn newline_numbers(&self) -> Range<u64> {
        self.newlines_before..self.newlines_before + self.lz.newlines.len() as u64
    }

    /// The offset of `position`, or of the segment's nearer end if it lies outside.
    pub(crate) fn offset(&self, position: u64) -> Offset {
        Offset((position.clamp(self.positions.start, self.positions.end) - self.positions.start) as u32)
    }

    pub(crate) fn position(&self, offset: Offset) -> u64 {
        self.positions.start + u64::from(offset.0)
    }
}
