//! Whole records, from their texts and what else was kept of them.

use std::ops::ControlFlow;

use lzindex_common::reserve;
use lzindex_format::{Parts, RestBlock, Structure};

use crate::base::GO_ON;
use crate::segment::decode_rests;
use crate::{DocumentId, Index, LineSearch, Result};

/// The block of rests that was decoded last.
#[derive(Default)]
pub(crate) struct LastRests<'a> {
    stored: &'a [u8],
    block: RestBlock,
}

impl<'a> LastRests<'a> {
    pub(crate) fn decode(&mut self, stored: &'a [u8]) -> Result<&RestBlock> {
        if !std::ptr::eq(self.stored, stored) {
            *self = LastRests { stored, block: decode_rests(stored)? };
        }
        Ok(&self.block)
    }
}

impl Index {
    /// Calls `visit` until it breaks with the whole record of each of `documents`, byte for byte as it was read.
    /// One that lacks a last line feed gets it if another follows. If the documents are as many as the index has,
    /// each comes after the blank lines that came before it. One record at a time is held in memory.
    ///
    /// The records must have been kept when they were indexed. Otherwise `visit` is never called.
    pub fn for_each_record(
        &self,
        documents: &[DocumentId],
        visit: impl FnMut(DocumentId, &[u8]) -> ControlFlow<()>,
    ) -> Result<()> {
        self.visit_records(documents, documents.len() == self.documents().len(), visit)
    }

    fn visit_records(
        &self,
        documents: &[DocumentId],
        with_gaps: bool,
        mut visit: impl FnMut(DocumentId, &[u8]) -> ControlFlow<()>,
    ) -> Result<()> {
        self.store().check_catalog()?;
        documents.iter().try_for_each(|&id| self.document(id)?.rest().map(drop))?;
        let mut rests = LastRests::default();
        let mut text = Vec::new();
        let mut record = Vec::new();
        let mut left = documents.len();
        self.stream(documents.iter().copied(), |chunk| {
            reserve(&mut text, chunk.text.len())?;
            text.extend(chunk.text);
            if !chunk.is_last {
                return Ok(GO_ON);
            }
            let document = self.document(chunk.document)?;
            let (stored, number) = document.rest()?;
            let parts = Parts { name: &document.name()?, description: &document.description()?, text: &text };
            record.clear();
            reserve(&mut record, text.len())?;
            rests.decode(stored)?.get(number as usize)?.rebuild(parts, with_gaps, &mut record)?;
            text.clear();
            left -= 1;
            if left > 0 && !matches!(record.last(), Some(b'\n' | b'\r')) {
                record.push(b'\n');
            }
            Ok(visit(chunk.document, &record))
        })
    }
}

impl LineSearch<'_> {
    /// [`Index::for_each_record`] for the documents that have a matching line, in order. It is an error if the index
    /// keeps no records, even if nothing matches.
    pub fn for_each_record(self, visit: impl FnMut(DocumentId, &[u8]) -> ControlFlow<()>) -> Result<()> {
        let index = self.index;
        if !index.store().shards.iter().any(|shard| shard.catalog.block.has(Structure::Rests))
            && let Some(first) = index.documents().next()
        {
            index.document(first)?.rest()?;
        }
        let mut documents = Vec::new();
        self.max_per_document(1).for_each_count(|document, _| {
            documents.push(document);
            GO_ON
        })?;
        index.visit_records(&documents, false, visit)
    }
}
