//! Lays texts end to end, without the segments and copies that no document needs.
//! **Internal to lzindex:** this crate's API may change in any release.
#![forbid(unsafe_code)]

mod hints;
mod needs;
mod old_text;

use lzindex_format::{
    BlockWriter, Catalog, CopyList, CopyTable, Descriptions, DocumentRecord, DocumentTable, Manifest,
    SegmentEntry, StoredOptions, StoredStart,
};

pub use needs::{live_stretches, removed_by_segment};
pub use old_text::OldText;

/// The segments, copies and documents of an index being put together.
#[derive(Default)]
pub struct Layout {
    segments: Vec<SegmentEntry>,
    stored_end: StoredStart,
    copies: CopyList,
    documents: Vec<DocumentRecord>,
    /// Documents that were left out because a segment that they need was dropped.
    pub lost: Vec<DocumentRecord>,
}

impl Layout {
    /// Appends all that is left of `text`. `place` hears whether a segment is needed, and says where it is
    /// in the new file, or `None` to drop it.
    pub fn append<E>(
        &mut self,
        mut text: OldText,
        place: impl FnMut(&SegmentEntry, bool) -> Result<Option<u64>, E>,
    ) -> Result<(), E> {
        let segments = text.segments.len();
        let end = text.copies.end().start;
        self.append_start(&mut text, segments, end, place)?;
        self.lost.extend(text.documents);
        Ok(())
    }

    /// Appends the first so many `segments` of `text`, which hold its positions up to `end`.
    pub fn append_start<E>(
        &mut self,
        text: &mut OldText,
        segments: usize,
        end: u64,
        mut place: impl FnMut(&SegmentEntry, bool) -> Result<Option<u64>, E>,
    ) -> Result<(), E> {
        for number in text.placed.len()..segments {
            let segment = &text.segments[number];
            let Some(offset) = place(segment, text.needs.segments[number])? else {
                text.placed.push(None);
                continue;
            };
            let start = self.stored_end;
            self.stored_end.start += segment.text_len();
            self.stored_end.newlines += segment.newlines;
            self.segments.push(SegmentEntry {
                offset,
                stored: start.start..self.stored_end.start,
                ..segment.clone()
            });
            text.placed.push(Some(start));
        }
        self.copies.limit_margin(text.copies.margin);
        text.move_text(end, &mut self.copies);
        while let Some(document) = text.documents.next_if(|document| document.positions.start < end) {
            match text.new_positions(&document.positions) {
                Some(positions) => self.documents.push(DocumentRecord { positions, ..document }),
                None => self.lost.push(document),
            }
        }
        Ok(())
    }

    /// The entries of the table of copies.
    pub fn copy_entries(&self) -> usize {
        self.copies.entries().len()
    }

    /// The documents, at their new positions.
    pub fn documents(&self) -> &[DocumentRecord] {
        &self.documents
    }

    /// The sum of their lengths.
    pub fn text_bytes(&self) -> u64 {
        self.documents.iter().map(DocumentRecord::text_len).sum()
    }

    /// The block of the index's catalog.
    pub fn catalog(&self, options: StoredOptions, descriptions: &Descriptions) -> BlockWriter {
        let live = live_stretches(self.documents.iter().map(|document| document.positions.clone()));
        let mut segments = self.segments.clone();
        for (segment, removed) in
            segments.iter_mut().zip(removed_by_segment(&self.copies, &live, &self.segments))
        {
            segment.removed = removed;
        }
        let hints = hints::of(&self.copies, &live, &self.documents);
        let mut block =
            Catalog::begin(&Manifest { options, text_bytes: self.text_bytes(), hints }, &segments);
        DocumentTable::build(&mut block, &self.documents, descriptions);
        if !self.copies.is_identity(self.stored_end.start) {
            CopyTable::build(&mut block, &self.copies, &live, &segments);
        }
        block
    }
}
