//! Writing files and links into the target folder.

use std::fs::Permissions;
use std::io::{self, ErrorKind};
use std::ops::ControlFlow;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use cap_std::fs::{Dir, OpenOptions, OpenOptionsExt};
use lzindex_atomic::Temporary;
use lzindex_names::as_path;
use lzindex_query::{Chunk, DocumentId, Entry, Index};
use rustix::fs::{AtFlags, Timespec, Timestamps, UTIME_OMIT};

use crate::holes::WithHoles;
use crate::packing::{Packer, Packing};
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
    pub(crate) dir: Dir,
    pub(crate) overwrite: bool,
    recompresses: bool,
}

/// A file being written under a temporary name.
struct Partial {
    out: Packer<WithHoles>,
    temporary: Temporary,
    mode: Option<u32>,
    modified: Option<SystemTime>,
}

impl<'a> Folder<'a> {
    pub(crate) fn open(path: &'a Path, overwrite: bool, recompresses: bool) -> Result<Self> {
        let failed = |source| Error::Write { path: path.into(), source };
        std::fs::create_dir_all(path).map_err(failed)?;
        let dir = Dir::open_ambient_dir(path, cap_std::ambient_authority()).map_err(failed)?;
        Ok(Folder { path, dir, overwrite, recompresses })
    }

    /// A path within the folder, as the user would write it.
    pub(crate) fn shown(&self, target: &[u8]) -> PathBuf {
        self.path.join(as_path(target))
    }

    pub(crate) fn failed(&self, target: &[u8]) -> impl Fn(io::Error) -> Error {
        move |source| Error::Write { path: self.shown(target), source }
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

    pub(crate) fn write_all<'p>(
        &self,
        index: &Index,
        documents: impl IntoIterator<Item = DocumentId>,
        target_of: impl Fn(DocumentId) -> &'p [u8],
    ) -> Result<()> {
        let mut partial = None;
        let mut outcome = Ok(());
        index.restore(documents, |chunk| {
            outcome = self.write(index, chunk, target_of(chunk.document), &mut partial);
            if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        outcome
    }

    fn write(&self, index: &Index, chunk: Chunk, target: &[u8], partial: &mut Option<Partial>) -> Result<()> {
        let failed = &self.failed(target);
        let mut current = match partial.take() {
            Some(current) => current,
            None => {
                let document = index.document(chunk.document)?;
                let packing = if self.recompresses { Packing::of(&document)? } else { None };
                self.start(as_path(target), document.mode()?, document.modified()?, packing)
                    .map_err(failed)?
            }
        };
        current.out.write(chunk.text).map_err(failed)?;
        if chunk.is_last {
            return self.finish(current, as_path(target)).map_err(failed);
        }
        *partial = Some(current);
        Ok(())
    }

    fn start(
        &self,
        target: &Path,
        mode: Option<u32>,
        modified: Option<SystemTime>,
        packing: Option<Packing>,
    ) -> io::Result<Partial> {
        let mut options = OpenOptions::new();
        options.write(true).create_new(true).mode(if mode.is_some() { PRIVATE } else { ORDINARY });
        let (temporary, file) = self.beside(target, |path| self.dir.open_with(path, &options))?;
        Ok(Partial { out: Packer::new(WithHoles::new(file.into_std()), packing)?, temporary, mode, modified })
    }

    fn finish(&self, partial: Partial, target: &Path) -> io::Result<()> {
        let file = partial.out.finish()?.finish()?;
        if let Some(mode) = partial.mode {
            file.set_permissions(Permissions::from_mode(mode & RESTORED_BITS))?;
        }
        if let Some(time) = partial.modified {
            file.set_modified(time)?;
        }
        self.put(partial.temporary, target)
    }

    /// Gives the file that has been written to `first` another name.
    pub(crate) fn hard_link(&self, first: &[u8], target: &[u8]) -> io::Result<()> {
        let (temporary, ()) =
            self.beside(as_path(target), |path| self.dir.hard_link(as_path(first), &self.dir, path))?;
        self.put(temporary, as_path(target))
    }

    pub(crate) fn symlink(&self, link: &Entry, target: &[u8]) -> io::Result<()> {
        let target = as_path(target);
        let (temporary, ()) =
            self.beside(target, |path| self.dir.symlink_contents(as_path(&link.target), path))?;
        self.put(temporary, target)?;
        let Some(last_modification) = link.modified().and_then(timespec) else { return Ok(()) };
        let times =
            Timestamps { last_access: Timespec { tv_sec: 0, tv_nsec: UTIME_OMIT }, last_modification };
        let folder = self.dir.open_dir(target.with_file_name("."))?;
        Ok(rustix::fs::utimensat(
            folder,
            target.file_name().unwrap_or_default(),
            &times,
            AtFlags::SYMLINK_NOFOLLOW,
        )?)
    }

    /// Has `create` make something under a temporary name, in the folder of `target`.
    fn beside<T>(
        &self,
        target: &Path,
        create: impl Fn(&Path) -> io::Result<T>,
    ) -> io::Result<(Temporary, T)> {
        let parent = target.parent().unwrap_or(Path::new(""));
        Temporary::create(&self.path.join(parent), |name| create(&parent.join(name)))
    }

    fn put(&self, temporary: Temporary, target: &Path) -> io::Result<()> {
        if !self.overwrite && self.dir.symlink_metadata(target).is_ok() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        // A rename replaces a symbolic link, where a write would follow it.
        temporary.rename(|from| {
            self.dir.rename(target.with_file_name(from.file_name().unwrap_or_default()), &self.dir, target)
        })
    }
}

fn timespec(time: SystemTime) -> Option<Timespec> {
    match time.duration_since(UNIX_EPOCH) {
        Ok(after) => after.try_into().ok(),
        Err(before) => Timespec::default().checked_sub(before.duration().try_into().ok()?),
    }
}
