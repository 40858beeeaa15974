//! One writer at a time for each file.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read};
use std::ops::Deref;
use std::os::fd::{AsRawFd, RawFd};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{process, thread};

use lzindex_common::is_same_file;

use crate::operation::during;

/// Short enough for Ctrl-C to seem immediate, and for a free lock not to lie idle.
const RETRY_INTERVAL: Duration = Duration::from_millis(10);

/// The open files that hold this process's locks. They are kept together so that a forked child can close its copies.
static HOLDERS: Mutex<Vec<File>> = Mutex::new(Vec::new());

pub(crate) fn holders() -> MutexGuard<'static, Vec<File>> {
    HOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An exclusive lock on a file, through which that can be read. It ends when it is dropped, or with its process.
pub struct Lock {
    reader: File,
    holder: RawFd,
    process: u32,
}

impl Deref for Lock {
    type Target = File;

    fn deref(&self) -> &File {
        &self.reader
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // A forked child shares the lock with its parent, and must not end it.
        if self.process != process::id() {
            return;
        }
        for holder in holders().extract_if(.., |holder| holder.as_raw_fd() == self.holder) {
            // Closing alone would leave the lock to any child that has a copy.
            let _ = holder.unlock();
        }
    }
}

/// Waits for the lock on the file at `path`, if there is one.
pub fn lock(path: &Path) -> io::Result<Option<Lock>> {
    while let Some(holder) = open_to_lock(path)? {
        holder.lock().map_err(during("locking it"))?;
        if let Some(lock) = keep_if_current(holder, path, &mut holders())? {
            return Ok(Some(lock));
        }
    }
    Ok(None)
}

/// As [`lock`], but gives up the wait with the first error of `check_wanted`.
pub fn lock_while(path: &Path, check_wanted: impl Fn() -> io::Result<()>) -> io::Result<Option<Lock>> {
    loop {
        // No fork comes between opening the file and listing it.
        let mut holders = holders();
        let Some(holder) = open_to_lock(path)? else { return Ok(None) };
        match holder.try_lock() {
            Ok(()) => {
                if let Some(lock) = keep_if_current(holder, path, &mut holders)? {
                    return Ok(Some(lock));
                }
            }
            Err(TryLockError::WouldBlock) => drop(holder),
            Err(TryLockError::Error(error)) => return Err(during("locking it")(error)),
        }
        drop(holders);
        check_wanted()?;
        thread::sleep(RETRY_INTERVAL);
    }
}

fn open_to_lock(path: &Path) -> io::Result<Option<File>> {
    let Some(metadata) = unless_missing(fs::metadata(path))? else { return Ok(None) };
    if metadata.is_dir() {
        return Err(io::Error::new(ErrorKind::IsADirectory, "it is a directory: name one file"));
    } else if !metadata.is_file() {
        return Err(io::Error::new(ErrorKind::InvalidInput, "it exists and is not a regular file"));
    }
    // NFS locks a file exclusively only if it is open for writing. Nothing is written through it.
    let opened = File::options().read(true).write(true).open(path).or_else(|_| File::open(path));
    unless_missing(opened).map_err(during("opening it to lock it"))
}

/// `None` if whoever had the lock before has renamed a new file into place.
fn keep_if_current(holder: File, path: &Path, holders: &mut Vec<File>) -> io::Result<Option<Lock>> {
    let Some(reader) = unless_missing(File::open(path))? else { return Ok(None) };
    if !is_same_file(&reader.metadata()?, &holder.metadata()?) {
        return Ok(None);
    }
    let lock = Lock { reader, holder: holder.as_raw_fd(), process: process::id() };
    holders.push(holder);
    Ok(Some(lock))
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
