use std::cell::RefCell;
use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lzindex_atomic::Lock;
use lzindex_common::count_newlines;
use lzindex_format::{
    DescriptionId, DocumentRecord, Entry, EntryKind, NO_STAMP, Origin, Rest, read_notes, read_recipes,
};
use lzindex_names::{Named, Selection, folders_of, path_key, select_with};

use crate::destination::Destination;
use crate::documents::{Documents, Slot, Source, check_name};
use crate::fetching::Fetcher;
use crate::growth::Growths;
use crate::held::HeldText;
use crate::identity::{disk_file_of, is_piped_record, is_record};
use crate::opened::OpenIndex;
use crate::recipes::Recipes;
use crate::settings::Settings;
use crate::stored::StoredIndex;
use crate::tally::Tally;
use crate::text::{Failure, TextWriter};
use crate::tree::Entries;
use crate::{Error, Result, Summary};

/// So many take far less than [`SLACK`](crate::memory::SLACK).
const DOCUMENTS_PER_MEMORY_CHECK: usize = 4096;

/// An index being written. Dropping it unfinished changes nothing on disk.
///
/// It holds a lock on the index that it will write. Another builder for that path waits for it, in
/// this process too. Readers never wait.
pub struct Builder {
    pub(crate) path: PathBuf,
    pub(crate) lock: Option<Lock>,
    pub(crate) settings: Settings,
    pub(crate) text: Destination,
    /// In an update, the line feeds before the next position.
    pub(crate) newlines: u64,
    /// The index that is being updated.
    pub(crate) old: Option<Fetcher>,
    pub(crate) merged: Vec<StoredIndex>,
    /// Of the old index, only those that have been fetched.
    pub(crate) documents: Documents,
    pub(crate) entries: Entries,
    pub(crate) growths: Growths,
    pub(crate) recipes: Recipes,
    /// The hashes of the notes that have been given, in increasing order.
    pub(crate) notes: Vec<u64>,
    /// The keys of the files whose documents were removed by name.
    pub(crate) removed_files: HashSet<Vec<u8>>,
    pub(crate) summary: Summary,
    /// False while the file at the path already is what would be written.
    pub(crate) changed: bool,
    /// See [`Builder::reclaim`].
    pub(crate) reclaims: bool,
    /// Whether finishing with no documents would wipe out an index, without leave to do so.
    pub(crate) guards_old_index: bool,
    /// The keys of the known files of records that were read again. Their old records may all be gone.
    pub(crate) reread_record_files: Vec<Vec<u8>>,
    /// From a call that cannot return an error itself.
    pub(crate) refusal: Option<Error>,
}

impl Builder {
    pub(crate) fn new(path: &Path, lock: Option<Lock>, settings: Settings) -> Result<Self> {
        let text = TextWriter::new(settings.clone(), path).map_err(|error| Error::write(path, error))?;
        Ok(Self::with_text(path, lock, settings, Destination::Written(Box::new(text))))
    }

    /// Starts from the documents of `index`.
    pub(crate) fn continuing(index: OpenIndex, lock: Option<Lock>, mut settings: Settings) -> Result<Self> {
        let changed = settings.parity.is_some_and(|parity| parity != index.parity());
        settings.inherit(index.options());
        settings.is_update = true;
        let index = Arc::new(index);
        let text = Destination::Held(HeldText::new(index.clone(), settings.clone()).into());
        let mut builder = Builder::with_text(&index.path, lock, settings.clone(), text);
        builder.changed = changed;
        builder.newlines = index.end().newlines;
        builder.take_memories(&index)?;
        builder.entries = Entries::awaiting(index.clone());
        builder.old.insert(Fetcher::new(index, settings)).first(&mut builder.documents)?;
        Ok(builder)
    }

    /// Takes over the recipes and notes of `index`.
    pub(crate) fn take_memories(&mut self, index: &OpenIndex) -> Result<()> {
        self.recipes.list = read_recipes(&index.top().block).map_err(index.failed())?;
        self.notes = read_notes(&index.top().block).map_err(index.failed())?;
        self.settings.follows_logs = !self.recipes.of_logs().is_empty();
        self.text.set_settings(&self.settings);
        Ok(())
    }

    fn with_text(path: &Path, lock: Option<Lock>, settings: Settings, text: Destination) -> Self {
        Builder {
            path: path.into(),
            lock,
            settings,
            text,
            newlines: 0,
            old: None,
            merged: Vec::new(),
            documents: Documents::default(),
            entries: Entries::default(),
            growths: Growths::default(),
            recipes: Recipes::new(path),
            notes: Vec::new(),
            removed_files: HashSet::new(),
            summary: Summary::default(),
            changed: true,
            reclaims: false,
            guards_old_index: false,
            reread_record_files: Vec::new(),
            refusal: None,
        }
    }

    /// Adds a document with everything that `content` yields. It replaces one of the same name from an
    /// existing index. If reading fails, the document is left out and the builder can go on.
    pub fn add_document(&mut self, name: impl AsRef<[u8]>, mut content: impl Read) -> Result<()> {
        let name = name.as_ref();
        self.fetch_name(name)?;
        if self.documents.get(name).is_some_and(|(_, entry)| entry.is_read) {
            return Err(Error::DuplicateName { name: name.into(), record: None });
        }
        let record = self.store_text(name.into(), Arc::default(), &mut content)?;
        self.insert(record, Source::New)
    }

    /// Appends a document's text. No answer includes it until its record is [inserted](Self::insert).
    pub(crate) fn store_text(
        &mut self,
        name: Vec<u8>,
        origin: Arc<Origin>,
        content: &mut dyn Read,
    ) -> Result<DocumentRecord> {
        check_name(&name)?;
        let start = self.text.position();
        let mut tally = Tally::default();
        let appended = self.append_text(content, &mut tally);
        self.end_text(appended, &name, &origin)?;
        Ok(tally.record(name, start, origin, DescriptionId::default()))
    }

    /// Takes what a record has besides its text, which has been read.
    pub(crate) fn describe(
        &mut self,
        description: &[u8],
        kept: Option<&RefCell<Rest>>,
    ) -> Result<DescriptionId> {
        let Documents { descriptions, rests, .. } = &mut self.documents;
        let mut id = descriptions.add(description);
        let added = kept.map(|rest| rests.add(rest.borrow().view(), &mut descriptions.rests));
        id.rest = added.transpose().map_err(|error| Error::write(&self.path, error))?;
        Ok(id)
    }

    pub(crate) fn append_text(&mut self, content: &mut dyn Read, tally: &mut Tally) -> Result<(), Failure> {
        self.text.append(content, &mut |bytes| {
            tally.add(bytes);
            if self.old.is_some() {
                self.newlines += count_newlines(bytes);
            }
        })
    }

    /// Ends what was `appended` of the document with this `name`, even if that failed.
    pub(crate) fn end_text(
        &mut self,
        appended: Result<(), Failure>,
        name: &[u8],
        origin: &Origin,
    ) -> Result<()> {
        match self.text.separate().map_err(Failure::Write).and(appended) {
            Err(Failure::Read(source)) => Err(Error::read(name.into(), origin, source)),
            Err(Failure::Write(source)) => Err(Error::write(&self.path, source)),
            Ok(()) => Ok(()),
        }
    }

    /// Makes sure that `documents` has the old index's document with this `name`, under any spelling.
    pub(crate) fn fetch_name(&mut self, name: &[u8]) -> Result<()> {
        self.old.as_mut().map_or(Ok(()), |old| old.name(name, &mut self.documents))
    }

    /// The same for whatever came from `file`.
    pub(crate) fn fetch_file(&mut self, file: &[u8]) -> Result<()> {
        self.old.as_mut().map_or(Ok(()), |old| old.file(file, &mut self.documents))
    }

    /// The same for all its documents, folders and links.
    pub(crate) fn fetch_all(&mut self) -> Result<()> {
        self.entries.fetch()?;
        self.old.as_mut().map_or(Ok(()), |old| old.layers(0, &mut self.documents))
    }

    /// Adds a document, in place of any of the same name.
    pub(crate) fn insert(&mut self, record: DocumentRecord, source: Source) -> Result<()> {
        if (self.documents.next_slot() + 1).is_multiple_of(DOCUMENTS_PER_MEMORY_CHECK) {
            self.settings.ensure_memory_for(self.documents.next_slot(), &self.path)?;
        }
        if self.documents.insert(record, source)? {
            self.summary.replaced += 1;
        } else {
            self.summary.added += 1;
        }
        self.changed = true;
        Ok(())
    }

    /// Keeps the text of the document in `slot`, which was offered again from `origin`.
    pub(crate) fn keep_text(&mut self, slot: Slot, origin: Arc<Origin>, description: DescriptionId) {
        self.summary.unchanged += 1;
        // A record that a file holds stays that file's, so that the file can still update it.
        if is_piped_record(&origin) {
            return;
        }
        let has_new_origin = self.documents.set_origin(slot, origin);
        let has_new_description = self.documents.set_description(slot, description);
        if has_new_origin || has_new_description {
            self.documents.set_stamp(slot, NO_STAMP);
            self.changed = true;
        }
    }

    /// Removes the document called `name`, and says whether there was one. Its text stays in the file,
    /// out of every answer, until an update reclaims the room or the index is compacted.
    pub fn remove(&mut self, name: impl AsRef<[u8]>) -> bool {
        if let Err(refusal) = self.fetch_all() {
            self.refusal = Some(refusal);
        }
        let slot = self.documents.get(name.as_ref()).map(|(slot, _)| slot);
        self.remove_by_name(slot.as_slice()) > 0
    }

    /// Removes the documents of `selection`, and says how many they were. Its links go too, and its folders
    /// unless something stays in them. After an error nothing is removed.
    pub fn remove_selected(&mut self, selection: &Selection) -> Result<u64> {
        self.fetch_all()?;
        let entries: Vec<_> =
            self.entries.tree.values().filter(|entry| entry.kind != EntryKind::HardLink).cloned().collect();
        let named =
            |entry: &Entry| Named::new(&entry.name, entry.kind == EntryKind::Folder, entry.origin.files());
        let (slots, places) =
            select_with(selection, &self.documents, &Vec::from_iter(entries.iter().map(named)))?;
        let removed = self.remove_by_name(&slots);
        self.remove_entries(places.into_iter().map(|place| &entries[place].name[..]).collect());
        Ok(removed)
    }

    /// Removes the entries with these `names`, but no folder that holds what stays.
    fn remove_entries(&mut self, mut names: HashSet<&[u8]>) {
        if names.is_empty() {
            return;
        }
        let mut staying: Vec<_> =
            self.entries.tree.keys().filter(|name| !names.contains(&name[..])).cloned().collect();
        let files = self.documents.entries().filter(|(_, known)| !is_record(&known.record.origin));
        staying.extend(files.map(|(_, known)| path_key(&known.record.name).into_owned()));
        for folder in staying.iter().flat_map(|key| folders_of(key)) {
            if self.entries.tree.get(folder).is_some_and(|entry| entry.kind == EntryKind::Folder) {
                names.remove(folder);
            }
        }
        for name in names {
            self.entries.remove(name);
            self.removed_files.insert(name.into());
        }
    }

    fn remove_by_name(&mut self, slots: &[Slot]) -> u64 {
        for &slot in slots {
            if let Some(file) = self.documents.at(slot).and_then(|entry| disk_file_of(&entry.record)) {
                self.removed_files.insert(path_key(file).into_owned());
            }
        }
        self.remove_slots(slots.iter().copied())
    }

    pub(crate) fn remove_slots(&mut self, slots: impl IntoIterator<Item = Slot>) -> u64 {
        let mut removed = 0;
        for slot in slots {
            if let Some(gone) = self.documents.remove(slot) {
                self.entries.unlink(&gone.record.name);
                removed += 1;
            }
        }
        self.summary.removed += removed;
        self.changed |= removed > 0;
        removed
    }

    /// Makes [`Builder::finish`] give back the room of removed text once that is 2% of the file. That may take
    /// as long as [`compact`](crate::BuildOptions::compact), so updates otherwise wait until it is a sixth.
    pub fn reclaim(&mut self) {
        self.reclaims = true;
    }
}
