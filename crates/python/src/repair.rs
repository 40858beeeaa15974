use std::ffi::OsString;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use lzindex_atomic::lock_while;
use lzindex_builder::RepairOptions;
use lzindex_common::{ensure_memory, thread_count};
use lzindex_query::Index;
use pyo3::prelude::*;

use crate::errors::{of_build, of_query, of_shortage};

/// Becomes a `dict` with the fields of the package's `Checkup`.
#[derive(IntoPyObject)]
pub struct Checkup {
    path: OsString,
    has_parity: bool,
    damaged: Vec<(u64, u64)>,
    lost: Vec<(u64, u64)>,
}

impl From<lzindex_query::Checkup> for Checkup {
    fn from(checkup: lzindex_query::Checkup) -> Self {
        let pairs =
            |ranges: Vec<Range<u64>>| ranges.into_iter().map(|range| (range.start, range.end)).collect();
        Checkup {
            path: checkup.path.into(),
            has_parity: checkup.has_parity,
            damaged: pairs(checkup.damaged),
            lost: pairs(checkup.lost),
        }
    }
}

#[pyfunction]
pub fn check(py: Python, path: PathBuf, threads: usize) -> PyResult<Vec<Checkup>> {
    let checkups =
        py.detach(|| Index::check_files(&path, threads)).map_err(|error| of_query(error, &path))?;
    Ok(checkups.into_iter().map(Checkup::from).collect())
}

/// The damage that was found, and warnings about the new file.
#[pyfunction]
pub fn repair(
    py: Python,
    path: PathBuf,
    output: Option<PathBuf>,
    force: bool,
    threads: usize,
) -> PyResult<(Checkup, Vec<String>)> {
    wait_until_unlocked(py, output.as_ref().unwrap_or(&path))?;
    ensure_memory_to_mend(&path, threads)?;
    let mut options = RepairOptions::new().force(force).threads(threads);
    if let Some(output) = output {
        options = options.output(output);
    }
    let repair = py.detach(|| options.repair(&path)).map_err(|error| match error {
        lzindex_builder::Error::WouldOverwrite { .. } => {
            pyo3::exceptions::PyFileExistsError::new_err(format!("{error}; force=True replaces it"))
        }
        _ => of_build(error),
    })?;
    let mut warnings = repair.warnings();
    if repair.checkup.loses_updates {
        warnings.push("it is now the last version that was left, without any later updates".into());
    }
    Ok((repair.checkup.into(), warnings))
}

/// A repair would abort the interpreter if it were refused memory. A missing file is left for it to report.
fn ensure_memory_to_mend(path: &Path, threads: usize) -> PyResult<()> {
    /// Three times the default parity is less than this part of the file.
    const PARITY_SHARE: usize = 20;
    const PER_THREAD: usize = 24 << 20;
    let len = path.metadata().map_or(0, |file| file.len() as usize);
    ensure_memory(len / PARITY_SHARE + thread_count(threads).min(thread_count(0)) * PER_THREAD)
        .map_err(of_shortage)
}

/// Ctrl-C can end this wait, and not the repair's own. Any other failure is left for the repair to report.
fn wait_until_unlocked(py: Python, path: &Path) -> PyResult<()> {
    let check_signals = || Python::attach(|py| py.check_signals()).map_err(io::Error::other);
    match py.detach(|| lock_while(path, check_signals)).map_err(io::Error::downcast) {
        Err(Ok(raised)) => Err(raised),
        _ => Ok(()),
    }
}
