//! One writer at a time for each file.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use lzindex_common::is_same_file;

use crate::operation::during;

/// Waits for an exclusive lock on the file at `path`, if there is one. Closing it unlocks it, and so
/// does the death of the process.
pub fn lock(path: &Path) -> io::Result<Option<File>> {
    loop {
        let Some(metadata) = unless_missing(fs::metadata(path))? else { return Ok(None) };
        if metadata.is_dir() {
            return Err(io::Error::new(ErrorKind::IsADirectory, "it is a directory: name one file"));
        } else if !metadata.is_file() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it exists and is not a regular file"));
        }
        // NFS locks a file exclusively only if it is open for writing. Nothing is written through it.
        let opened = File::options().read(true).write(true).open(path).or_else(|_| File::open(path));
        let Some(file) = unless_missing(opened).map_err(during("opening it to lock it"))? else { continue };
        file.lock().map_err(during("locking it"))?;
        // Whoever held the lock may have renamed a new file into place.
        let locked = file.metadata()?;
        if unless_missing(fs::metadata(path))?.is_some_and(|now| is_same_file(&now, &locked)) {
            return Ok(Some(file));
        }
    }
}

/// Whether a file that was just opened holds something that does not start with `magic`.
pub fn is_foreign(file: &File, magic: &[u8]) -> io::Result<bool> {
    let mut start = Vec::new();
    file.take(magic.len() as u64).read_to_end(&mut start)?;
    Ok(!start.is_empty() && start != magic)
}

pub(crate) fn unless_missing<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        outcome => outcome.map(Some),
    }
}
