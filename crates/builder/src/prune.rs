//! Removing the documents whose files are gone.

use std::collections::{BTreeMap, HashMap};
use std::fs::Metadata;
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use lzindex_names::{as_path, at_and_above, folder_key, folders_of, path_key};

use crate::identity::disk_file_of;
use crate::{Builder, Error, Result};

/// What is at the path of a known file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Presence {
    File,
    /// A folder, a link or a special file. The disk is there, but the file is not.
    SomethingElse,
    Nothing,
    /// Only certain absence counts: a file that cannot be examined may well be there.
    Unknown,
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

/// One of the paths to prune under.
struct Root {
    path: PathBuf,
    has_found_file: bool,
    has_gone_file: bool,
}

impl Builder {
    /// Removes the documents that came from files at or under `paths` which are no longer regular files.
    ///
    /// A path where none of the known files is found looks like an unmounted disk. Then nothing is
    /// removed and [`Builder::finish`] fails, unless [`overwrite`](crate::BuildOptions::overwrite) is set.
    pub fn prune(&mut self, paths: impl IntoIterator<Item: AsRef<Path>>) {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        if let Err(refusal) = self.try_prune(&paths) {
            self.refusal = Some(refusal);
        }
    }

    pub(crate) fn try_prune(&mut self, paths: &[PathBuf]) -> Result<()> {
        let mut roots = BTreeMap::new();
        for path in paths.iter().filter(|path| !path.as_os_str().is_empty()) {
            let root = Root { path: path.clone(), has_found_file: false, has_gone_file: false };
            roots.insert(folder_key(path.as_os_str().as_bytes()), root);
        }
        for key in &self.reread_record_files {
            for path in at_and_above(key) {
                if let Some(root) = roots.get_mut(path) {
                    root.has_found_file = true;
                }
            }
        }
        let mut examined = HashMap::new();
        let mut gone = Vec::new();
        for (slot, entry) in self.documents.entries().filter(|(_, entry)| entry.was_on_disk) {
            let Some(file) = disk_file_of(&entry.record) else { continue };
            let key = path_key(file);
            let own_roots: Vec<&[u8]> = at_and_above(&key).filter(|path| roots.contains_key(*path)).collect();
            let Some(innermost) = own_roots.first() else { continue };
            let presence = if entry.is_read {
                Presence::File
            } else {
                *examined.entry(file).or_insert_with(|| examine(&key, innermost))
            };
            for root in own_roots {
                if let Some(root) = roots.get_mut(root) {
                    root.has_found_file |= matches!(presence, Presence::File | Presence::SomethingElse);
                    root.has_gone_file |= presence.is_gone();
                }
            }
            if presence.is_gone() {
                gone.push(slot);
            }
        }
        let emptied = roots.into_values().find(|root| root.has_gone_file && !root.has_found_file);
        if let Some(root) = emptied.filter(|_| !self.settings.overwrite) {
            return Err(Error::WouldPruneAll { path: root.path });
        }
        self.remove_slots(gone);
        Ok(())
    }
}

/// Looks at `file` as a walk from `root` would, which follows a link only if that is the root itself.
fn examine(file: &[u8], root: &[u8]) -> Presence {
    if file == root {
        return Presence::of(as_path(file).metadata());
    }
    if folders_of(file).take_while(|folder| *folder != root).any(|folder| as_path(folder).is_symlink()) {
        return Presence::SomethingElse;
    }
    Presence::of(as_path(file).symlink_metadata())
}
