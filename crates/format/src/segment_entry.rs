use std::ops::Range;

use lzindex_succinct::Result;

use crate::packed::Frames;
use crate::{Block, PlainStretches, StoredPosition, Structure};

/// Where a segment is, in the file and in the stored text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SegmentEntry {
    /// Where its block starts in the file.
    pub offset: u64,
    /// The checksum of its block's table.
    pub checksum: u64,
    /// The stored text that it holds.
    pub stored: Range<StoredPosition>,
    /// How much of that stands for positions that belong to no document any more.
    pub removed: u64,
    /// The line feeds in it.
    pub newlines: u64,
}

impl SegmentEntry {
    /// The length of its text.
    pub fn text_len(&self) -> u64 {
        self.stored.end - self.stored.start
    }

    /// Where the stored text of `segments` ends.
    pub fn end_of(segments: &[SegmentEntry]) -> StoredPosition {
        segments.last().map_or(StoredPosition(0), |last| last.stored.end)
    }

    /// The line feeds in a segment's `block`.
    pub fn count_newlines(block: &Block) -> Result<u64> {
        if block.has(Structure::Frames) {
            return Frames::new(block)?.newlines();
        }
        let [indexed] = block.parts(Structure::Newlines)?;
        let plain = PlainStretches::new(block)?.map_or(0, |plain| plain.newlines.len());
        Ok((indexed.len() as u64).saturating_add(plain as u64))
    }
}
