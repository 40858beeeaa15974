//! The last segments of an index, decoded to be built again. No position changes, so the copies stay as they are.
//!
//! Several become one in that way. And the last document can go on where it ended, if its separator is in a short
//! segment: its end is *open*.

use std::ops::Range;

use crate::Result;
use crate::opened::OpenIndex;
use crate::segment::Chunk;
use crate::settings::Settings;
use crate::stored::StoredFile;

/// Each update of a log builds so much again at most. More is closed as a segment that stays.
pub(crate) const MAX_OPEN_LEN: usize = 64 << 10;

#[derive(Default)]
pub(crate) struct Reopened {
    pub(crate) segments: Vec<Chunk>,
    /// Whether the last separator has been taken off.
    pub(crate) continues_document: bool,
}

impl Reopened {
    /// The last `count` segments.
    pub(crate) fn last(index: &OpenIndex, count: usize, settings: &Settings) -> Result<Self> {
        let blocks = StoredFile::of(index).blocks()?;
        let mut segments = Vec::new();
        for segment in index.layers().iter().flat_map(|layer| &layer.catalog.segments).rev().take(count) {
            settings.ensure_memory(2 * segment.text_len() as usize).map_err(index.write_failed())?;
            let decoded = lzindex_query::decode_segment(blocks.checked(segment)?, segment);
            let (text, separators) = decoded.map_err(index.failed())?;
            segments.push(Chunk { text, separators });
        }
        segments.reverse();
        Ok(Reopened { segments, continues_document: false })
    }

    /// The last segment without its last separator, if that is the open end of the document at `positions`.
    pub(crate) fn end_of(
        index: &OpenIndex,
        positions: &Range<u64>,
        settings: &Settings,
    ) -> Result<Option<Self>> {
        let layer = index.layer_at(positions.start);
        let Some(last) = index.layers()[layer].catalog.segments.last() else { return Ok(None) };
        let is_last = positions.end + 1 == index.end().start && index.segments_from(layer + 1) == 0;
        if !is_last || last.text_len() > MAX_OPEN_LEN as u64 {
            return Ok(None);
        }
        let copies = index.copies(layer)?;
        if copies.last_stored_len() < 2 || copies.end().stored.start != last.stored.end {
            return Ok(None);
        }
        let mut segments = Self::last(index, 1, settings)?.segments;
        let has_separator = segments[0].pop_separator();
        Ok(has_separator.then_some(Reopened { segments, continues_document: true }))
    }

    /// Whether the text had an open end, which it should then keep.
    pub(crate) fn had_open_end(&self) -> bool {
        self.continues_document || self.segments.last().is_some_and(|last| last.text.len() == 1)
    }
}
