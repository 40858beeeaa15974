//! Writing files into the target folder.

use std::fs::{File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::ops::ControlFlow;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use cap_std::fs::{Dir, OpenOptions, OpenOptionsExt};
use lzindex_atomic::Temporary;
use lzindex_names::as_path;
use lzindex_query::{Chunk, DocumentId, Index};

use crate::{Error, Result};

/// The mode of a file until it is given its own.
const PRIVATE: u32 = 0o600;
/// The mode of a file that has none of its own, before the umask.
const ORDINARY: u32 = 0o666;
/// Set-id bits are left off: the file belongs to whoever restores it.
const RESTORED_BITS: u32 = 0o777;

/// Every path is resolved within the folder, so no link or `..` can lead out.
pub(crate) struct Folder<'a> {
    path: &'a Path,
    dir: Dir,
    overwrite: bool,
}

/// A file being written under a temporary name.
struct Partial {
    file: File,
    temporary: Temporary,
    mode: Option<u32>,
    modified: Option<SystemTime>,
}

impl<'a> Folder<'a> {
    pub(crate) fn open(path: &'a Path, overwrite: bool) -> Result<Self> {
        let failed = |source| Error::Write { path: path.into(), source };
        std::fs::create_dir_all(path).map_err(failed)?;
        let dir = Dir::open_ambient_dir(path, cap_std::ambient_authority()).map_err(failed)?;
        Ok(Folder { path, dir, overwrite })
    }

    /// A path within the folder, as the user would write it.
    pub(crate) fn shown(&self, target: &[u8]) -> PathBuf {
        self.path.join(as_path(target))
    }

    /// Whether a file can go to `target`. A folder is never replaced, so then it needs another name.
    pub(crate) fn admits(&self, target: &[u8]) -> Result<bool> {
        match self.dir.symlink_metadata(as_path(target)) {
            Ok(existing) if self.overwrite => Ok(!existing.is_dir()),
            Ok(_) => Err(Error::Exists { path: self.shown(target) }),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(true),
            Err(source) => Err(Error::Write { path: self.shown(target), source }),
        }
    }

    /// Writes each of `documents` to the path with its index in `targets`.
    pub(crate) fn write_all(
        &self,
        index: &Index,
        documents: &[DocumentId],
        targets: &[Vec<u8>],
    ) -> Result<()> {
        let mut finished = 0;
        let mut partial = None;
        let mut outcome = Ok(());
        index.restore(documents.iter().copied(), |chunk| {
            outcome = self.write(index, chunk, &targets[finished], &mut partial);
            finished += usize::from(chunk.is_last);
            if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        outcome
    }

    fn write(&self, index: &Index, chunk: Chunk, target: &[u8], partial: &mut Option<Partial>) -> Result<()> {
        let failed = |source| Error::Write { path: self.shown(target), source };
        let mut current = match partial.take() {
            Some(current) => current,
            None => {
                let document = index.document(chunk.document)?;
                self.start(as_path(target), document.mode()?, document.modified()?).map_err(failed)?
            }
        };
        current.file.write_all(chunk.text).map_err(failed)?;
        if chunk.is_last {
            return self.finish(current, as_path(target)).map_err(failed);
        }
        *partial = Some(current);
        Ok(())
    }

    fn start(&self, target: &Path, mode: Option<u32>, modified: Option<SystemTime>) -> io::Result<Partial> {
        let parent = target.parent().unwrap_or(Path::new(""));
        let mut options = OpenOptions::new();
        options.write(true).create_new(true).mode(if mode.is_some() { PRIVATE } else { ORDINARY });
        let (temporary, file) = Temporary::create(&self.path.join(parent), |name| {
            match self.dir.open_with(parent.join(name), &options) {
                Err(error) if error.kind() == ErrorKind::NotFound => {
                    self.dir.create_dir_all(parent)?;
                    self.dir.open_with(parent.join(name), &options)
                }
                opened => opened,
            }
        })?;
        Ok(Partial { file: file.into_std(), temporary, mode, modified })
    }

    fn finish(&self, partial: Partial, target: &Path) -> io::Result<()> {
        if let Some(mode) = partial.mode {
            partial.file.set_permissions(Permissions::from_mode(mode & RESTORED_BITS))?;
        }
        if let Some(time) = partial.modified {
            partial.file.set_modified(time)?;
        }
        if !self.overwrite && self.dir.symlink_metadata(target).is_ok() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        // A rename replaces a symbolic link, where a write would follow it.
        partial.temporary.rename(|from| {
            self.dir.rename(target.with_file_name(from.file_name().unwrap_or_default()), &self.dir, target)
        })
    }
}
