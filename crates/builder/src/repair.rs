//! Restoring a damaged index from its parity.

use std::path::{Path, PathBuf};

use lzindex_atomic::{Caveats, Output, is_foreign, lock};
use lzindex_common::{is_same_file, thread_count};
use lzindex_format::MAGIC;
use lzindex_parity::{Checkup, Sectors};

use crate::{Error, Result};

/// How to repair an index.
///
/// ```
/// use lzindex_builder::{BuildOptions, RepairOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("fruit.lzi");
/// # BuildOptions::new().create(&path)?.finish()?;
/// let original = std::fs::read(&path)?;
/// std::fs::write(&path, [&[0; 100], &original[100..]].concat())?;
/// let repair = RepairOptions::new().repair(&path)?;
/// assert_eq!(repair.checkup.damaged.len(), 1);
/// assert_eq!(std::fs::read(&path)?, original);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct RepairOptions {
    output: Option<PathBuf>,
    force: bool,
    threads: usize,
}

/// What a repair did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repair {
    /// The damage that was found. Its [lost](Checkup::lost) bytes are still wrong.
    pub checkup: Checkup,
    caveats: Caveats,
}

impl Repair {
    /// As [`Summary::warnings`](crate::Summary::warnings).
    pub fn warnings(&self) -> Vec<String> {
        self.caveats.describe()
    }
}

impl RepairOptions {
    /// The defaults: in place, on all cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes the result to `path`, even if there is no damage, and leaves the index as it is.
    #[must_use]
    pub fn output(self, path: impl Into<PathBuf>) -> Self {
        Self { output: Some(path.into()), ..self }
    }

    /// Allows writing what can be mended although some damage remains, and replacing an output that is
    /// not an index. A file that [has lost updates](Checkup::loses_updates) becomes the version before them.
    #[must_use]
    pub fn force(self, force: bool) -> Self {
        Self { force, ..self }
    }

    /// Sets the number of threads. 0 means one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Restores the exact bytes that the index at `path` was written with, and replaces it atomically. A
    /// sector that the disk refuses counts as damage. If there is more than the parity can mend, the error
    /// is [`Error::BeyondRepair`] and nothing changes.
    pub fn repair(&self, path: impl AsRef<Path>) -> Result<Repair> {
        let path = path.as_ref();
        let destination = self.output.as_deref().unwrap_or(path);
        let unreadable = |error| Error::index(path, error);
        let failed = |error| Error::write(destination, error);

        let held = lock(destination).map_err(failed)?;
        let index_file = path.metadata().map_err(unreadable)?;
        let mut is_in_place = false;
        if let Some(file) = &held {
            is_in_place = is_same_file(&index_file, &file.metadata().map_err(failed)?);
            if !is_in_place && !self.force && is_foreign(file, &MAGIC).map_err(failed)? {
                return Err(Error::WouldOverwrite { path: destination.into() });
            }
        }

        let sectors = Sectors::read(path, thread_count(self.threads)).map_err(unreadable)?;
        let checkup = sectors.checkup(path).map_err(|error| Error::index(path, error))?;
        if is_in_place && checkup.is_sound() {
            return Ok(Repair { checkup, caveats: Caveats::default() });
        }
        if !checkup.is_repairable() && !self.force {
            return Err(Error::BeyondRepair { checkup });
        }
        let mut output = Output::create(destination).map_err(failed)?;
        sectors.write_repaired(&mut output).map_err(failed)?;
        Ok(Repair { checkup, caveats: output.commit(&[]).map_err(failed)? })
    }
}
