//! The views of a packed segment, and what work on it costs.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lzindex_format::packed::{Frames, GramLists};
use lzindex_format::{Block, Structure};
use lzindex_succinct::{Damaged, EliasFano, Ints};

use crate::Result;
use crate::plan::Costs;

/// What reading the text needs.
pub(crate) const TEXT_STRUCTURES: [Structure; 3] =
    [Structure::Frames, Structure::Dictionary, Structure::Separators];

/// Decoding and searching takes so many nanoseconds for a byte of text, and for a compressed one: "Extract everything".
const TEXT_BYTE: f64 = 0.6;
const COMPRESSED_BYTE: f64 = 4.5;
const SCAN_START: u64 = 20_000;
/// Reading the lists of a rare string, and decoding a frame or two.
const LOOKUP: u64 = 150_000;
/// Hits are found by decoding, and only copied when they are listed.
const LISTED_HIT: u64 = 2;
/// Threads share a scan in parts that have so many bytes to decode.
const PART_LEN: usize = 1 << 20;
/// Where a scan is demanded, even a short text has so many parts, which tests rely on.
const MIN_DEMANDED_PARTS: usize = 8;

pub(crate) struct Body<'a> {
    /// No other segment that the process opens has the same.
    pub(super) id: u64,
    pub(super) text_len: usize,
    pub(super) frames: Frames<'a>,
    pub(super) dictionary: Ints<'a>,
    pub(super) separators: EliasFano<'a>,
    /// With the bytes that occur. A short segment has none.
    pub(super) lists: Option<(GramLists<'a>, Ints<'a>)>,
}

impl<'a> Body<'a> {
    pub(crate) fn new(block: &Block<'a>, text_len: usize) -> Result<Self, Damaged> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let frames = Frames::new(block)?;
        let [dictionary] = block.parts(Structure::Dictionary)?;
        let separators = EliasFano::new(block.parts(Structure::Separators)?)?;
        let mut lists = None;
        if let Some(gram_lists) = GramLists::new(block, frames.count())? {
            let [alphabet] = block.parts(Structure::Alphabet)?;
            lists = Some((gram_lists, alphabet));
        }
        Ok(Body { id: NEXT_ID.fetch_add(1, Relaxed), text_len, frames, dictionary, separators, lists })
    }

    pub(crate) fn text_len_of(block: &Block) -> Option<Result<u64, Damaged>> {
        block.has(Structure::Frames).then(|| Frames::new(block)?.text_len())
    }

    pub(crate) fn costs(&self) -> Costs {
        let decoding =
            (TEXT_BYTE * self.text_len as f64 + COMPRESSED_BYTE * self.frames.compressed_len() as f64) as u64;
        let scan = SCAN_START + decoding;
        Costs {
            lookup: if self.lists.is_some() { LOOKUP.min(scan) } else { scan },
            // A common string is counted by a scan, after which what was wanted of it is still to be done.
            count: 2 * scan,
            listed_hit: LISTED_HIT,
            // A read decodes half a frame on each side of it, of which the last read has often left one.
            short_read: decoding / self.frames.count() as u64 / 2,
            read_byte: 1,
            scan,
        }
    }

    /// Only when reads keep coming back to frames that were given up.
    pub(crate) fn decoding_pays(&self, len: usize) -> bool {
        len > self.text_len + self.text_len / 4 + PART_LEN
    }

    /// Cuts the segment between frames, such that each part has about as much of `stretches`.
    pub(crate) fn parts(
        &self,
        stretches: impl Iterator<Item = Range<usize>>,
        are_demanded: bool,
    ) -> Result<Vec<Range<usize>>> {
        let part_len =
            if are_demanded { PART_LEN.min(self.text_len.div_ceil(MIN_DEMANDED_PARTS)) } else { PART_LEN };
        let mut parts = Vec::new();
        let mut start = 0;
        let mut room = part_len;
        for stretch in stretches {
            while stretch.start.max(start) + room <= stretch.end {
                let last = stretch.start.max(start) + room - 1;
                let end = self.frames.offsets(self.frames.holding(last)?)?.end.min(self.text_len);
                parts.push(start..end);
                start = end;
                room = part_len;
            }
            room -= stretch.end.saturating_sub(stretch.start.max(start));
        }
        parts.push(start..self.text_len);
        Ok(parts)
    }
}
