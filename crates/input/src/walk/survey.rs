//! Looking into folders, on many threads. Nothing is told or listed here, since that has to happen in order.

use std::fs::{self, DirEntry, FileType, Metadata};
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lzindex_common::{is_same_file, map_parts};
use lzindex_format::limits::FOLDER_MODE_BITS;
use lzindex_format::{Entry as TreeEntry, EntryKind, Origin};
use lzindex_names::{Globs, STDIN, Verdict, folder_key};

use super::ignore_rules::IgnoreRules;
use crate::note::Notes;
use crate::{InputError, InputFile, InputOptions, Note};

/// Less work than this does not pay for starting a thread.
const FOLDERS_PER_THREAD: usize = 4;
const FILES_PER_THREAD: usize = 256;

/// What a walk meets.
pub(super) enum Finding {
    Stdin,
    File(InputFile),
    Folder(Box<Folder>),
    Symlink(Box<TreeEntry>),
    /// Ignore rules leave it out.
    Ignored(PathBuf),
    /// It is left out for the reason that the note gives.
    LeftOut(PathBuf, Note),
    Note(Note),
    Error(InputError),
}

pub(super) struct Folder {
    entry: Entry,
    pub(super) stored: TreeEntry,
    /// False if the globs ask for other things, which it may hold.
    pub(super) is_wanted: bool,
    /// Those of the folders above it.
    rules: Option<IgnoreRules>,
    /// Bytewise by name.
    pub(super) findings: OnceLock<Vec<Finding>>,
}

/// A file or folder that a walk has reached.
struct Entry {
    path: PathBuf,
    /// Without links, as ignore rules see it. Empty if there are none.
    absolute: PathBuf,
}

pub(super) struct Survey<'a> {
    pub(super) globs: Globs,
    pub(super) options: &'a InputOptions,
    pub(super) index: Option<Metadata>,
    pub(super) index_folder: Option<Metadata>,
}

impl Survey<'_> {
    /// What is at `paths`, with all that is below. The folders of each depth are shared among the `threads`.
    pub(super) fn run(&self, paths: &[PathBuf], threads: usize) -> Vec<Finding> {
        let mut findings = Vec::new();
        for path in paths {
            if let Err(error) = self.look_at_argument(path, &mut findings) {
                findings.push(Finding::Error(error));
            }
        }
        let mut level: Vec<&Folder> = folders_among(&findings).collect();
        while !level.is_empty() {
            let workers = threads.min(level.len().div_ceil(FOLDERS_PER_THREAD));
            let next = AtomicUsize::new(0);
            let below = map_parts(workers, 0..workers, |_| {
                let mut below = Vec::new();
                while let Some(&folder) = level.get(next.fetch_add(1, Relaxed)) {
                    let look = || {
                        self.look_into(folder, threads / workers)
                            .unwrap_or_else(|error| vec![Finding::Error(error)])
                    };
                    below.extend(folders_among(folder.findings.get_or_init(look)));
                }
                below
            });
            level = below.concat();
        }
        findings
    }

    fn look_at_argument(&self, path: &Path, findings: &mut Vec<Finding>) -> Result<(), InputError> {
        if path.as_os_str().as_bytes() == STDIN {
            findings.push(Finding::Stdin);
            return Ok(());
        }
        let failed = |source| InputError::read(path, source);
        let metadata = fs::metadata(self.options.on_disk(path)).map_err(failed)?;
        if !metadata.is_dir() {
            findings.push(self.file(path.into(), &metadata, false));
            return Ok(());
        }
        let mut entry = Entry { path: path.into(), absolute: PathBuf::new() };
        let mut rules = None;
        if self.options.gitignore {
            entry.absolute = self.options.on_disk(path).canonicalize().map_err(failed)?;
            let mut keep = |note| findings.push(Finding::Note(note));
            rules = Some(IgnoreRules::above(&entry.absolute, &mut Notes::new(self.options, &mut keep))?);
        }
        findings.push(self.folder(entry, &metadata, rules));
        Ok(())
    }

    fn look_into(&self, folder: &Folder, threads: usize) -> Result<Vec<Finding>, InputError> {
        let Entry { path, absolute } = &folder.entry;
        let on_disk = self.options.on_disk(path);
        let children = sorted_children(&on_disk).map_err(|source| InputError::read(path, source))?;
        let mut findings = Vec::with_capacity(children.len());
        let mut rules = folder.rules.clone();
        if let Some(rules) = &mut rules {
            let mut keep = |note| findings.push(Finding::Note(note));
            if let Err(error) = rules.enter(&on_disk, absolute, &mut Notes::new(self.options, &mut keep)) {
                findings.push(Finding::Error(error));
                return Ok(findings);
            }
        }
        let threads = threads.min(children.len() / FILES_PER_THREAD);
        let found = map_parts(threads, &children, |child| self.look_at(child, &folder.entry, rules.as_ref()));
        findings.extend(found.into_iter().flatten());
        Ok(findings)
    }

    /// Globs override ignore rules.
    fn look_at(&self, child: &Child, parent: &Entry, rules: Option<&IgnoreRules>) -> Option<Finding> {
        let mut entry = Entry { path: parent.path.join(&child.name), absolute: PathBuf::new() };
        if rules.is_some() {
            if child.name == ".git" {
                return None;
            }
            entry.absolute = parent.absolute.join(&child.name);
        }
        let is_folder = child.kind.is_dir();
        let name = entry.path.as_os_str().as_bytes();
        let is_ignored = || rules.is_some_and(|rules| rules.ignores(&entry.absolute, is_folder));
        match self.globs.judge(name, is_folder) {
            Verdict::Unmatched if is_ignored() => Some(Finding::Ignored(entry.path)),
            Verdict::Excluded => {
                // A file that is passed over only because the globs ask for others may hold those.
                let may_have_wanted_members = self.options.unpack
                    && child.kind.is_file()
                    && self.globs.last_match(name, false) == Verdict::Unmatched
                    && !is_ignored();
                let metadata = may_have_wanted_members.then(|| child.handle.metadata())?.ok()?;
                Some(self.file(entry.path, &metadata, true))
            }
            _ => Some(self.wanted(entry, child, rules)),
        }
    }

    fn wanted(&self, entry: Entry, child: &Child, rules: Option<&IgnoreRules>) -> Finding {
        let found = match child.handle.metadata() {
            Ok(metadata) if metadata.is_file() => return self.file(entry.path, &metadata, false),
            Ok(metadata) if metadata.is_dir() => return self.folder(entry, &metadata, rules.cloned()),
            Ok(metadata) if metadata.is_symlink() => self.symlink(&entry.path, &metadata),
            Ok(_) => {
                Ok(Finding::LeftOut(entry.path.clone(), Note::SkippedSpecial { path: entry.path.clone() }))
            }
            Err(source) => Err(source),
        };
        found.unwrap_or_else(|source| {
            if self.options.logs && source.kind() == io::ErrorKind::NotFound {
                Finding::Note(Note::RotatedMeanwhile { path: entry.path })
            } else {
                Finding::Error(InputError::read(&entry.path, source))
            }
        })
    }

    /// Records are not restored in a tree, so they have no links.
    fn symlink(&self, path: &Path, metadata: &Metadata) -> io::Result<Finding> {
        if self.options.records.is_some() {
            return Ok(Finding::LeftOut(path.into(), Note::SkippedSymlink { path: path.into() }));
        }
        let target = fs::read_link(self.options.on_disk(path))?.into_os_string().into_vec();
        let mut origin = Origin::default();
        origin.modified = metadata.modified().ok();
        let name = folder_key(path.as_os_str().as_bytes());
        Ok(Finding::Symlink(TreeEntry::new(name, EntryKind::Symlink, target, origin).into()))
    }

    fn folder(&self, entry: Entry, metadata: &Metadata, rules: Option<IgnoreRules>) -> Finding {
        let name = entry.path.as_os_str().as_bytes();
        let mut origin = Origin::default();
        origin.mode = Some(metadata.mode() & FOLDER_MODE_BITS);
        // Writing the index changes that time, so each update would call for the next.
        let holds_index = self.index_folder.as_ref().is_some_and(|folder| is_same_file(folder, metadata));
        origin.modified = metadata.modified().ok().filter(|_| !holds_index);
        let stored = TreeEntry::new(folder_key(name), EntryKind::Folder, Vec::new(), origin);
        let is_wanted = !self.globs.asks_for_some() || self.globs.last_match(name, true) == Verdict::Included;
        Finding::Folder(Box::new(Folder { entry, stored, is_wanted, rules, findings: OnceLock::new() }))
    }

    fn file(&self, path: PathBuf, metadata: &Metadata, is_only_for_members: bool) -> Finding {
        if self.index.as_ref().is_some_and(|index| is_same_file(index, metadata)) {
            return Finding::LeftOut(path.clone(), Note::SkippedIndex { path });
        }
        Finding::File(InputFile::new(path, metadata, is_only_for_members))
    }
}

fn folders_among(findings: &[Finding]) -> impl Iterator<Item = &Folder> {
    findings.iter().filter_map(|finding| match finding {
        Finding::Folder(folder) => Some(&**folder),
        _ => None,
    })
}

struct Child {
    name: std::ffi::OsString,
    kind: FileType,
    /// It keeps the folder open, from which a file is quickest to examine.
    handle: DirEntry,
}

fn sorted_children(folder: &Path) -> io::Result<Vec<Child>> {
    let mut children = Vec::new();
    for handle in fs::read_dir(folder)? {
        let handle = handle?;
        children.push(Child { name: handle.file_name(), kind: handle.file_type()?, handle });
    }
    children.sort_unstable_by(|child, other| child.name.cmp(&other.name));
    Ok(children)
}
