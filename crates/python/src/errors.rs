//! The exception for each error.

use std::error::Error as _;
use std::io;
use std::path::Path;

use lzindex_builder::{InputError, SelectionError};
use pyo3::exceptions::{
    PyFileExistsError, PyFileNotFoundError, PyKeyError, PyMemoryError, PyOSError, PyTimeoutError,
    PyValueError,
};
use pyo3::{PyErr, import_exception};

import_exception!(lzindex, FormatError);

const SKIP_BAD: &str = "; skip_bad=True goes on without it";

/// `path` is the index that was asked.
pub fn of_query(error: lzindex_query::Error, path: &Path) -> PyErr {
    use lzindex_query::Error;
    match error {
        Error::Shard { path, source } => of_query(*source, &path),
        Error::Io(source) => of_io(&source, path, ""),
        Error::TooManyShards { .. } => PyOSError::new_err(error.with_path(path)),
        Error::Format(_) => FormatError::new_err(error.with_path(path)),
        Error::NoShards => PyFileNotFoundError::new_err(error.with_path(path)),
        Error::Selection(SelectionError::UnknownName { .. }) => PyKeyError::new_err(error.to_string()),
        Error::OutOfMemory { .. } => of_shortage(error),
        Error::RecordNotKept { .. } => PyValueError::new_err(
            error.to_string().replace("--keep-records and a --format", "keep_records=True and a format"),
        ),
        Error::DeadlineExceeded => PyTimeoutError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

pub fn of_build(error: lzindex_builder::Error) -> PyErr {
    use lzindex_builder::Error;
    match error {
        Error::Index { path, source } => of_query(source, &path),
        Error::BeyondRepair { .. } => {
            FormatError::new_err(format!("{error}; `lzindex extract --salvage` recovers what it can"))
        }
        Error::Write { path, source } => of_io(&source, &path, ""),
        Error::Input(InputError::Read { path, source }) => of_io(&source, &path, SKIP_BAD),
        Error::Read { source, .. } if source.kind() == io::ErrorKind::OutOfMemory => of_shortage(source),
        Error::Read { .. } => PyOSError::new_err(format!("{error}{SKIP_BAD}")),
        Error::Input(InputError::Record { .. }) => PyValueError::new_err(format!("{error}{SKIP_BAD}")),
        Error::Input(InputError::TemporaryFile { .. }) => PyOSError::new_err(error.to_string()),
        Error::WouldOverwrite { .. } | Error::WouldEmpty { .. } => {
            PyFileExistsError::new_err(format!("{error}; overwrite=True replaces it"))
        }
        Error::WouldPruneAll { .. } => PyValueError::new_err(format!("{error}; force=True removes them all")),
        Error::DuplicateName { record: Some(_), .. } => {
            PyValueError::new_err(format!("{error}; number_repeats=True keeps both"))
        }
        Error::Conflict { .. } => PyValueError::new_err(format!("{error}; replace=True keeps the later one")),
        Error::Selection(SelectionError::UnknownName { .. }) => PyKeyError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// `path` is the index that was asked.
pub fn of_restore(error: lzindex_restore::Error, path: &Path) -> PyErr {
    use lzindex_restore::Error;
    match error {
        Error::Index(error) => of_query(error, path),
        Error::Exists { .. } => PyFileExistsError::new_err(format!("{error}; overwrite=True replaces it")),
        Error::Write { path, source } => of_io(&source, &path, ""),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// For a lack of memory or threads. The advice is put in Python's words.
pub fn of_shortage(error: impl ToString) -> PyErr {
    PyMemoryError::new_err(
        error.to_string().replace("(-j)", "(threads=)").replace("--segment-size", "segment_size"),
    )
}

/// Given a number, `OSError` picks its own subclass.
fn of_io(error: &io::Error, path: &Path, advice: &str) -> PyErr {
    if error.kind() == io::ErrorKind::OutOfMemory {
        return of_shortage(format!("{}: {error}", path.display()));
    }
    let message = format!("{error}{advice}");
    // An error that names its operation has the system's as its source.
    let system_error = error.source().and_then(|source| source.downcast_ref::<io::Error>());
    match system_error.unwrap_or(error).raw_os_error() {
        Some(number) => {
            let reason = message.replace(&format!(" (os error {number})"), "");
            PyOSError::new_err((number, reason, path.as_os_str().to_owned()))
        }
        None => PyOSError::new_err(format!("{}: {message}", path.display())),
    }
}
