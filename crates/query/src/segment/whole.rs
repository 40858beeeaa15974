//! All the text of one segment, apart from any index.

use std::ops::Range;

use lzindex_format::{Block, SegmentEntry, StoredPosition};
use lzindex_succinct::ensure;

use super::decoded::{TextCache, WholeText};
use super::examination::Examination;
use super::questions::Segment;
use crate::Result;
use crate::base::Control;

/// The text of the segment in `block`, and the offsets of its separators. **Internal:** the builder needs this
/// to build a segment again, and it may change in any release.
#[doc(hidden)]
pub fn decode_segment(block: Block, entry: &SegmentEntry) -> Result<(Vec<u8>, Vec<u32>)> {
    let control = Control::default();
    let segment = Segment::new(block, entry, StoredPosition(0), 0)?;
    let separators = segment.verify_text(&mut Examination::new(&control))?;
    let mut text = Vec::with_capacity(segment.text_len());
    segment.read(0..segment.text_len(), &mut segment.decode(&control)?, &mut text)?;
    let offsets: Vec<_> = separators.iter().map(|&position| (position - entry.stored.start) as u32).collect();
    let is_sound = text.len() == segment.text_len()
        && offsets.is_sorted_by(|a, b| a < b)
        && offsets.iter().all(|&offset| text.get(offset as usize) == Some(&0));
    ensure(is_sound, "a segment's separators do not fit its text")?;
    Ok((text, offsets))
}

impl TextCache for WholeText {
    fn get(&mut self, span: &Range<usize>) -> Result<Option<&[u8]>> {
        Ok(self.decoded().get(span))
    }
}
