//! Rebuilding an index from its own text.

use std::sync::atomic::Ordering::Relaxed;

use lzindex_atomic::Lock;
use lzindex_format::DocumentRecord;
use lzindex_query::Chunk;

use crate::documents::Source;
use crate::opened::OpenIndex;
use crate::settings::Settings;
use crate::text::Failure;
use crate::tree::Entries;
use crate::{Builder, Error, Result};

impl Builder {
    /// A new index with all that `index` has.
    pub(crate) fn compacting(index: &OpenIndex, lock: Lock, mut settings: Settings) -> Result<Self> {
        settings.inherit(index.options());
        settings.is_update = false;
        settings.ensure_memory_for(index.documents(), &index.path)?;
        let mut builder = Builder::new(&index.path, Some(lock), settings)?;
        builder.take_memories(index)?;
        builder.entries = Entries::of(index)?;
        let records = index.records(0..index.layers().len(), &mut builder.documents.descriptions)?;
        builder.settings.progress.announce(Some(records.iter().map(DocumentRecord::text_len).sum()));
        let mut records = records.into_iter();
        let reader = index.reader().map_err(index.failed())?;
        let added =
            reader.try_for_each_chunk(reader.documents(), |chunk| builder.add_chunk(chunk, &mut records));
        added.map_err(index.failed())??;
        Ok(builder)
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
