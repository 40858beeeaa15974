//! The views of a mapped file, or of several.
//!
//! All documents lie end to end in one text, each followed by a separator. A *position* is a place in
//! that text. Segments cut it into stretches without regard to documents.

use std::ops::Range;
use std::sync::OnceLock;

use lzindex_format::{Block, Catalog};

use crate::flow::{Flow, GO_ON, or_stop};
use crate::segment::Segment;
use crate::shards::{Documents, Shard};
use crate::{DocumentId, Occurrence, Result};

#[derive(Default)]
pub(crate) struct Store<'a> {
    pub(crate) shards: Vec<Shard<'a>>,
    pub(crate) segments: Vec<Segment<'a>>,
    catalogs_are_intact: OnceLock<bool>,
}

impl<'a> Store<'a> {
    /// Adds a file's text and documents after those that are there.
    pub(crate) fn push(&mut self, file: &'a [u8], catalog: Catalog<'a>) -> Result<()> {
        let first_position = self.text_end();
        for entry in &catalog.segments {
            let newlines = self.segments.last().map_or(0, |last| last.newline_numbers().end);
            let mut segment =
                Segment::new(Block::open(file, entry.offset, entry.checksum)?, entry, newlines)?;
            segment.positions = first_position + entry.positions.start..first_position + entry.positions.end;
            self.segments.push(segment);
        }
        let first_document = self.documents().len();
        self.shards.push(Shard { file_len: file.len() as u64, catalog, first_position, first_document });
        Ok(())
    }

    pub(crate) fn documents(&self) -> Documents<'_> {
        Documents(&self.shards)
    }

    /// Checks the checksums of the documents' names and descriptions, the first time that it is called.
    pub(crate) fn check_catalog(&self) -> Result<()> {
        let is_intact = |shard: &Shard| shard.catalog.block.damaged_structures().is_empty();
        let are_intact = self.catalogs_are_intact.get_or_init(|| self.shards.iter().all(is_intact));
        Ok(lzindex_succinct::ensure(*are_intact, "the catalog fails a checksum")?)
    }

    /// The position after the last.
    pub(crate) fn text_end(&self) -> u64 {
        self.segments.last().map_or(0, |last| last.positions.end)
    }

    /// The number of the segment that holds `position`, or the number of segments if none does.
    pub(crate) fn segment_at(&self, position: u64) -> usize {
        self.segments.partition_point(|segment| segment.positions.end <= position)
    }

    /// The numbers of the documents that may have text or their separator within `positions`.
    pub(crate) fn documents_within(&self, positions: &Range<u64>) -> Result<Range<usize>> {
        let first = self.documents().count_started(positions.start)?.saturating_sub(1);
        Ok(first..self.documents().count_started(positions.end.saturating_sub(1))?)
    }
}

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
            let Some(document) = self.documents.count_started(position)?.checked_sub(1) else {
                return Ok(None);
            };
            self.positions = self.documents.positions(document)?;
            self.document = document;
        }
        let within = self.positions.start <= position && position + len as u64 <= self.positions.end;
        Ok(within.then(|| Occurrence {
            document: DocumentId::new(self.document),
            offset: position - self.positions.start,
        }))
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
