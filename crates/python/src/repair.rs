use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;

use lzindex_builder::RepairOptions;
use lzindex_query::Index;
use pyo3::prelude::*;

use crate::errors::{of_build, of_query};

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
    let warnings = repair.warnings();
    Ok((repair.checkup.into(), warnings))
}
