//! Rebuilding an index from its own text.

use std::sync::atomic::Ordering::Relaxed;

use lzindex_format::DocumentRecord;
use lzindex_query::{Chunk, Index};

use crate::documents::Source;
use crate::text::Failure;
use crate::{Builder, Error, Result};

impl Builder {
    /// Adds the documents of the index at this builder's own path, which `records` describe.
    pub(crate) fn add_own_text(&mut self, records: Vec<DocumentRecord>) -> Result<()> {
        let index = Index::open(&self.path).map_err(|error| Error::index(&self.path, error))?;
        self.settings.progress.announce(Some(records.iter().map(DocumentRecord::text_len).sum()));
        let mut records = records.into_iter();
        let added = index.try_for_each_chunk(index.documents(), |chunk| self.add_chunk(chunk, &mut records));
        added.map_err(|error| Error::index(&self.path, error))?
    }

    fn add_chunk(&mut self, chunk: Chunk, records: &mut impl Iterator<Item = DocumentRecord>) -> Result<()> {
        self.settings.progress.input_read.fetch_add(chunk.text.len() as u64, Relaxed);
        let appended = self.text.append(&mut &chunk.text[..], &mut |_| ());
        appended.map_err(|(Failure::Read(error) | Failure::Write(error))| Error::write(&self.path, error))?;
        if chunk.is_last
            && let Some(mut record) = records.next()
        {
            record.positions = self.text.position() - record.text_len()..self.text.position();
            self.text.separate().map_err(|error| Error::write(&self.path, error))?;
            self.documents.insert(record, Source::New)?;
        }
        Ok(())
    }
}
