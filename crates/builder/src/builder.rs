use std::collections::HashSet;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lzindex_atomic::{Lock, Output};
use lzindex_common::Draining;
use lzindex_format::{DescriptionId, DocumentRecord, NO_STAMP, Origin};
use lzindex_names::{Selection, path_key};
use xxhash_rust::xxh3::Xxh3Default;

use crate::assembly::assemble;
use crate::copies::OldIndex;
use crate::destination::Destination;
use crate::documents::{Documents, Slot, Source, check_name};
use crate::identity::{disk_file_of, is_piped_record};
use crate::recipes::Recipes;
use crate::sealing::seal;
use crate::settings::Settings;
use crate::stored::StoredIndex;
use crate::text::{Failure, TextWriter};
use crate::{Error, Result, Summary};

/// How many merged indexes stay mapped until the end. Linux allows a process 65,530 mappings by default.
const MAX_KEPT_MAPPED: usize = 16_384;
/// So many take far less than [`SLACK`](crate::memory::SLACK).
const DOCUMENTS_PER_MEMORY_CHECK: usize = 4096;

/// An index being written. Dropping it unfinished changes nothing on disk.
///
/// It holds a lock on the index that it will replace. Another builder for that path waits for it, in
/// this process too. Readers never wait.
pub struct Builder {
    pub(crate) path: PathBuf,
    lock: Option<Lock>,
    pub(crate) settings: Settings,
    pub(crate) text: Destination,
    stored: Vec<StoredIndex>,
    /// Where the text of the first of those ends, if the new text continues it.
    continued_to: Option<u64>,
    pub(crate) documents: Documents,
    pub(crate) recipes: Recipes,
    /// The hashes of the notes that have been given, in increasing order.
    pub(crate) notes: Vec<u64>,
    /// The keys of the files whose documents were removed by name.
    removed_files: HashSet<Vec<u8>>,
    pub(crate) summary: Summary,
    /// False while the file at the path already is what would be written.
    pub(crate) changed: bool,
    /// Whether finishing with no documents would wipe out an index, without leave to do so.
    pub(crate) guards_old_index: bool,
    /// The keys of the known files of records that were read again. Their old records may all be gone.
    pub(crate) reread_record_files: Vec<Vec<u8>>,
    /// From a call that cannot return an error itself.
    pub(crate) refusal: Option<Error>,
}

impl Builder {
    pub(crate) fn new(path: &Path, lock: Option<Lock>, settings: Settings) -> Result<Self> {
        let text = Output::create(path).and_then(|output| TextWriter::new(settings.clone(), output, path));
        let text = text.map_err(|error| Error::write(path, error))?;
        Ok(Self::with_text(path, lock, settings, Destination::Written(Box::new(text))))
    }

    pub(crate) fn with_text(path: &Path, lock: Option<Lock>, settings: Settings, text: Destination) -> Self {
        Builder {
            path: path.into(),
            lock,
            settings,
            text,
            stored: Vec::new(),
            continued_to: None,
            documents: Documents::default(),
            recipes: Recipes::new(path),
            notes: Vec::new(),
            removed_files: HashSet::new(),
            summary: Summary::default(),
            changed: true,
            guards_old_index: false,
            reread_record_files: Vec::new(),
            refusal: None,
        }
    }

    /// Adds a document with everything that `content` yields. It replaces one of the same name from an
    /// existing index. If reading fails, the document is left out and the builder can go on.
    pub fn add_document(&mut self, name: impl AsRef<[u8]>, mut content: impl Read) -> Result<()> {
        let name = name.as_ref();
        if self.documents.get(name).is_some_and(|(_, entry)| entry.is_read) {
            return Err(Error::DuplicateName { name: name.into(), record: None });
        }
        let record = self.store_text(name.into(), Arc::default(), DescriptionId::default(), &mut content)?;
        self.insert(record, Source::New)
    }

    /// Appends a document's text. No answer includes it until its record is [inserted](Self::insert).
    pub(crate) fn store_text(
        &mut self,
        name: Vec<u8>,
        origin: Arc<Origin>,
        description: DescriptionId,
        content: &mut dyn Read,
    ) -> Result<DocumentRecord> {
        check_name(&name)?;
        let start = self.text.position();
        let mut len = 0;
        let mut first_nul = None;
        let mut hasher = Xxh3Default::new();
        let appended = self.text.append(content, &mut |bytes| {
            first_nul = first_nul.or_else(|| memchr::memchr(0, bytes).map(|at| len + at as u64));
            len += bytes.len() as u64;
            hasher.update(bytes);
        });
        match self.text.separate().map_err(Failure::Write).and(appended) {
            Err(Failure::Read(source)) => Err(Error::read(name, &origin, source)),
            Err(Failure::Write(source)) => Err(Error::write(&self.path, source)),
            Ok(()) => Ok(DocumentRecord {
                name,
                positions: start..start + len,
                checksum: hasher.digest(),
                first_nul,
                origin,
                description,
                stamp: NO_STAMP,
            }),
        }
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
    /// out of every answer, until no other document needs its segment or the index is compacted.
    pub fn remove(&mut self, name: impl AsRef<[u8]>) -> bool {
        let slot = self.documents.get(name.as_ref()).map(|(slot, _)| slot);
        self.remove_by_name(slot.as_slice()) > 0
    }

    /// Removes the documents of `selection`, and says how many they were. After an error none is removed.
    pub fn remove_selected(&mut self, selection: &Selection) -> Result<u64> {
        let slots = lzindex_names::select(selection, &self.documents)?;
        Ok(self.remove_by_name(&slots))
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
            if self.documents.remove(slot).is_some() {
                removed += 1;
            }
        }
        self.summary.removed += removed;
        self.changed |= removed > 0;
        removed
    }

    /// Makes the text of an existing index available to documents from the source that is returned.
    pub(crate) fn take_in(&mut self, mut stored: StoredIndex) -> Source {
        if self.stored.is_empty() && self.text.position() == 0 {
            self.settings.inherit(stored.manifest.options);
            if let Destination::Written(writer) = &mut self.text {
                writer.set_settings(self.settings.clone());
            }
        }
        if self.stored.len() >= MAX_KEPT_MAPPED {
            stored.unmap();
        }
        self.stored.push(stored);
        self.guards_old_index = false;
        Source::Index(self.stored.len() as u32 - 1)
    }

    /// Takes in the index that is being updated, with its documents.
    pub(crate) fn continue_from_own_path(&mut self) -> Result<()> {
        let (mut stored, records) =
            StoredIndex::open(&self.path, &self.settings, &mut self.documents.descriptions)?;
        self.changed = self.settings.parity.is_some_and(|parity| parity != stored.parity());
        self.recipes.list = std::mem::take(&mut stored.recipes);
        self.notes = std::mem::take(&mut stored.notes);
        let old_index = OldIndex {
            path: stored.path.clone(),
            catalog_checksum: stored.header.catalog_checksum,
            documents: records.iter().map(|record| record.positions.clone()).collect(),
        };
        let segments = stored.segments.clone();
        let copies = std::mem::take(&mut stored.copies);
        let source = self.take_in(stored);
        self.continued_to = Some(copies.end().start);
        if let Destination::Written(writer) = &mut self.text {
            writer.continue_from(old_index, segments, copies);
        }
        for record in Draining::new(records) {
            self.documents.insert(record, source)?;
        }
        Ok(())
    }

    /// Writes the rest of the file, syncs it, and renames it into place.
    pub fn finish(self) -> Result<Summary> {
        let Builder {
            path,
            lock: held,
            settings,
            text,
            stored,
            continued_to,
            documents,
            mut recipes,
            notes,
            removed_files,
            summary,
            changed,
            refusal,
            ..
        } = self;
        if let Some(refusal) = refusal {
            return Err(refusal);
        }
        if !changed && let [only] = &stored[..] {
            return Ok(Summary {
                documents: documents.len() as u64,
                text_bytes: only.manifest.text_bytes,
                index_bytes: only.file_len(),
                ..summary
            });
        }

        let failed = |error: io::Error| Error::write(&path, error);
        let written = text.finish().map_err(failed)?;
        let summary = Summary { old_damage: written.old_damage, ..summary };
        settings.ensure_memory_for(documents.len(), &path)?;
        let (entries, descriptions) = documents.into_entries();
        recipes
            .forget_emptied(&removed_files, entries.iter().filter_map(|entry| disk_file_of(&entry.record)));
        let assembly = assemble(&path, written, stored, continued_to, entries)?;
        let documents = assembly.layout.documents().len() as u64;
        let text_bytes = assembly.layout.text_bytes();
        let (output, header) = seal(assembly, &descriptions, &recipes.list, &notes, &settings, &path)?;
        // An index may have appeared at the path meanwhile, and an update of it must not undo this one.
        let _lock = if held.is_some() { held } else { settings.lock(&path).map_err(failed)? };
        let caveats =
            settings.check_wanted().and_then(|()| output.commit(&header.encode())).map_err(failed)?;
        Ok(Summary { documents, text_bytes, index_bytes: header.file_len, caveats, ..summary })
    }
}
