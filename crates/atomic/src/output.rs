//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use crate::lock::unless_missing;
use crate::operation::during;
use crate::{Caveats, Temporary, access, real_path};

/// The mode of a file that replaces another, until it is given that one's access.
const PRIVATE: u32 = 0o600;
/// The mode of a new file, before the umask.
const ORDINARY: u32 = 0o666;

/// Writes go out in whole, aligned pieces of this size. The page cache can then keep the file in huge
/// pages, and a query that maps it takes one fault and one TLB entry where it would take hundreds.
const PIECE: usize = 2 << 20;
/// So many bytes stay in the second-level cache.
const READ_BACK_LEN: usize = 256 << 10;

/// A file being written beside its destination.
pub struct Output {
    file: File,
    /// `None` while the file has no name, in which case no crash can leave it behind.
    temporary: Option<Temporary>,
    destination: PathBuf,
    pending: Vec<u8>,
    position: u64,
}

impl Output {
    /// Starts a file that will replace `destination`, or what that points to if it is a symbolic link.
    pub fn create(destination: &Path) -> io::Result<Self> {
        let destination = real_path(destination)?;
        let folder = folder_of(&destination);
        let mode = if destination.exists() { PRIVATE } else { ORDINARY };
        let (file, temporary) = match unnamed::create(folder, mode) {
            Some(file) => (file, None),
            None => {
                let create = |name: &str| {
                    File::options().read(true).write(true).create_new(true).mode(mode).open(folder.join(name))
                };
                let (temporary, file) = Temporary::create(folder, create)?;
                (file, Some(temporary))
            }
        };
        Ok(Output { file, temporary, destination, pending: Vec::new(), position: 0 })
    }

    /// The number of bytes written so far.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Writes to `out` what has been written here, from `start` on.
    pub fn read_back(&self, start: u64, out: &mut dyn Write) -> io::Result<()> {
        let flushed = self.position - self.pending.len() as u64;
        let mut buffer = vec![0; READ_BACK_LEN.min(flushed as usize)];
        for offset in (start..flushed).step_by(READ_BACK_LEN) {
            let part = &mut buffer[..READ_BACK_LEN.min((flushed - offset) as usize)];
            self.file.read_exact_at(part, offset).map_err(during("reading it back"))?;
            out.write_all(part)?;
        }
        out.write_all(&self.pending[start.saturating_sub(flushed) as usize..])
    }

    /// Overwrites the first bytes with `header`, syncs the file and renames it into place. After an
    /// error the destination is as it was.
    pub fn commit(mut self, header: &[u8]) -> io::Result<Caveats> {
        self.flush()?;
        self.file.rewind()?;
        self.file.write_all(header)?;
        let mut caveats = match unless_missing(fs::metadata(&self.destination))? {
            Some(old) => access::carry_over(&self.destination, &old, &self.file)?,
            None => Caveats::default(),
        };
        self.file.sync_all().map_err(during("syncing it"))?;

        let folder = folder_of(&self.destination);
        let temporary = match self.temporary {
            Some(temporary) => temporary,
            None => {
                let linked = Temporary::create(folder, |name| unnamed::link(&self.file, &folder.join(name)));
                linked.map_err(during("linking it into its folder"))?.0
            }
        };
        temporary
            .rename(|from| fs::rename(from, &self.destination))
            .map_err(during("renaming it into place"))?;

        // The file is in place, so nothing from here on is a failure to write it.
        if let Err(error) = File::open(folder).and_then(|folder| folder.sync_all()) {
            caveats.folder_sync_error = error.raw_os_error();
        }
        Ok(caveats)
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

/// How much more may be written to the file system of `file`. `None` if that does not tell.
pub fn free_bytes(file: &File) -> Option<u64> {
    let space = rustix::fs::fstatvfs(file).ok().filter(|space| space.f_blocks > 0)?;
    Some(space.f_bavail.saturating_mul(space.f_frsize))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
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
    pub(super) fn create(folder: &Path, mode: u32) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(mode)).ok()?);
        Path::new(&by_descriptor(&file)).exists().then_some(file)
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, by_descriptor(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, io};

    pub(super) fn create(_: &Path, _: u32) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
