//! Removing the documents whose files are gone.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs::Metadata;
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use lzindex_format::{Entry, EntryKind};
use lzindex_names::{as_path, at_and_above, folder_key, folders_of, path_key};

use crate::identity::disk_file_of;
use crate::tree::archive_of;
use crate::{Builder, Error, Result};

/// What is at the path of a known file, from the least reason to keep it to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Presence {
    Nothing,
    /// A folder, a link or a special file. The disk is there, but the file is not.
    SomethingElse,
    /// Only certain absence counts: a file that cannot be examined may well be there.
    Unknown,
    File,
}

impl Presence {
    pub(crate) fn of(metadata: io::Result<Metadata>) -> Self {
        match metadata {
            Ok(metadata) if metadata.is_file() => Presence::File,
            Ok(_) => Presence::SomethingElse,
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                Presence::Nothing
            }
            Err(_) => Presence::Unknown,
        }
    }

    pub(crate) fn is_gone(self) -> bool {
        matches!(self, Presence::SomethingElse | Presence::Nothing)
    }
}

/// Where to look for files that are gone.
#[derive(Default)]
pub(crate) struct Pruning {
    /// By the key of the path.
    pub(crate) roots: BTreeMap<Vec<u8>, Root>,
    /// Whether a root that was one file may be gone, as long as some other file is found.
    pub(crate) allows_single_files: bool,
}

/// One of the paths to prune under.
pub(crate) struct Root {
    path: PathBuf,
    /// The working folders that it was given in.
    folders: BTreeSet<PathBuf>,
}

impl Pruning {
    pub(crate) fn under(paths: &[PathBuf]) -> Self {
        let mut pruning = Pruning::default();
        pruning.add(Path::new(""), paths);
        pruning
    }

    pub(crate) fn add(&mut self, folder: &Path, paths: &[PathBuf]) {
        for path in paths.iter().filter(|path| !path.as_os_str().is_empty()) {
            let root = self.roots.entry(folder_key(path.as_os_str().as_bytes()));
            root.or_insert_with(|| Root { path: path.clone(), folders: BTreeSet::new() })
                .folders
                .insert(folder.into());
        }
    }

    /// The keys of the roots at or above the file with this `key`.
    fn roots_of<'p>(&'p self, key: &[u8]) -> Vec<&'p [u8]> {
        at_and_above(key).filter_map(|path| Some(&self.roots.get_key_value(path)?.0[..])).collect()
    }

    /// For an entry that no walk has met.
    fn has_lost(&self, entry: &Entry) -> bool {
        let archive = archive_of(entry);
        let key = archive.as_ref().unwrap_or(&entry.name);
        let roots = self.roots_of(key);
        if roots.is_empty() || entry.origin.is_piped_member {
            return false;
        }
        if archive.is_some() || entry.kind == EntryKind::HardLink {
            return self.presence(key, &roots).is_gone();
        }
        let is_there = |root: &&[u8]| {
            self.roots[*root].folders.iter().any(|folder| match look_at(folder, key, root) {
                Some(Ok(found)) => {
                    if entry.kind == EntryKind::Folder {
                        found.is_dir()
                    } else {
                        found.is_symlink()
                    }
                }
                Some(failed) => Presence::of(failed) == Presence::Unknown,
                None => false,
            })
        };
        !roots.iter().any(is_there)
    }

    /// A file is gone only if no root leads to it.
    fn presence(&self, key: &[u8], roots: &[&[u8]]) -> Presence {
        let mut best = Presence::Nothing;
        for &root in roots {
            for folder in &self.roots[root].folders {
                best = best.max(look_at(folder, key, root).map_or(Presence::SomethingElse, Presence::of));
            }
        }
        best
    }
}

impl Builder {
    /// Removes the documents that came from files at or under `paths` which are no longer regular files,
    /// and the folders and links that are gone.
    /// [Logs](crate::InputOptions::logs) stay.
    ///
    /// A path where none of the known files is found looks like an unmounted disk. Then nothing is
    /// removed and [`Builder::finish`] fails, unless [`overwrite`](crate::BuildOptions::overwrite) is set.
    pub fn prune(&mut self, paths: impl IntoIterator<Item: AsRef<Path>>) {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        if let Err(refusal) = self.try_prune(&Pruning::under(&paths)) {
            self.refusal = Some(refusal);
        }
    }

    pub(crate) fn try_prune(&mut self, pruning: &Pruning) -> Result<()> {
        self.fetch_all()?;
        let mut roots_with_found = BTreeSet::new();
        for key in &self.reread_record_files {
            roots_with_found.extend(pruning.roots_of(key));
        }
        let mut roots_with_gone = BTreeSet::new();
        let mut gone_single_files = BTreeSet::new();
        let mut examined = HashMap::new();
        let mut gone = Vec::new();
        for (slot, entry) in self.documents.entries().filter(|(_, entry)| entry.was_on_disk) {
            if entry.record.origin.is_log {
                continue;
            }
            let Some(file) = disk_file_of(&entry.record) else { continue };
            let key = path_key(file);
            let roots = pruning.roots_of(&key);
            if roots.is_empty() {
                continue;
            }
            let presence = if entry.is_read {
                Presence::File
            } else {
                *examined.entry(file).or_insert_with(|| pruning.presence(&key, &roots))
            };
            if matches!(presence, Presence::File | Presence::SomethingElse) {
                roots_with_found.extend(&roots);
            }
            if presence.is_gone() {
                gone.push(slot);
                roots_with_gone.extend(&roots);
                gone_single_files.extend(roots.iter().filter(|&&root| root == &key[..]));
            }
        }
        if pruning.allows_single_files && !roots_with_found.is_empty() {
            roots_with_found.append(&mut gone_single_files);
        }
        if let Some(&emptied) = roots_with_gone.difference(&roots_with_found).next()
            && !self.settings.overwrite
        {
            return Err(Error::WouldPruneAll { path: pruning.roots[emptied].path.clone() });
        }
        self.remove_slots(gone);
        let seen = std::mem::take(&mut self.entries.seen);
        self.entries.remove_if(|entry| !seen.contains(&entry.name) && pruning.has_lost(entry));
        Ok(())
    }
}

/// Looks at `file` as a walk from `root` would, which follows a link only if that is the root itself. `None` if
/// another link is in the way.
fn look_at(working_folder: &Path, file: &[u8], root: &[u8]) -> Option<io::Result<Metadata>> {
    // The key of the working folder is empty.
    let on_disk = |name| Path::new(".").join(working_folder).join(as_path(name));
    if file == root {
        return Some(on_disk(file).metadata());
    }
    let mut folders = folders_of(file).take_while(|folder| *folder != root);
    (!folders.any(|folder| on_disk(folder).is_symlink())).then(|| on_disk(file).symlink_metadata())
}
