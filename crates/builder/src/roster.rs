//! The documents of an index being written, by name.

use std::hash::{BuildHasher, RandomState};

use hashbrown::HashTable;
use lzindex_format::DocumentRecord;
use lzindex_format::limits::MAX_DOCUMENTS;

use crate::{Error, Result};

/// Whose text a document's positions refer to. Documents end up in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Source {
    /// The index that was taken in after so many others.
    Index(u32),
    New,
}

pub(crate) struct Entry {
    pub(crate) record: DocumentRecord,
    pub(crate) source: Source,
    /// Whether the input has shown this document. It may not do so twice.
    pub(crate) seen: bool,
}

#[derive(Default)]
pub(crate) struct Roster {
    /// `None` where a document was removed.
    entries: Vec<Option<Entry>>,
    by_name: HashTable<usize>,
    hasher: RandomState,
}

fn has_name(entry: &Option<Entry>, name: &[u8]) -> bool {
    entry.as_ref().is_some_and(|entry| entry.record.name == name)
}

impl Roster {
    pub(crate) fn get(&mut self, name: &[u8]) -> Option<&mut Entry> {
        let &place =
            self.by_name.find(self.hasher.hash_one(name), |&place| has_name(&self.entries[place], name))?;
        self.entries[place].as_mut()
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().flatten()
    }

    pub(crate) fn remove(&mut self, name: &[u8]) -> Option<Entry> {
        let found = self
            .by_name
            .find_entry(self.hasher.hash_one(name), |&place| has_name(&self.entries[place], name));
        self.entries[found.ok()?.remove().0].take()
    }

    /// Removes the documents that `unwanted` picks, and says how many they were.
    pub(crate) fn remove_where(&mut self, mut unwanted: impl FnMut(&Entry) -> bool) -> u64 {
        let removed =
            self.entries.iter_mut().filter_map(|slot| slot.take_if(|entry| unwanted(entry))).count();
        self.by_name.retain(|&mut place| self.entries[place].is_some());
        removed as u64
    }

    /// Adds a document, and says whether it replaces one of the same name.
    pub(crate) fn insert(&mut self, record: DocumentRecord, source: Source) -> Result<bool> {
        let replaces = self.remove(&record.name).is_some();
        if self.by_name.len() == MAX_DOCUMENTS {
            return Err(Error::TooManyDocuments);
        }
        self.entries.push(Some(Entry { record, source, seen: source == Source::New }));
        let hash = |&place: &usize| {
            self.entries[place].as_ref().map_or(0, |e| self.hasher.hash_one(&e.record.name[..]))
        };
        let place = self.entries.len() - 1;
        self.by_name.insert_unique(hash(&place), place, hash);
        Ok(replaces)
    }

    /// The documents, in their order in the finished index.
    pub(crate) fn into_entries(self) -> Vec<Entry> {
        let mut entries: Vec<_> = self.entries.into_iter().flatten().collect();
        if !entries.is_sorted_by_key(|entry| entry.source) {
            entries.sort_by_key(|entry| entry.source);
        }
        entries
    }
}
