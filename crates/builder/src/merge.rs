//! Taking in the documents of another index.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use lzindex_format::{DocumentRecord, Entry, EntryKind, Origin, StoredOptions, read_notes, read_recipes};
use lzindex_names::path_key;

use crate::documents::{Documents, Source};
use crate::identity::{file_of, is_record, record_file};
use crate::opened::OpenIndex;
use crate::stored::{StoredFile, StoredIndex};
use crate::tree::Entries;
use crate::{Builder, Error, Result};

/// How many merged indexes stay mapped until the end. Linux allows a process 65,530 mappings by default.
const MAX_KEPT_MAPPED: usize = 16_384;

/// What [`Builder::merge`] does with another version of a document, or of a file of records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnConflict {
    /// Fail with [`Error::Conflict`].
    Fail,
    /// Keep the one that is being merged in, as [`Builder::add_paths`] would.
    Replace,
}

impl Builder {
    /// Takes in the documents of the index at `path`, by copying its segments. Of two documents with
    /// the same name and text, the first is kept. Merged documents come before all added ones.
    pub fn merge(&mut self, path: impl AsRef<Path>, on_conflict: OnConflict) -> Result<()> {
        let path = path.as_ref();
        let index = OpenIndex::open(path)?;
        self.settings.ensure_memory_for(index.documents(), path)?;
        let mut records = index.records(0..index.layers().len(), &mut self.documents.descriptions)?;
        let recipes = read_recipes(&index.top().block).map_err(index.failed())?;
        let notes = read_notes(&index.top().block).map_err(index.failed())?;
        let (segments, copies) = index.text_from(0)?;
        let tree = Entries::of(&index)?.tree;
        self.fetch_all()?;
        let is_other_link = |entry: &&Entry| {
            let known = self.entries.tree.get(&entry.name).filter(|known| known.kind == EntryKind::Symlink);
            entry.kind == EntryKind::Symlink && known.is_some_and(|known| known.target != entry.target)
        };
        if let Some(link) = tree.values().find(is_other_link).filter(|_| on_conflict == OnConflict::Fail) {
            return Err(Error::Conflict { path: path.into(), name: link.name.clone() });
        }
        respell(&self.documents, &mut records);
        self.documents.start_update();
        for record in &records {
            if let Some((slot, _)) = self.documents.get(&record.name) {
                self.documents.mark_offered(slot);
            }
        }
        let files: BTreeSet<_> = records.iter().filter_map(|record| record_file(&record.origin)).collect();
        if on_conflict == OnConflict::Replace {
            let mut dropped = Vec::new();
            for file in records.iter().filter_map(file_of).collect::<BTreeSet<_>>() {
                let whole =
                    self.documents.whole_file(file).filter(|(_, whole)| !self.documents.is_offered(whole));
                dropped.extend(self.documents.dropped_from(file).chain(whole).map(|(slot, _)| slot));
            }
            self.remove_slots(dropped);
        } else if let Some(name) = first_conflict(&self.documents, &records, &files) {
            return Err(Error::Conflict { path: path.into(), name: name.into() });
        }

        self.recipes.merge(path, &recipes);
        self.remember_notes(self.notes.iter().copied().collect(), &notes);
        let source =
            self.take_in(StoredIndex { file: StoredFile::of(&index), segments, copies }, index.options());
        self.changed = true;
        if on_conflict == OnConflict::Replace && !self.entries.tree.is_empty() {
            for record in records.iter().filter(|record| !is_record(&record.origin)) {
                self.entries.remove(&path_key(&record.name));
            }
        }
        for entry in tree.into_values() {
            if on_conflict == OnConflict::Replace || !self.entries.tree.contains_key(&entry.name) {
                self.entries.insert(entry);
            }
        }
        for record in records {
            let known = self.documents.get(&record.name);
            match known.filter(|(_, known)| known.record.has_text(record.text_len(), record.checksum)) {
                Some((slot, _)) if on_conflict == OnConflict::Replace => {
                    self.keep_text(slot, record.origin, record.description);
                    self.documents.set_stamp(slot, record.stamp);
                }
                Some(_) => self.summary.unchanged += 1,
                None => self.insert(record, source)?,
            }
        }
        Ok(())
    }

    /// Makes the text of an index, which has these `options`, available to documents from the source that is returned.
    fn take_in(&mut self, mut stored: StoredIndex, options: StoredOptions) -> Source {
        if self.merged.is_empty() && self.text.position() == 0 {
            self.settings.inherit(options);
            self.text.set_settings(&self.settings);
        }
        if self.merged.len() >= MAX_KEPT_MAPPED {
            stored.file.unmap();
        }
        self.merged.push(stored);
        self.guards_old_index = false;
        Source::Merged(self.merged.len() as u32 - 1)
    }
}

/// The name of a document or a file that taking `records` as the newer version would cost some text.
fn first_conflict<'a>(
    documents: &Documents,
    records: &'a [DocumentRecord],
    files: &BTreeSet<&'a [u8]>,
) -> Option<&'a [u8]> {
    for record in records {
        let known = documents.get(&record.name);
        if known.is_some_and(|(_, known)| !known.record.has_text(record.text_len(), record.checksum)) {
            return Some(&record.name);
        }
    }
    // Files that share a path but no record, such as each sample's `reads.fa`, can both be kept.
    let shares_a_record = |file| documents.records_of(file).any(|(_, entry)| documents.is_offered(entry));
    files.iter().copied().find(|file| shares_a_record(file) && documents.dropped_from(file).next().is_some())
}

/// Gives the files of `records` the spellings that `documents` know them by.
fn respell(documents: &Documents, records: &mut [DocumentRecord]) {
    let mut spellings = BTreeMap::new();
    for file in records.iter().filter_map(file_of) {
        if !spellings.contains_key(file)
            && let Some(known) = documents.other_spelling(file)
        {
            spellings.insert(file.to_vec(), known);
        }
    }
    if spellings.is_empty() {
        return;
    }
    // An index may hold both `a` and `./a`. They must not end up with one name.
    let mut in_use: BTreeSet<&[u8]> = records.iter().filter_map(file_of).collect();
    spellings.retain(|_, known| in_use.insert(known));

    let mut last_origin = Arc::new(Origin::default());
    for record in records {
        let Some((old, &new)) = file_of(record).and_then(|file| spellings.get_key_value(file)) else {
            continue;
        };
        let Some((format, _)) = record.origin.record_of else {
            record.name = new.into();
            continue;
        };
        if let Some(rest) =
            record.name.strip_prefix(&old[..]).filter(|rest| matches!(rest, [b':' | b'/', ..]))
        {
            record.name = [new, rest].concat();
        }
        let mut origin = Origin::clone(&record.origin);
        origin.record_of = Some((format, new.into()));
        for member in &mut origin.members {
            if let Some(rest) = member.strip_prefix(&old[..]) {
                *member = [new, rest].concat();
            }
        }
        if origin != *last_origin {
            last_origin = Arc::new(origin);
        }
        record.origin = last_origin.clone();
    }
}
