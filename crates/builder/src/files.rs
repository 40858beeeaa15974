//! Documents from files and folders.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::AtomicU64;

use lzindex_atomic::is_foreign;
use lzindex_format::{DocumentRecord, MAGIC, Origin};
use lzindex_input::{InputDocument, InputFile, InputOptions, Note, list_files, read_file};
use xxhash_rust::xxh3::Xxh3Default;

use crate::{Builder, Error, Result};

/// A known document up to this size is held while it is compared. A larger one that has changed is
/// read a second time.
const HELD_BYTES: u64 = 8 << 20;

impl Builder {
    /// Adds the files at `paths`, walking folders; `-` is standard input. `note` hears of whatever is
    /// left out or stored in another form.
    ///
    /// A file that the index already has is read and compared, and indexed again only if its text has
    /// changed. Its old version then goes, with any records that the file no longer holds.
    pub fn add_paths(
        &mut self,
        paths: impl IntoIterator<Item: AsRef<Path>>,
        options: &InputOptions,
        mut note: impl FnMut(Note),
    ) -> Result<()> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        if paths.iter().any(|path| is_only_copy(path, &self.path)) {
            return Err(Error::InputIsOutput { path: self.path.clone() });
        }
        let mut files = list_files(&paths, options, &self.path, &mut note)?;
        if files.is_empty() && self.guards_old_index && self.summary.added == 0 {
            return Err(Error::WouldEmpty { path: self.path.clone() });
        }
        // `./a` is a new version of `a`, not another file.
        let mut known: Vec<&OsStr> =
            self.roster.entries().filter_map(|entry| Some(file_of(&entry.record)?.as_os_str())).collect();
        known.dedup();
        let spellings: HashMap<_, _> =
            known.into_iter().map(|path| (without_dots(path.as_ref()), path)).collect();
        for file in files.iter_mut().filter(|file| file.len.is_some()) {
            spellings.get(&without_dots(&file.path)).into_iter().for_each(|known| file.path = known.into());
        }
        files.iter().for_each(|file| self.settings.progress.announce(file.len));
        let mut record_files = HashSet::new();
        for file in &files {
            if self.add_file(file, options, &mut note)? {
                record_files.insert(file.path.as_os_str().as_bytes());
            }
            self.summary.files += 1;
        }
        let stale = self.roster.remove_where(|entry| {
            !entry.seen && record_file(&entry.record.origin).is_some_and(|path| record_files.contains(path))
        });
        self.count_removed(stale);
        Ok(())
    }

    /// Removes the documents that came from files at or under `paths` which no longer exist.
    pub fn prune(&mut self, paths: impl IntoIterator<Item: AsRef<Path>>) {
        let roots: Vec<_> = paths.into_iter().map(|path| without_dots(path.as_ref())).collect();
        let mut gone = HashMap::new();
        let pruned = self.roster.remove_where(|entry| {
            file_of(&entry.record).filter(|_| !entry.seen).is_some_and(|path| {
                let is_gone = || roots.iter().any(|root| is_under(path, root)) && is_missing(path);
                *gone.entry(path.to_owned()).or_insert_with(is_gone)
            })
        });
        self.count_removed(pruned);
    }

    /// Returns whether the file was read as records.
    fn add_file(
        &mut self,
        file: &InputFile,
        options: &InputOptions,
        note: &mut dyn FnMut(Note),
    ) -> Result<bool> {
        let (progress, mut as_records, mut changed) = (self.settings.progress.clone(), true, HashSet::new());
        read_file(file, options, &progress.input_read, note, &mut |document| {
            as_records &= document.origin.record_of.is_some();
            changed.extend(self.add_if_changed(document, file)?);
            Ok::<_, Error>(())
        })?;
        if !changed.is_empty() {
            read_file(file, options, &AtomicU64::new(0), &mut |_| (), &mut |document| match changed
                .remove(&document.name)
            {
                true => self.add(document.name, document.origin, document.text),
                false => Ok(()),
            })?;
        }
        Ok(as_records)
    }

    /// Returns the document's name if it has changed and has to be read again.
    fn add_if_changed(&mut self, document: InputDocument, file: &InputFile) -> Result<Option<Vec<u8>>> {
        let InputDocument { name, origin, line, text } = document;
        let Some(known) = self.roster.get(&name) else { return self.add(name, origin, text).map(|()| None) };
        if known.seen || record_file(&known.record.origin) != record_file(&origin) {
            return Err(Error::DuplicateName { name, record: line.map(|line| (file.path.clone(), line)) });
        } else if file.len.is_none() {
            // A pipe cannot be read twice.
            return self.add(name, origin, text).map(|()| None);
        }

        let (mut held, mut hasher) = (Vec::new(), Hasher(Xxh3Default::new()));
        let read = text.take(HELD_BYTES).read_to_end(&mut held);
        let len = read.and_then(|_| io::copy(&mut (&held[..]).chain(text), &mut hasher));
        let len = len.map_err(|error| Error::read(name.clone(), &origin, error))?;
        known.seen = true;
        if known.record.has_text(len, hasher.0.digest()) {
            self.changed |= known.record.origin != origin;
            known.record.origin = origin;
            self.summary.unchanged += 1;
            Ok(None)
        } else if len <= HELD_BYTES {
            self.add(name, origin, &mut &held[..]).map(|()| None)
        } else {
            Ok(Some(name))
        }
    }
}

/// Whether `input` is the file at `output`, and no index. The build would leave it out and then replace it.
fn is_only_copy(input: &Path, output: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    identity(input).is_some_and(|input| Some(input) == identity(output))
        && File::open(output).and_then(|file| is_foreign(&file, &MAGIC)).unwrap_or(true)
}

struct Hasher(Xxh3Default);

impl Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) fn record_file(origin: &Origin) -> Option<&[u8]> {
    origin.record_of.as_ref().map(|(_, path)| &path[..])
}

/// The file that a document was read from. What has no time came from a pipe or a program.
fn file_of(record: &DocumentRecord) -> Option<&Path> {
    record
        .origin
        .modified
        .map(|_| Path::new(OsStr::from_bytes(record_file(&record.origin).unwrap_or(&record.name))))
}

fn without_dots(path: &Path) -> PathBuf {
    path.components().filter(|component| *component != Component::CurDir).collect()
}

fn is_under(path: &Path, root: &Path) -> bool {
    let is_plain = |rest: &Path| rest.components().all(|component| matches!(component, Component::Normal(_)));
    without_dots(path).strip_prefix(root).is_ok_and(is_plain)
}

/// Only certain absence counts: a file that cannot be examined may well be there.
fn is_missing(path: &Path) -> bool {
    path.symlink_metadata()
        .is_err_and(|e| matches!(e.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory))
}
