//! Lays old and new segments end to end, without those that no document needs.

use lzindex_format::{DocumentRecord, SegmentEntry};

use crate::Result;

/// The segments and documents of the finished index.
#[derive(Default)]
pub(crate) struct Layout {
    pub(crate) segments: Vec<SegmentEntry>,
    pub(crate) documents: Vec<DocumentRecord>,
}

impl Layout {
    /// Appends one source's `segments` and the `documents` that remain in them. `place` says where a
    /// segment is in the new file, or `None` to drop one that is wholly removed.
    pub(crate) fn append(
        &mut self,
        segments: &[SegmentEntry],
        documents: impl Iterator<Item = DocumentRecord>,
        mut place: impl FnMut(&SegmentEntry, bool) -> Result<Option<u64>>,
    ) -> Result<()> {
        let first = self.documents.len();
        self.documents.extend(documents);
        let documents = &mut self.documents[first..];
        // Each kept segment's old and new start.
        let mut moves = Vec::new();
        for segment in segments {
            let (len, live) =
                (segment.positions.end - segment.positions.start, live_positions(segment, documents));
            if let Some(offset) = place(segment, live > 0)? {
                let start = self.segments.last().map_or(0, |last| last.positions.end);
                let positions = start..start + len;
                self.segments.push(SegmentEntry {
                    offset,
                    checksum: segment.checksum,
                    positions,
                    removed: len - live,
                });
                moves.push((segment.positions.start, start));
            }
        }
        for DocumentRecord { positions, .. } in documents {
            let (old, new) = moves[moves.partition_point(|&(old, _)| old <= positions.start) - 1];
            *positions = positions.start - old + new..positions.end - old + new;
        }
        Ok(())
    }

    /// The documents' numbers in order of name.
    pub(crate) fn by_name(&self) -> Vec<u32> {
        let mut order: Vec<u32> = (0..self.documents.len() as u32).collect();
        order.sort_by_key(|&number| &self.documents[number as usize].name);
        order
    }

    pub(crate) fn text_bytes(&self) -> u64 {
        self.documents.iter().map(DocumentRecord::text_len).sum()
    }
}

/// How many of a segment's positions the documents and their separators cover.
fn live_positions(SegmentEntry { positions, .. }: &SegmentEntry, documents: &[DocumentRecord]) -> u64 {
    let first = documents.partition_point(|document| document.positions.end < positions.start);
    let within = documents[first..].iter().take_while(|document| document.positions.start < positions.end);
    within.map(|d| (d.positions.end + 1).min(positions.end) - d.positions.start.max(positions.start)).sum()
}
