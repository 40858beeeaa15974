use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use lzindex_builder::{BuildOptions, Builder, Copies, Error, OnConflict, Profile, parse_moment};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::of_build;
use crate::filter::Selection;
use crate::input::Input;
use crate::interrupt::until_interrupted;

/// Becomes a `dict` with the fields of the package's `Summary`.
#[derive(IntoPyObject)]
pub struct Summary {
    documents: u64,
    text_bytes: u64,
    index_bytes: u64,
    notes: Vec<String>,
}

impl Summary {
    fn of(summary: lzindex_builder::Summary, path: &Path, mut notes: Vec<String>) -> Self {
        for warning in summary.warnings() {
            notes.push(format!("{}: {warning}", path.display()));
        }
        Summary {
            documents: summary.documents,
            text_bytes: summary.text_bytes,
            index_bytes: summary.index_bytes,
            notes,
        }
    }
}

/// From a `dict` with these keys.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Switches {
    overwrite: bool,
    rescan: bool,
    new_notes_only: bool,
}

/// One write of an index: `create` or `update`, some changes, and `finish`. Or else `compact` alone.
#[pyclass(frozen, module = "lzindex._native")]
pub struct Writer {
    path: PathBuf,
    options: BuildOptions,
    cancel_flag: Arc<AtomicBool>,
    /// The process that is writing. A forked child has its open files, but none of its threads.
    process: u32,
    builder: Mutex<Option<Builder>>,
    notes: Mutex<Vec<String>>,
}

impl Writer {
    fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut Option<Builder>) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        if self.process != process::id() {
            return Err(PyRuntimeError::new_err("a forked process cannot go on with its parent's write"));
        }
        let locked = || work(&mut self.builder.lock().unwrap_or_else(PoisonError::into_inner));
        until_interrupted(py, &self.cancel_flag, locked)?.map_err(of_build)
    }

    fn change(
        &self,
        py: Python,
        change: impl FnOnce(&mut Builder) -> Result<(), Error> + Send,
    ) -> PyResult<()> {
        self.run(py, |builder| change(builder.as_mut().ok_or(Error::Cancelled)?))
    }

    fn start(&self, py: Python, start: impl FnOnce() -> Result<Builder, Error> + Send) -> PyResult<()> {
        self.run(py, |builder| {
            *builder = Some(start()?);
            Ok(())
        })
    }

    fn note(&self, note: impl ToString) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).push(note.to_string());
    }

    fn take_notes(&self) -> Vec<String> {
        std::mem::take(&mut self.notes.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// A forked child must neither remove its parent's temporary file nor wait for its threads.
impl Drop for Writer {
    fn drop(&mut self) {
        if self.process != process::id() {
            std::mem::forget(std::mem::take(&mut self.builder));
        }
    }
}

#[pymethods]
impl Writer {
    #[new]
    fn new(
        path: PathBuf,
        profiles: (Option<bool>, Option<bool>),
        segment_size: Option<u64>,
        copies: Option<&str>,
        parity: Option<f64>,
        threads: usize,
        switches: Switches,
    ) -> PyResult<Self> {
        let cancel_flag = Arc::<AtomicBool>::default();
        let mut options = BuildOptions::new()
            .threads(threads)
            .overwrite(switches.overwrite)
            .rescan(switches.rescan)
            .new_notes_only(switches.new_notes_only)
            .cancel_flag(cancel_flag.clone());
        let (fast, small) = profiles;
        for (profile, is_wanted) in [(Profile::Fast, fast), (Profile::Small, small)] {
            options = match is_wanted {
                Some(true) => options.profile(profile),
                Some(false) => options.decline_profile(profile),
                None => options,
            };
        }
        options = match copies {
            None => options,
            Some("auto") => options.copies(Copies::Auto),
            Some("always") => options.copies(Copies::Always),
            Some("never") => options.copies(Copies::Never),
            _ => return Err(PyValueError::new_err("expected copies='auto', 'always' or 'never'")),
        };
        if let Some(size) = segment_size {
            options = options.segment_size(size);
        }
        if let Some(percent) = parity {
            options = options.parity(percent);
        }
        Ok(Writer {
            path,
            options,
            cancel_flag,
            process: process::id(),
            builder: Mutex::default(),
            notes: Mutex::default(),
        })
    }

    fn create(&self, py: Python) -> PyResult<()> {
        self.start(py, || self.options.create(&self.path))
    }

    fn update(&self, py: Python) -> PyResult<()> {
        self.start(py, || self.options.update(&self.path))
    }

    fn add_paths(&self, py: Python, paths: Vec<PathBuf>, input: &Input, prune: bool) -> PyResult<()> {
        let on_note = |note| self.note(note);
        self.change(py, |builder| {
            if let Some(sentence) = builder.note_on_flags(&paths, &input.0) {
                self.note(sentence);
            }
            if prune {
                builder.add_and_prune(&paths, &input.0, on_note)
            } else {
                builder.add_paths(&paths, &input.0, on_note)
            }
        })
    }

    fn add_documents(&self, py: Python, documents: Vec<(PyBackedBytes, PyBackedBytes)>) -> PyResult<()> {
        self.change(py, |builder| {
            documents.iter().try_for_each(|(name, text)| builder.add_document(name, &text[..]))
        })
    }

    fn refresh(&self, py: Python, prune: bool) -> PyResult<()> {
        let on_note = |note| self.note(note);
        self.change(
            py,
            |builder| if prune { builder.refresh_and_prune(on_note) } else { builder.refresh(on_note) },
        )
    }

    #[pyo3(signature = (selection, older_than = None))]
    fn remove(&self, py: Python, selection: Selection, older_than: Option<&str>) -> PyResult<()> {
        let selection = selection.into();
        let time = older_than.map(|text| parse_moment(text, SystemTime::now())).transpose();
        match time.map_err(|error| PyValueError::new_err(format!("older_than: {error}")))? {
            Some(time) => self.change(py, |builder| builder.remove_older_than(time, &selection).map(drop)),
            None => self.change(py, |builder| builder.remove_selected(&selection).map(drop)),
        }
    }

    fn merge(&self, py: Python, path: PathBuf, replace: bool) -> PyResult<()> {
        let on_conflict = if replace { OnConflict::Replace } else { OnConflict::Fail };
        self.change(py, |builder| builder.merge(path, on_conflict))
    }

    fn finish(&self, py: Python) -> PyResult<Summary> {
        let summary = self.run(py, |builder| builder.take().ok_or(Error::Cancelled)?.finish())?;
        Ok(Summary::of(summary, &self.path, self.take_notes()))
    }

    /// Drops what is unfinished, and with it the lock on the index.
    fn close(&self, py: Python) {
        if self.process == process::id() {
            py.detach(|| drop(self.builder.lock().unwrap_or_else(PoisonError::into_inner).take()));
        }
    }

    fn compact(&self, py: Python) -> PyResult<Summary> {
        let summary = self.run(py, |_| self.options.compact(&self.path))?;
        Ok(Summary::of(summary, &self.path, Vec::new()))
    }

    /// The reason and the path of each difference.
    fn compare_originals(&self, py: Python) -> PyResult<Vec<(String, OsString)>> {
        let found = self.run(py, |_| self.options.compare_originals(&self.path, drop))?;
        let plain =
            found.into_iter().map(|difference| (difference.reason.to_string(), difference.path.into()));
        Ok(plain.collect())
    }

    /// The kind and the name of each change.
    fn pending_changes(&self, py: Python) -> PyResult<Vec<(String, Vec<u8>)>> {
        let changes = self.run(py, |_| self.options.pending_changes(&self.path, |_| ()))?;
        Ok(changes.into_iter().map(|change| (change.kind.to_string(), change.name)).collect())
    }
}
