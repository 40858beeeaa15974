//! Writing documents into a folder, and never outside it.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs::Permissions;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use bstr::{BString, ByteSlice};
use cap_std::fs::{Dir, OpenOptions, OpenOptionsExt};
use lzindex_query::{Chunk, Document, DocumentId, Index};

use crate::output::{FirstError, note};

/// The target folder. Every path is resolved within it, so no link or `..` can lead out.
pub struct Folder<'a> {
    path: &'a Path,
    dir: Dir,
    force: bool,
}

/// A file being written under a temporary name, which is removed unless the file is finished.
struct Partial<'a> {
    dir: &'a Dir,
    file: std::fs::File,
    temporary: Option<PathBuf>,
    target: PathBuf,
}

impl<'a> Folder<'a> {
    pub fn open(path: &'a Path, force: bool) -> Result<Self> {
        crate::signals::clean_up_on_interrupt()?;
        let dir = std::fs::create_dir_all(path)
            .and_then(|()| Dir::open_ambient_dir(path, cap_std::ambient_authority()));
        Ok(Folder {
            path,
            dir: dir.map_err(|error| anyhow!("cannot write {}: {error}", path.display()))?,
            force,
        })
    }

    /// Restores `documents`. If one of them has no free place, nothing is written.
    pub fn restore(&self, index: &Index, documents: &[DocumentId]) -> Result<()> {
        self.check_targets(index, documents)?;
        let (mut partial, mut error) = (None, FirstError::new());
        index.restore(documents.iter().copied(), |chunk| {
            error.watch(self.write(index, chunk, &mut partial))
        })?;
        error.finish()
    }

    fn check_targets(&self, index: &Index, documents: &[DocumentId]) -> Result<()> {
        let (mut taken, mut noted) = (HashMap::new(), false);
        for &id in documents {
            let name = index.document(id)?.name()?;
            let (target, moved) = target_of(&name);
            let shown = self.path.join(&target);
            ensure!(
                target != Path::new(""),
                "{} cannot be a file's name; extract it by name instead",
                name.as_bstr()
            );
            if moved && !std::mem::replace(&mut noted, true) {
                note(format_args!(
                    "dropping `/` and `..` from names: {} goes to {}",
                    name.as_bstr(),
                    shown.display()
                ));
            }
            match self.dir.symlink_metadata(&target) {
                Ok(_) if !self.force => bail!("{} exists; --force overwrites it", shown.display()),
                Err(error) if error.kind() != io::ErrorKind::NotFound => {
                    return Err(self.failure(&target, error));
                }
                _ => {}
            }
            if let Some(other) = taken.insert(target, id) {
                // Fails with the better advice if they are one name in two shards.
                index.find_document(&name)?;
                return Err(clash(index, other, id, &shown)?);
            }
        }
        for (target, &id) in &taken {
            if let Some((folder, &other)) =
                target.ancestors().skip(1).find_map(|folder| taken.get_key_value(folder))
            {
                return Err(clash(index, other, id, &self.path.join(folder))?);
            }
        }
        Ok(())
    }

    fn write<'s>(&'s self, index: &Index, chunk: Chunk, partial: &mut Option<Partial<'s>>) -> Result<()> {
        let document = index.document(chunk.document)?;
        let mut current = match partial.take() {
            Some(current) => current,
            None => {
                let (target, private) = (target_of(&document.name()?).0, document.mode()?.is_some());
                self.start(target.clone(), private).map_err(|error| self.failure(&target, error))?
            }
        };
        current.file.write_all(chunk.text).map_err(|error| self.failure(&current.target, error))?;
        if chunk.is_last {
            return self.finish(current, &document);
        }
        *partial = Some(current);
        Ok(())
    }

    /// A file whose permissions come later is `private` until then.
    fn start(&self, target: PathBuf, private: bool) -> io::Result<Partial<'_>> {
        let temporary = target.with_file_name(format!(".lzindex-{}.tmp", std::process::id()));
        let mut options = OpenOptions::new();
        options.write(true).create_new(true).mode(if private { 0o600 } else { 0o666 });
        let mut doomed = crate::signals::doomed_file();
        let file = self.dir.open_with(&temporary, &options).or_else(|_| {
            self.dir.create_dir_all(target.parent().unwrap_or(Path::new("")))?;
            self.dir.open_with(&temporary, &options)
        })?;
        *doomed = Some(self.path.join(&temporary));
        Ok(Partial { dir: &self.dir, file: file.into_std(), temporary: Some(temporary), target })
    }

    fn finish(&self, mut partial: Partial, document: &Document) -> Result<()> {
        let (mode, modified) = (document.mode()?, document.modified()?);
        let mut finish = || {
            // Set-id bits are left off: the file belongs to whoever restores it.
            mode.map(|mode| partial.file.set_permissions(Permissions::from_mode(mode & 0o777)))
                .transpose()?;
            modified.map(|time| partial.file.set_modified(time)).transpose()?;
            if !self.force && self.dir.symlink_metadata(&partial.target).is_ok() {
                return Err(io::ErrorKind::AlreadyExists.into());
            }
            // A rename replaces a symbolic link, where a write would follow it.
            partial
                .temporary
                .iter()
                .try_for_each(|from| self.dir.rename(from, &self.dir, &partial.target))?;
            partial.temporary = None;
            Ok(())
        };
        finish().map_err(|error| self.failure(&partial.target, error))
    }

    fn failure(&self, target: &Path, error: io::Error) -> anyhow::Error {
        anyhow!("cannot write {}: {error}", self.path.join(target).display())
    }
}

impl Drop for Partial<'_> {
    fn drop(&mut self) {
        if let Some(temporary) = &self.temporary {
            // The error that led here is the one to report.
            let _ = self.dir.remove_file(temporary);
        }
    }
}

fn clash(index: &Index, first: DocumentId, second: DocumentId, path: &Path) -> Result<anyhow::Error> {
    let [first, second] =
        [index.document(first)?.name()?, index.document(second)?.name()?].map(BString::from);
    Ok(anyhow!("{first} and {second} both need {}; extract them apart, by name", path.display()))
}

/// Where a document goes within the folder, and whether its name pointed elsewhere.
fn target_of(name: &[u8]) -> (PathBuf, bool) {
    let components = Path::new(OsStr::from_bytes(name)).components();
    let moved =
        components.clone().any(|component| matches!(component, Component::RootDir | Component::ParentDir));
    (components.filter(|component| matches!(component, Component::Normal(_))).collect(), moved)
}
