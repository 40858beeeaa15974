//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

/// The temporary files that have a name. Names are given and taken only under this lock.
static NAMED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn named() -> MutexGuard<'static, Vec<PathBuf>> {
    NAMED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a process that is about to exit on a signal: removes the temporary files of all its writers.
/// No writer of the process can start or finish afterwards. Call it from an ordinary thread.
///
/// On Linux a temporary file usually has no name, and needs no removing.
pub fn abandon_builds() {
    let named = named();
    named.iter().for_each(|path| drop(fs::remove_file(path)));
    std::mem::forget(named);
}

/// Writes go out in whole, aligned pieces of this size. The page cache can then keep the file in huge
/// pages, and a query that maps it takes one fault and one TLB entry where it would take hundreds.
const PIECE: usize = 2 << 20;

/// A file being written beside its destination.
pub struct Output {
    file: File,
    /// `None` while the file has no name, in which case no crash can leave it behind.
    temporary: Option<TempPath>,
    destination: PathBuf,
    pending: Vec<u8>,
    position: u64,
}

impl Output {
    /// Starts a file that will replace `destination`.
    pub fn create(destination: &Path) -> io::Result<Self> {
        // Replace the file that a symbolic link points to, not the link.
        let destination = fs::canonicalize(destination).unwrap_or_else(|_| destination.to_owned());
        let (file, temporary) = match unnamed::create(folder_of(&destination)) {
            Some(file) => (file, None),
            None => {
                let mut named = named();
                let create = |path: &Path| File::options().write(true).create_new(true).open(path);
                let (file, path) = temporary_names().make_in(folder_of(&destination), create)?.into_parts();
                named.retain(|path| path.exists());
                named.push(path.to_path_buf());
                (file, Some(path))
            }
        };
        if let Ok(replaced) = fs::metadata(&destination) {
            file.set_permissions(replaced.permissions())?;
        }
        Ok(Output { file, temporary, destination, pending: Vec::new(), position: 0 })
    }

    /// The number of bytes written so far.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Overwrites the first bytes with `header`, syncs the file and renames it into place.
    pub fn commit(mut self, header: &[u8]) -> io::Result<()> {
        self.flush()?;
        self.file.rewind()?;
        self.file.write_all(header)?;
        self.file.sync_all()?;
        let folder = folder_of(&self.destination);
        let no_signal_meanwhile = named();
        let temporary = match self.temporary {
            Some(path) => path,
            None => {
                temporary_names().make_in(folder, |path| unnamed::link(&self.file, path))?.into_temp_path()
            }
        };
        temporary.persist(&self.destination)?;
        drop(no_signal_meanwhile);
        File::open(folder)?.sync_all()
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.pending.len() == PIECE {
            self.flush()?;
        }
        let taken = bytes.len().min(PIECE - self.pending.len());
        self.pending.extend_from_slice(&bytes[..taken]);
        self.position += taken as u64;
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.write_all(&self.pending)?;
        self.pending.clear();
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn temporary_names() -> tempfile::Builder<'static, 'static> {
    let mut names = tempfile::Builder::new();
    names.prefix(".lzindex-").suffix(".tmp");
    names
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, io};

    fn by_descriptor(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }

    /// `None` where the file system has no `O_TMPFILE`, or there is no `/proc` to name the file through.
    pub(super) fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        Path::new(&by_descriptor(&file)).exists().then_some(file)
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, by_descriptor(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, io};

    pub(super) fn create(_: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
