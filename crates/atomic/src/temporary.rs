//! Temporary files that have a name, and so must be removed if the process is interrupted.

use std::collections::LinkedList;
use std::ffi::CString;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};

/// How many names are tried before the folder is taken to be at fault.
const ATTEMPTS: usize = 100;
const RANDOM_LETTERS: usize = 10;
/// A thread that has run out of memory never passes the gate on. Any other needs far less time than this.
const GATE_PATIENCE: Duration = Duration::from_secs(1);

/// Temporary files are made and renamed only by the holder of this.
static GATE: Mutex<()> = Mutex::new(());
/// In the form that the system takes, since there may be no memory to convert them. For the same reason
/// nothing is allocated under this lock, which a linked list allows.
static NAMES: Mutex<LinkedList<CString>> = Mutex::new(LinkedList::new());

fn gate() -> MutexGuard<'static, ()> {
    GATE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn names() -> MutexGuard<'static, LinkedList<CString>> {
    NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a process that is about to exit on a signal, or for lack of memory: removes the temporary files of
/// all its writers. No writer of the process can start or finish afterwards. It allocates nothing, but it
/// takes locks, so do not call it from the handler of a signal that can come at any time.
///
/// On Linux the temporary file of an index usually has no name, and needs no removing.
pub fn abandon_builds() {
    let started = Instant::now();
    let mut gate = GATE.try_lock();
    while matches!(gate, Err(TryLockError::WouldBlock)) && started.elapsed() < GATE_PATIENCE {
        std::thread::sleep(Duration::from_millis(1));
        gate = GATE.try_lock();
    }
    let names = names();
    for name in names.iter() {
        // The process is ending, and can do nothing about a failure.
        let _ = rustix::fs::unlink(name.as_c_str());
    }
    std::mem::forget((gate, names));
}

/// While it lives, no temporary file comes or goes.
pub(crate) struct NamesHeld {
    _gate: MutexGuard<'static, ()>,
    names: MutexGuard<'static, LinkedList<CString>>,
}

impl NamesHeld {
    pub(crate) fn new() -> Self {
        NamesHeld { _gate: gate(), names: names() }
    }

    pub(crate) fn forget_all(&mut self) {
        self.names.clear();
    }
}

/// The name of a temporary file. Dropping it removes the file, unless that has been renamed.
pub struct Temporary {
    path: PathBuf,
    has_file: bool,
}

impl Temporary {
    /// Calls `create` with random file names until one is free in `folder`. It must refuse a name that is taken.
    pub fn create<T>(folder: &Path, mut create: impl FnMut(&str) -> io::Result<T>) -> io::Result<(Self, T)> {
        let _gate = gate();
        for _ in 0..ATTEMPTS {
            let letters: String =
                std::iter::repeat_with(fastrand::alphanumeric).take(RANDOM_LETTERS).collect();
            let name = format!(".lzindex-{letters}.tmp");
            // Listed first, so that there is never a file which is not.
            let mut temporary = Temporary::listed(folder.join(&name))?;
            match create(&name) {
                Ok(created) => {
                    temporary.has_file = true;
                    return Ok((temporary, created));
                }
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
        Err(io::Error::other("no temporary name is free"))
    }

    fn listed(path: PathBuf) -> io::Result<Self> {
        let mut name = LinkedList::from([CString::new(path.as_os_str().as_bytes())?]);
        names().append(&mut name);
        Ok(Temporary { path, has_file: false })
    }

    /// Gives the file its final name, by calling `rename` with its present path.
    pub fn rename(mut self, rename: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
        let _gate = gate();
        rename(&self.path)?;
        self.has_file = false;
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if self.has_file {
            // The error that led here is the one to report.
            let _ = std::fs::remove_file(&self.path);
        }
        names().extract_if(|name| name.as_bytes() == self.path.as_os_str().as_bytes()).for_each(drop);
    }
}
