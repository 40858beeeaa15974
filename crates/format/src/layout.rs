//! Lays segments end to end, without those that no document needs.

use crate::{BlockWriter, Catalog, DocumentRecord, Manifest, Profile, SegmentEntry};

/// The segments and documents of an index being put together.
#[derive(Default)]
pub struct Layout {
    segments: Vec<SegmentEntry>,
    documents: Vec<DocumentRecord>,
}

impl Layout {
    /// Appends one source's `segments` and the `documents` that remain in them. `place` hears whether a
    /// segment is needed, and says where it is in the new file, or `None` to drop one that is not.
    pub fn append<E>(
        &mut self,
        segments: &[SegmentEntry],
        documents: impl Iterator<Item = DocumentRecord>,
        mut place: impl FnMut(&SegmentEntry, bool) -> Result<Option<u64>, E>,
    ) -> Result<(), E> {
        let first = self.documents.len();
        self.documents.extend(documents);
        let documents = &mut self.documents[first..];
        // Each kept segment's old and new start.
        let mut moves = Vec::new();
        for segment in segments {
            let len = segment.positions.end - segment.positions.start;
            let live = live_positions(segment, documents);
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

    /// The number of documents.
    pub fn documents(&self) -> u64 {
        self.documents.len() as u64
    }

    /// The sum of their lengths.
    pub fn text_bytes(&self) -> u64 {
        self.documents.iter().map(DocumentRecord::text_len).sum()
    }

    /// The block of the index's catalog.
    pub fn catalog(&self, profile: Profile, segment_size: u64) -> BlockWriter {
        let mut by_name: Vec<u32> = (0..self.documents.len() as u32).collect();
        by_name.sort_by_key(|&number| &self.documents[number as usize].name);
        let manifest = Manifest { profile, segment_size, text_bytes: self.text_bytes() };
        Catalog::build(&manifest, &self.segments, &self.documents, &by_name)
    }
}

/// How many of a segment's positions the documents and their separators cover.
fn live_positions(SegmentEntry { positions, .. }: &SegmentEntry, documents: &[DocumentRecord]) -> u64 {
    let first = documents.partition_point(|document| document.positions.end < positions.start);
    let within = documents[first..].iter().take_while(|document| document.positions.start < positions.end);
    within.map(|d| (d.positions.end + 1).min(positions.end) - d.positions.start.max(positions.start)).sum()
}
