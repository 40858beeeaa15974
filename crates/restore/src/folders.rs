//! Making the folders before anything goes into them, and giving them their modes and times when all is there.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use cap_std::fs::{DirBuilder, DirBuilderExt, PermissionsExt as _};
use lzindex_names::{as_path, folders_of};
use lzindex_query::Entry;

use crate::folder::Folder;
use crate::{Note, Result};

/// The mode of a folder until it is given its own.
const PRIVATE: u32 = 0o700;
/// The mode of a folder that has none of its own, before the umask.
const ORDINARY: u32 = 0o777;
const MODE_BITS: u32 = 0o7777;

/// The folders of a restore, by their paths within the target. That of the target is empty.
pub(crate) struct Folders<'e> {
    /// Each comes before what is in it.
    new: Vec<(Vec<u8>, Option<&'e Entry>)>,
    /// Those that exist, and are given their stored mode and time.
    taken_over: Vec<(Vec<u8>, &'e Entry)>,
}

fn within(path: &[u8]) -> &Path {
    if path.is_empty() { Path::new(".") } else { as_path(path) }
}

impl<'e> Folders<'e> {
    /// Looks at each of `paths`, which include all that are above them, and changes nothing. A folder that holds
    /// something stays as it is, unless files may be overwritten. An error names one of the `files` that it stops.
    pub(crate) fn plan<'f>(
        target: &Folder,
        paths: BTreeSet<Vec<u8>>,
        mut files: impl Iterator<Item = &'f [u8]>,
        stored: &BTreeMap<Vec<u8>, &'e Entry>,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        let mut folders = Folders { new: Vec::new(), taken_over: Vec::new() };
        for path in paths {
            let entry = stored.get(&path).copied();
            let existing = match target.dir.symlink_metadata(within(&path)) {
                Err(error) if error.kind() == ErrorKind::NotFound => {
                    folders.new.push((path, entry));
                    continue;
                }
                existing => existing.map_err(target.failed(&path))?,
            };
            if !existing.is_dir() {
                let what = if existing.is_symlink() { "a symbolic link" } else { "no folder" };
                let cause = io::Error::new(
                    ErrorKind::NotADirectory,
                    format!("{} is {what}", target.shown(&path).display()),
                );
                let file = files.find(|file| folders_of(file).any(|folder| folder == path));
                return Err(target.failed(file.unwrap_or(&path))(cause));
            }
            let Some(entry) = entry else { continue };
            if target.overwrite
                || target.dir.read_dir(within(&path)).is_ok_and(|mut all| all.next().is_none())
            {
                folders.taken_over.push((path, entry));
            } else if let Some(mode) =
                entry.mode().filter(|&mode| mode != existing.permissions().mode() & MODE_BITS)
            {
                notes.push(Note::FolderKept { path: target.shown(&path), mode });
            }
        }
        Ok(folders)
    }

    pub(crate) fn make(&mut self, target: &Folder, note: &mut dyn FnMut(Note)) -> Result<()> {
        // One that belongs to somebody else can still be written into.
        self.taken_over.retain(|(path, entry)| {
            let Some(mode) = entry.mode() else { return true };
            let opened = open(target, path)
                .and_then(|folder| folder.set_permissions(Permissions::from_mode(mode | PRIVATE)));
            opened.inspect_err(|_| note(Note::FolderKept { path: target.shown(path), mode })).is_ok()
        });
        for (path, entry) in &self.new {
            let mode = if entry.is_some_and(|entry| entry.mode().is_some()) { PRIVATE } else { ORDINARY };
            match target.dir.create_dir_with(as_path(path), DirBuilder::new().mode(mode)) {
                // Another restore may be at work, or the file system may ignore case.
                Err(_) if target.dir.symlink_metadata(as_path(path)).is_ok_and(|found| found.is_dir()) => {}
                made => made.map_err(target.failed(path))?,
            }
        }
        Ok(())
    }

    /// The innermost come first, since a mode may forbid to enter.
    pub(crate) fn finish(self, target: &Folder) -> Result<()> {
        let mut stored = self.taken_over;
        stored.extend(self.new.into_iter().filter_map(|(path, entry)| Some((path, entry?))));
        stored.sort_unstable_by(|(path, _), (other, _)| other.cmp(path));
        for (path, entry) in stored {
            let finish = || {
                let folder = open(target, &path)?;
                entry.modified().map_or(Ok(()), |time| folder.set_modified(time))?;
                entry
                    .mode()
                    .map_or(Ok(()), |mode| folder.set_permissions(Permissions::from_mode(mode & MODE_BITS)))
            };
            finish().map_err(target.failed(&path))?;
        }
        Ok(())
    }
}

fn open(target: &Folder, path: &[u8]) -> io::Result<File> {
    Ok(target.dir.open(within(path))?.into_std())
}
