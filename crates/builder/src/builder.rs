use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lzindex_atomic::{Caveats, Output, lock};
use lzindex_format::limits::MAX_NAME_LEN;
use lzindex_format::{DocumentRecord, Header, Layout, Origin};
use xxhash_rust::xxh3::Xxh3Default;

use crate::options::Settings;
use crate::roster::{Roster, Source};
use crate::stored::StoredIndex;
use crate::text::{Failure, TextWriter};
use crate::{Error, Result};

/// An index being written. Dropping it unfinished changes nothing on disk.
///
/// It holds a lock on the index that it will replace. Another builder for that path waits for it, in
/// this process too. Readers never wait.
pub struct Builder {
    pub(crate) path: PathBuf,
    lock: Option<File>,
    pub(crate) settings: Settings,
    pub(crate) text: TextWriter,
    stored: Vec<StoredIndex>,
    pub(crate) roster: Roster,
    pub(crate) summary: Summary,
    /// False while the file at the path already is what would be written.
    pub(crate) changed: bool,
    /// Whether finishing with no documents would wipe out an index, without leave to do so.
    pub(crate) guards_old_index: bool,
}

/// What a finished index holds, and what was done to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of documents.
    pub documents: u64,
    /// The sum of their lengths.
    pub text_bytes: u64,
    /// The length of the file.
    pub index_bytes: u64,
    /// The input files that were read.
    pub files: u64,
    /// Documents with a new name.
    pub added: u64,
    /// Documents that took the place of an older version.
    pub replaced: u64,
    /// Documents that the index already had, with the same text.
    pub unchanged: u64,
    /// Documents that were removed.
    pub removed: u64,
    caveats: Caveats,
}

impl Summary {
    /// What fell short although the file is whole and in place, such as an owner that could not be
    /// kept. Each is a sentence to show after the file's name.
    pub fn warnings(&self) -> Vec<String> {
        self.caveats.describe()
    }
}

/// What [`Builder::merge`] does with a document whose name is taken by one with other text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnConflict {
    /// Fail with [`Error::Conflict`].
    Fail,
    /// Keep the one that is being merged in.
    Replace,
}

impl Builder {
    pub(crate) fn new(path: &Path, lock: Option<File>, settings: Settings) -> Result<Self> {
        let text = Output::create(path).and_then(|output| TextWriter::new(settings.clone(), output));
        let (text, roster) = (text.map_err(|error| Error::write(path, error))?, Roster::default());
        let summary = Summary::default();
        Ok(Builder {
            path: path.into(),
            lock,
            settings,
            text,
            stored: Vec::new(),
            roster,
            summary,
            changed: true,
            guards_old_index: false,
        })
    }

    /// Adds a document with everything that `content` yields. It replaces one of the same name from an
    /// existing index. If reading fails, the document is left out and the builder can go on.
    pub fn add_document(&mut self, name: impl AsRef<[u8]>, mut content: impl Read) -> Result<()> {
        let name = name.as_ref();
        if self.roster.get(name).is_some_and(|entry| entry.seen) {
            return Err(Error::DuplicateName { name: name.into(), record: None });
        }
        self.add(name.into(), Arc::default(), &mut content)
    }

    pub(crate) fn add(&mut self, name: Vec<u8>, origin: Arc<Origin>, content: &mut dyn Read) -> Result<()> {
        if !(1..=MAX_NAME_LEN).contains(&name.len()) {
            return Err(Error::NameLength { len: name.len() });
        }
        let (start, mut len, mut first_nul, mut hasher) = (self.text.position(), 0, None, Xxh3Default::new());
        let appended = self.text.append(content, &mut |bytes| {
            first_nul = first_nul.or_else(|| memchr::memchr(0, bytes).map(|at| len + at as u64));
            len += bytes.len() as u64;
            hasher.update(bytes);
        });
        self.changed = true;
        match self.text.separate().map_err(Failure::Write).and(appended) {
            Err(Failure::Read(source)) => return Err(Error::read(name, &origin, source)),
            Err(Failure::Write(source)) => return Err(Error::write(&self.path, source)),
            Ok(()) => {}
        }
        let record = DocumentRecord {
            name,
            positions: start..start + len,
            checksum: hasher.digest(),
            first_nul,
            origin,
        };
        let replaces = self.roster.insert(record, Source::New)?;
        *if replaces { &mut self.summary.replaced } else { &mut self.summary.added } += 1;
        Ok(())
    }

    /// Removes the document called `name`, and says whether there was one. Its text stays in the file,
    /// out of every answer, until its whole segment is removed or the index is compacted.
    pub fn remove(&mut self, name: impl AsRef<[u8]>) -> bool {
        let found = self.roster.remove(name.as_ref()).is_some();
        self.count_removed(found.into());
        found
    }

    pub(crate) fn count_removed(&mut self, documents: u64) {
        self.summary.removed += documents;
        self.changed |= documents > 0;
    }

    /// Takes in the documents of the index at `path`, by copying its segments. Of two documents with
    /// the same name and text, the first is kept. Merged documents come before all added ones.
    pub fn merge(&mut self, path: impl AsRef<Path>, on_conflict: OnConflict) -> Result<()> {
        let (stored, mut records) = StoredIndex::open(path.as_ref())?;
        let (total, mut conflicts) = (records.len(), Vec::new());
        records.retain(|record| match self.roster.get(&record.name) {
            Some(entry) if entry.record.has_text(record.text_len(), record.checksum) => false,
            Some(_) => {
                conflicts.push(record.name.clone());
                true
            }
            None => true,
        });
        if let (OnConflict::Fail, Some(name)) = (on_conflict, conflicts.first()) {
            return Err(Error::Conflict { path: path.as_ref().into(), name: name.clone() });
        }
        self.summary.unchanged += (total - records.len()) as u64;
        self.summary.replaced += conflicts.len() as u64;
        self.summary.added += (records.len() - conflicts.len()) as u64;
        self.changed = true;
        self.take_in(stored, records)
    }

    pub(crate) fn take_in(&mut self, stored: StoredIndex, records: Vec<DocumentRecord>) -> Result<()> {
        let source = Source::Index(self.stored.len() as u32);
        if self.stored.is_empty() && self.text.position() == 0 {
            self.settings.inherit(&stored.manifest);
            self.text.settings = self.settings.clone();
        }
        self.stored.push(stored);
        self.guards_old_index = false;
        records.into_iter().try_for_each(|record| self.roster.insert(record, source).map(drop))
    }

    /// Writes the rest of the file, syncs it, and renames it into place.
    pub fn finish(self) -> Result<Summary> {
        let Builder { path, lock: held, settings, text, stored, roster, summary, changed, .. } = self;
        let failed = |error: io::Error| Error::write(&path, error);
        let mut entries = roster.into_entries().into_iter().peekable();
        if let (false, [only]) = (changed, &stored[..]) {
            let (documents, text_bytes) = (entries.len() as u64, only.manifest.text_bytes);
            return Ok(Summary { documents, text_bytes, index_bytes: only.file_len(), ..summary });
        }

        let (mut output, new_segments) = text.finish().map_err(failed)?;
        let mut layout = Layout::default();
        for (stored, number) in stored.iter().zip(0..) {
            let documents =
                std::iter::from_fn(|| entries.next_if(|entry| entry.source == Source::Index(number)));
            layout.append(&stored.segments, documents.map(|entry| entry.record), |segment, needed| {
                let offset = needed.then_some(output.position());
                if needed {
                    output.write_all(stored.block(segment)?).map_err(failed)?;
                }
                Ok::<_, Error>(offset)
            })?;
        }
        layout.append(&new_segments, entries.map(|entry| entry.record), |segment, _| {
            Ok::<_, Error>(Some(segment.offset))
        })?;

        let (catalog_offset, catalog) =
            (output.position(), layout.catalog(settings.profile(), settings.segment_size() as u64));
        let catalog_checksum = catalog.write_to(&mut output).map_err(failed)?;
        let header = Header { file_len: output.position(), catalog_offset, catalog_checksum };
        // An index may have appeared at the path meanwhile, and an update of it must not undo this one.
        let _lock = if held.is_some() { held } else { lock(&path).map_err(failed)? };
        let caveats =
            settings.check_wanted().and_then(|()| output.commit(&header.encode())).map_err(failed)?;
        Ok(Summary {
            documents: layout.documents(),
            text_bytes: layout.text_bytes(),
            index_bytes: header.file_len,
            caveats,
            ..summary
        })
    }
}
