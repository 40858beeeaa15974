//! The documents of an index being written, by name and by file.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashTable};
use lzindex_common::Draining;
use lzindex_format::limits::{MAX_DOCUMENTS, MAX_NAME_LEN};
use lzindex_format::{DescriptionId, Descriptions, DocumentRecord, Origin};
use lzindex_names::{Names, path_key};

use crate::identity::{disk_file_of, record_file};
use crate::rests::Rests;
use crate::{Error, Result};

/// Whose text a document's positions refer to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Source {
    /// The index that is being updated.
    Updated,
    /// The index that was merged after so many others.
    Merged(u32),
    New,
}

/// How far a record differs from the one that its index has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Edit {
    None,
    /// Only in what an [`Amendment`](lzindex_format::Amendment) can say.
    Amended,
    /// It has to be written again.
    Anew,
}

pub(crate) struct Entry {
    pub(crate) record: DocumentRecord,
    pub(crate) source: Source,
    pub(crate) edit: Edit,
    /// Whether input has given this document. It may not do so twice.
    pub(crate) is_read: bool,
    /// Whether an existing index had this document from a file, in this version or another.
    pub(crate) was_on_disk: bool,
    /// The last batch that offered it: see [`Documents::start_batch`].
    last_offered: u32,
}

impl Entry {
    /// Documents end up in this order.
    pub(crate) fn place(&self) -> (Source, u64) {
        (self.source, self.record.positions.start)
    }

    /// Notes a new origin or stamp. The records of a file share theirs, so they are not amended one by one.
    fn note_amendment(&mut self) {
        let edit = if self.record.origin.record_of.is_some() { Edit::Anew } else { Edit::Amended };
        self.edit = self.edit.max(edit);
    }
}

/// A document's place in the table. It is not used again once the document is removed.
pub(crate) type Slot = usize;
/// There may be millions, and [`MAX_DOCUMENTS`] fits.
type ShortSlot = u32;

#[derive(Default)]
pub(crate) struct Documents {
    /// `None` where a document was removed.
    entries: Vec<Option<Entry>>,
    /// Hashed by the key of the name, so that other spellings can be found too.
    by_name: HashTable<ShortSlot>,
    /// By the key of the file. A record that has moved on or been removed is still listed.
    records_by_file: HashMap<Vec<u8>, Vec<ShortSlot>>,
    /// With [`Documents::reserve`] and a quick `path_key`, it takes 17% off an idle update of the Linux tree.
    hasher: DefaultHashBuilder,
    pub(crate) descriptions: Descriptions,
    pub(crate) rests: Rests,
    /// The positions of the updated index's documents that have been removed or replaced.
    pub(crate) dropped: Vec<Range<u64>>,
    batch: u32,
    first_batch_of_update: u32,
}

pub(crate) fn check_name(name: &[u8]) -> Result<()> {
    if (1..=MAX_NAME_LEN).contains(&name.len()) { Ok(()) } else { Err(Error::NameLength { len: name.len() }) }
}

fn hash_of(hasher: &DefaultHashBuilder, name: &[u8]) -> u64 {
    hasher.hash_one(&path_key(name)[..])
}

fn hash_at(hasher: &DefaultHashBuilder, entries: &[Option<Entry>], slot: ShortSlot) -> u64 {
    entries[slot as Slot].as_ref().map_or(0, |entry| hash_of(hasher, &entry.record.name))
}

impl Documents {
    pub(crate) fn len(&self) -> usize {
        self.by_name.len()
    }

    /// Makes room for so many `more`, which spares hashing the names again as the table grows.
    pub(crate) fn reserve(&mut self, more: usize) {
        self.by_name.reserve(more, |&slot| hash_at(&self.hasher, &self.entries, slot));
    }

    /// The slot that the next document will get.
    pub(crate) fn next_slot(&self) -> Slot {
        self.entries.len()
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (Slot, &Entry)> {
        self.entries.iter().enumerate().filter_map(|(slot, entry)| Some((slot, entry.as_ref()?)))
    }

    /// The documents whose names may be spellings of the same path as `name`.
    fn candidates(&self, name: &[u8]) -> impl Iterator<Item = (Slot, &Entry)> {
        let slots = self.by_name.iter_hash(hash_of(&self.hasher, name));
        slots.filter_map(|&slot| self.entry(slot))
    }

    pub(crate) fn at(&self, slot: Slot) -> Option<&Entry> {
        self.entries[slot].as_ref()
    }

    fn entry(&self, slot: ShortSlot) -> Option<(Slot, &Entry)> {
        Some((slot as Slot, self.at(slot as Slot)?))
    }

    pub(crate) fn get(&self, name: &[u8]) -> Option<(Slot, &Entry)> {
        self.candidates(name).find(|(_, entry)| entry.record.name == name)
    }

    /// Whether input has given a document whose name has this `key`.
    pub(crate) fn has_read(&self, key: &[u8]) -> bool {
        self.candidates(key).any(|(_, entry)| entry.is_read && *path_key(&entry.record.name) == *key)
    }

    /// The records that came from `file`, under any spelling.
    pub(crate) fn records_of(&self, file: &[u8]) -> impl Iterator<Item = (Slot, &Entry)> {
        let key = path_key(file);
        let slots = self.records_by_file.get(&key[..]).into_iter().flatten();
        let entries = slots.filter_map(|&slot| self.entry(slot));
        entries.filter(move |(_, entry)| {
            record_file(&entry.record.origin).is_some_and(|path| path_key(path) == key)
        })
    }

    /// The document that is all of `file`, which is spelled as the index has it.
    pub(crate) fn whole_file(&self, file: &[u8]) -> Option<(Slot, &Entry)> {
        self.get(file).filter(|(_, entry)| entry.record.origin.record_of.is_none())
    }

    /// How the index spells the path `file`, if it knows it only in another way.
    pub(crate) fn other_spelling(&self, file: &[u8]) -> Option<&[u8]> {
        if self.whole_file(file).is_some() {
            return None;
        }
        let key = path_key(file);
        let whole_file = self.candidates(file).find(|(_, entry)| {
            entry.record.origin.record_of.is_none() && path_key(&entry.record.name) == key
        });
        let spelling = match self.records_of(file).next() {
            Some((_, entry)) => record_file(&entry.record.origin)?,
            None => &whole_file?.1.record.name,
        };
        (spelling != file).then_some(spelling)
    }

    /// Begins a call that offers documents: the reading of some paths, or the merging of one index.
    pub(crate) fn start_update(&mut self) {
        self.start_batch();
        self.first_batch_of_update = self.batch;
    }

    /// Begins the files of an update that are read with the same options.
    pub(crate) fn start_batch(&mut self) {
        self.batch += 1;
    }

    /// Whether this update has read it before, with other options.
    pub(crate) fn is_from_earlier_batch(&self, entry: &Entry) -> bool {
        entry.is_read && self.is_offered(entry) && entry.last_offered < self.batch
    }

    pub(crate) fn mark_offered(&mut self, slot: Slot) {
        if let Some(entry) = &mut self.entries[slot] {
            entry.last_offered = self.batch;
        }
    }

    pub(crate) fn is_offered(&self, entry: &Entry) -> bool {
        entry.last_offered >= self.first_batch_of_update
    }

    /// The records of `file` that this update has not offered: its new version no longer holds them.
    pub(crate) fn dropped_from(&self, file: &[u8]) -> impl Iterator<Item = (Slot, &Entry)> {
        self.records_of(file).filter(|(_, entry)| !self.is_offered(entry))
    }

    pub(crate) fn mark_read(&mut self, slot: Slot) {
        self.mark_offered(slot);
        if let Some(entry) = &mut self.entries[slot] {
            entry.is_read = true;
        }
    }

    /// Gives the document in `slot` another name. Two may share one until all of a set of renamings are done.
    pub(crate) fn rename(&mut self, slot: Slot, name: Vec<u8>) {
        let Some(mut entry) = self.take(slot) else { return };
        entry.record.name = name;
        entry.edit = Edit::Anew;
        self.entries[slot] = Some(entry);
        self.list_under_name(slot);
    }

    fn list_under_name(&mut self, slot: Slot) {
        let hash = |&slot: &ShortSlot| hash_at(&self.hasher, &self.entries, slot);
        let slot = slot as ShortSlot;
        self.by_name.insert_unique(hash(&slot), slot, hash);
    }

    /// Says whether that is a change.
    pub(crate) fn set_origin(&mut self, slot: Slot, origin: Arc<Origin>) -> bool {
        let Some(entry) = &mut self.entries[slot] else { return false };
        if entry.record.origin == origin {
            return false;
        }
        entry.note_amendment();
        let old = std::mem::replace(&mut entry.record.origin, origin.clone());
        entry.note_amendment();
        if record_file(&old) != record_file(&origin) {
            self.list_under_file(slot, &origin);
        }
        true
    }

    /// Says whether that is a change.
    pub(crate) fn set_description(&mut self, slot: Slot, description: DescriptionId) -> bool {
        let Some(entry) = &mut self.entries[slot] else { return false };
        let old = entry.record.description;
        let is_change = self.descriptions.get(old) != self.descriptions.get(description)
            || !self.rests.are_same(old.rest, description.rest, &self.descriptions.rests);
        if is_change {
            entry.record.description = description;
            entry.edit = Edit::Anew;
        }
        is_change
    }

    /// Says whether that is a change.
    pub(crate) fn set_stamp(&mut self, slot: Slot, stamp: u32) -> bool {
        let Some(entry) = &mut self.entries[slot] else { return false };
        let is_change = std::mem::replace(&mut entry.record.stamp, stamp) != stamp;
        if is_change {
            entry.note_amendment();
        }
        is_change
    }

    /// Says that the text of the document in `slot` has been continued, and is now that of `record`.
    pub(crate) fn continue_text(&mut self, slot: Slot, record: &DocumentRecord) {
        let Some(entry) = &mut self.entries[slot] else { return };
        entry.record = DocumentRecord { name: std::mem::take(&mut entry.record.name), ..record.clone() };
        entry.edit = Edit::Anew;
    }

    fn list_under_file(&mut self, slot: Slot, origin: &Origin) {
        let Some(key) = record_file(origin).map(path_key) else { return };
        match self.records_by_file.get_mut(&key[..]) {
            Some(slots) => slots.push(slot as ShortSlot),
            None => drop(self.records_by_file.insert(key.into_owned(), vec![slot as ShortSlot])),
        }
    }

    pub(crate) fn remove(&mut self, slot: Slot) -> Option<Entry> {
        let entry = self.take(slot)?;
        if entry.source == Source::Updated {
            self.dropped.push(entry.record.positions.clone());
        }
        Some(entry)
    }

    fn take(&mut self, slot: Slot) -> Option<Entry> {
        let entry = self.entries[slot].take()?;
        let hash = hash_of(&self.hasher, &entry.record.name);
        if let Ok(listed) = self.by_name.find_entry(hash, |&other| other as Slot == slot) {
            listed.remove();
        }
        Some(entry)
    }

    /// Adds a document, and says whether it replaces one of the same name.
    pub(crate) fn insert(&mut self, record: DocumentRecord, source: Source) -> Result<bool> {
        check_name(&record.name)?;
        let old_slot = self.get(&record.name).map(|(slot, _)| slot);
        let old = old_slot.and_then(|slot| self.remove(slot));
        if self.len() == MAX_DOCUMENTS || self.next_slot() > ShortSlot::MAX as Slot {
            return Err(Error::TooManyDocuments);
        }
        let was_on_disk = match source {
            Source::Updated | Source::Merged(_) => disk_file_of(&record).is_some(),
            Source::New => old.as_ref().is_some_and(|old| old.was_on_disk),
        };
        let slot = self.next_slot();
        self.list_under_file(slot, &record.origin);
        self.entries.push(Some(Entry {
            record,
            source,
            edit: Edit::None,
            is_read: source == Source::New,
            was_on_disk,
            last_offered: if source == Source::Updated { 0 } else { self.batch },
        }));
        self.list_under_name(slot);
        Ok(old.is_some())
    }

    /// The documents, in their order in the finished index.
    pub(crate) fn into_entries(self) -> (Vec<Entry>, Descriptions, Rests) {
        drop((self.by_name, self.records_by_file));
        let mut entries: Vec<_> = Draining::new(self.entries).flatten().collect();
        entries.sort_unstable_by_key(Entry::place);
        (entries, self.descriptions, self.rests)
    }
}

impl Names for Documents {
    type Error = Error;

    fn numbers(&self) -> impl Iterator<Item = usize> {
        self.entries().map(|(slot, _)| slot)
    }

    fn find(&self, name: &[u8]) -> Result<Option<usize>> {
        Ok(self.get(name).map(|(slot, _)| slot))
    }

    fn name(&self, slot: usize) -> Result<Vec<u8>> {
        Ok(self.entries[slot].as_ref().map(|entry| entry.record.name.clone()).unwrap_or_default())
    }

    fn for_each_name(&self, mut visit: impl FnMut(usize, &[u8])) -> Result<()> {
        for (slot, entry) in self.entries() {
            visit(slot, &entry.record.name);
        }
        Ok(())
    }

    fn files(&self, slot: usize) -> Result<Vec<Vec<u8>>> {
        Ok(self.entries[slot].as_ref().map(|entry| entry.record.origin.files()).unwrap_or_default())
    }

    fn for_each_record_file(&self, mut visit: impl FnMut(Range<usize>, Vec<Vec<u8>>)) -> Result<()> {
        let origin_of = |slot: usize| self.entries[slot].as_ref().map(|entry| &entry.record.origin);
        let mut start = 0;
        for end in 1..=self.entries.len() {
            if end == self.entries.len() || origin_of(end) != origin_of(start) {
                if let Some(origin) = origin_of(start).filter(|origin| origin.record_of.is_some()) {
                    visit(start..end, origin.files());
                }
                start = end;
            }
        }
        Ok(())
    }
}
