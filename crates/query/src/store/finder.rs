//! From positions to documents.

use std::ops::Range;

use super::layout::Store;
use super::shards::Documents;
use crate::base::{Flow, GO_ON, or_stop};
use crate::{DocumentId, Occurrence, Result};

/// Turns positions into documents and offsets, quickly when neighbours share a document.
pub(crate) struct DocumentFinder<'s> {
    documents: Documents<'s>,
    document: usize,
    positions: Range<u64>,
}

impl<'s> DocumentFinder<'s> {
    pub(crate) fn new(store: &'s Store) -> Self {
        DocumentFinder { documents: store.documents(), document: 0, positions: 0..0 }
    }

    /// Where the `len` bytes at `position` are, unless they are not all in one document.
    #[inline]
    pub(crate) fn find(&mut self, position: u64, len: usize) -> Result<Option<Occurrence>> {
        if !self.positions.contains(&position) {
            self.move_to(position)?;
        }
        let within = self.positions.start <= position && position + len as u64 <= self.positions.end;
        Ok(within.then(|| Occurrence {
            document: DocumentId::new(self.document),
            offset: position - self.positions.start,
        }))
    }

    /// Moves to the last document that starts at or before `position`, if there is one.
    fn move_to(&mut self, position: u64) -> Result<()> {
        // Hits that come in order are often in the next document. It is tried if it is about near enough.
        let reach = 2 * (self.positions.end - self.positions.start);
        if position.wrapping_sub(self.positions.end) < reach && self.document + 1 < self.documents.len() {
            let next = self.documents.positions(self.document + 1)?;
            if next.contains(&position) {
                self.document += 1;
                self.positions = next;
                return Ok(());
            }
        }
        if let Some(document) = self.documents.count_started(position)?.checked_sub(1) {
            self.positions = self.documents.positions(document)?;
            self.document = document;
        }
        Ok(())
    }

    /// Calls `visit` with each of `positions` at which `len` bytes lie within one document.
    #[inline]
    pub(crate) fn visit_each(
        &mut self,
        positions: &[u64],
        len: usize,
        mut visit: impl FnMut(Occurrence) -> Flow,
    ) -> Result<Flow> {
        // The document last found, where it starts, and at how many of its offsets `len` bytes fit.
        let mut document = DocumentId::new(0);
        let mut start = 0;
        let mut fitting_offsets = 0;
        for &position in positions {
            if position.wrapping_sub(start) >= fitting_offsets {
                let Some(found) = self.find(position, len)? else { continue };
                document = found.document;
                start = self.positions.start;
                fitting_offsets = self.positions.end - start - len as u64 + 1;
            }
            or_stop!(visit(Occurrence { document, offset: position - start }));
        }
        Ok(GO_ON)
    }

    /// The positions of the document that was last found.
    pub(crate) fn positions(&self) -> Range<u64> {
        self.positions.clone()
    }
}
