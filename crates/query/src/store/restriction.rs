//! The documents that a filtered handle searches.

use std::ops::Range;
use std::sync::OnceLock;

use lzindex_names::{Chooser, Names};

use super::layout::Store;
use super::spans::Spans;
use crate::{Error, Result};

pub(crate) struct Restriction {
    members: Members,
    /// The positions of each run of members, once they were needed.
    spans: OnceLock<Spans>,
}

pub(crate) enum Members {
    /// In order.
    Listed(Vec<usize>),
    /// A search with few hits then looks at few names.
    Named(Box<Chooser>),
}

impl Restriction {
    pub(crate) fn new(members: Members) -> Self {
        Restriction { members, spans: OnceLock::new() }
    }

    pub(crate) fn accepts(&self, store: &Store, document: usize) -> bool {
        match &self.members {
            Members::Listed(listed) => listed.binary_search(&document).is_ok(),
            // An unreadable name passes, so that showing it reports the damage.
            Members::Named(chooser) => chooser.accepts(store, document).unwrap_or(true),
        }
    }

    /// The members, if they are known without a pass over all names.
    pub(crate) fn listed(&self) -> Option<&[usize]> {
        if let Members::Listed(listed) = &self.members { Some(listed) } else { None }
    }

    /// The positions of the members.
    pub(crate) fn spans(&self, store: &Store) -> Result<&Spans> {
        if let Some(spans) = self.spans.get() {
            return Ok(spans);
        }
        let spans = Spans(self.all_spans(store)?);
        Ok(self.spans.get_or_init(|| spans))
    }

    fn all_spans(&self, store: &Store) -> Result<Vec<Range<u64>>> {
        let members = match &self.members {
            Members::Listed(listed) => listed,
            Members::Named(chooser) => &chooser.choose(store)?,
        };
        let mut spans = Vec::new();
        for run in members.chunk_by(|&document, &next| document + 1 == next) {
            let first = store.documents().positions(run[0])?;
            let last = store.documents().positions(run[run.len() - 1])?;
            let free_from = spans.last().map_or(0, |span: &Range<u64>| span.end);
            lzindex_succinct::ensure(
                free_from <= first.start && first.start <= last.end,
                "documents overlap",
            )?;
            spans.push(first.start..last.end + 1);
        }
        Ok(spans)
    }
}

impl Names for Store<'_> {
    type Error = Error;

    fn numbers(&self) -> impl Iterator<Item = usize> {
        0..self.documents().len()
    }

    fn find(&self, name: &[u8]) -> Result<Option<usize>> {
        self.documents().find(name)
    }

    fn name(&self, document: usize) -> Result<Vec<u8>> {
        let (documents, entry) = self.documents().entry(document);
        Ok(documents.table.name(entry)?)
    }

    fn files(&self, document: usize) -> Result<Vec<Vec<u8>>> {
        let (documents, entry) = self.documents().entry(document);
        Ok(documents.origin_at(entry)?.files())
    }

    fn for_each_name(&self, mut visit: impl FnMut(usize, &[u8])) -> Result<()> {
        for shard in &self.shards {
            shard.documents.for_each_name(|number, name| visit(shard.first_document + number, name))?;
        }
        Ok(())
    }

    fn for_each_record_file(&self, mut visit: impl FnMut(Range<usize>, Vec<Vec<u8>>)) -> Result<()> {
        for shard in &self.shards {
            let first = shard.first_document;
            shard.documents.for_each_record_file(|numbers, origin| {
                visit(first + numbers.start..first + numbers.end, origin.files())
            })?;
        }
        Ok(())
    }
}
