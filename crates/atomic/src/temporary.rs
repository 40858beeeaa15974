//! Temporary files that have a name, and so must be removed if the process is interrupted.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// How many names are tried before the folder is taken to be at fault.
const ATTEMPTS: usize = 100;
const RANDOM_LETTERS: usize = 10;

/// Names are given and taken only under this lock.
static NAMED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn named() -> MutexGuard<'static, Vec<PathBuf>> {
    NAMED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a process that is about to exit on a signal: removes the temporary files of all its writers.
/// No writer of the process can start or finish afterwards. Call it from an ordinary thread.
///
/// On Linux the temporary file of an index usually has no name, and needs no removing.
pub fn abandon_builds() {
    let named = named();
    for path in named.iter() {
        // The process is ending, and can do nothing about a failure.
        let _ = std::fs::remove_file(path);
    }
    std::mem::forget(named);
}

/// The name of a temporary file. Dropping it removes the file, unless that has been renamed.
pub struct Temporary {
    path: PathBuf,
    is_renamed: bool,
}

impl Temporary {
    /// Calls `create` with random file names until one is free in `folder`. It must refuse a name that is taken.
    pub fn create<T>(folder: &Path, mut create: impl FnMut(&str) -> io::Result<T>) -> io::Result<(Self, T)> {
        let mut named = named();
        for _ in 0..ATTEMPTS {
            let letters: String =
                std::iter::repeat_with(fastrand::alphanumeric).take(RANDOM_LETTERS).collect();
            let name = format!(".lzindex-{letters}.tmp");
            match create(&name) {
                Ok(created) => {
                    let path = folder.join(name);
                    named.push(path.clone());
                    return Ok((Temporary { path, is_renamed: false }, created));
                }
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
        Err(io::Error::other("no temporary name is free"))
    }

    /// Gives the file its final name, by calling `rename` with its present path.
    pub fn rename(mut self, rename: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
        let _no_signal_meanwhile = named();
        rename(&self.path)?;
        self.is_renamed = true;
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut named = named();
        if !self.is_renamed {
            // The error that led here is the one to report.
            let _ = std::fs::remove_file(&self.path);
        }
        named.retain(|path| *path != self.path);
    }
}
