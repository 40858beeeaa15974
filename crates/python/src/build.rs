use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use lzindex_builder::{BuildOptions, Copies, Error, InputOptions, Note, Profile};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::of_build;

/// Short enough for Ctrl-C to seem immediate.
const SIGNAL_CHECK_INTERVAL: Duration = Duration::from_millis(50);

/// Which files are taken, and how they become documents.
#[pyclass(frozen, module = "lzindex._native")]
pub struct Input(InputOptions);

#[pymethods]
impl Input {
    #[new]
    #[pyo3(signature = (globs, gitignore, raw, encoding, format, field, qualify_names, skip_bad = false))]
    #[expect(clippy::too_many_arguments, reason = "an error then names its argument")]
    fn new(
        globs: Vec<String>,
        gitignore: bool,
        raw: bool,
        encoding: Option<String>,
        format: Option<&str>,
        field: Option<String>,
        qualify_names: bool,
        skip_bad: bool,
    ) -> PyResult<Self> {
        if raw && encoding.is_some() {
            return Err(PyValueError::new_err("raw=True stores files as they are, so it takes no encoding"));
        }
        let mut options =
            InputOptions::new().gitignore(gitignore).raw(raw).qualify_names(qualify_names).skip_bad(skip_bad);
        for glob in globs {
            options = options.glob(glob);
        }
        if let Some(label) = encoding {
            options = options.encoding(label);
        }
        Ok(Input(match (format, field) {
            (None, None) => options,
            (Some("fasta"), None) => options.fasta(),
            (Some("jsonl"), Some(field)) => options.jsonl(field),
            _ => {
                return Err(PyValueError::new_err("expected format='fasta', or format='jsonl' with a field"));
            }
        }))
    }
}

/// The files that a build of `paths` would read, and notes on what it would leave out.
#[pyfunction]
pub fn list_files(py: Python, paths: Vec<PathBuf>, input: &Input) -> PyResult<(Vec<OsString>, Vec<String>)> {
    let mut notes = Vec::new();
    let mut on_note = |note: Note| notes.push(note.to_string());
    let no_index = Path::new("");
    let files = py
        .detach(|| lzindex_input::list_files(&paths, &input.0, no_index, &mut on_note))
        .map_err(|error| of_build(error.into()))?;
    let paths = files.into_iter().map(|file| file.path.into()).collect();
    Ok((paths, notes))
}

/// Becomes a `dict` with the fields of the package's `Summary`.
#[derive(IntoPyObject)]
pub struct Summary {
    documents: u64,
    text_bytes: u64,
    index_bytes: u64,
    notes: Vec<String>,
}

#[pyfunction]
#[pyo3(signature = (paths, output, input, fast, segment_size, threads, overwrite, copies = "auto", parity = None))]
#[expect(clippy::too_many_arguments, reason = "an error then names its argument")]
pub fn build(
    py: Python,
    paths: Vec<PathBuf>,
    output: PathBuf,
    input: &Input,
    fast: bool,
    segment_size: Option<u64>,
    threads: usize,
    overwrite: bool,
    copies: &str,
    parity: Option<f64>,
) -> PyResult<Summary> {
    let profile = if fast { Profile::Fast } else { Profile::Default };
    let copies = match copies {
        "auto" => Copies::Auto,
        "always" => Copies::Always,
        "never" => Copies::Never,
        _ => return Err(PyValueError::new_err("expected copies='auto', 'always' or 'never'")),
    };
    let mut options =
        BuildOptions::new().profile(profile).copies(copies).threads(threads).overwrite(overwrite);
    if let Some(size) = segment_size {
        options = options.segment_size(size);
    }
    if let Some(percent) = parity {
        options = options.parity(percent);
    }
    let run = |cancel_flag| -> Result<Summary, Error> {
        let mut builder = options.cancel_flag(cancel_flag).create(&output)?;
        let mut notes = Vec::new();
        builder.add_paths(&paths, &input.0, |note| notes.push(note.to_string()))?;
        let summary = builder.finish()?;
        for warning in summary.warnings() {
            notes.push(format!("{}: {warning}", output.display()));
        }
        Ok(Summary {
            documents: summary.documents,
            text_bytes: summary.text_bytes,
            index_bytes: summary.index_bytes,
            notes,
        })
    };
    py.detach(|| until_interrupted(run))?.map_err(of_build)
}

/// Runs `work` on another thread, and sets its flag if a signal handler raises, as that of Ctrl-C does.
fn until_interrupted<T: Send>(work: impl FnOnce(Arc<AtomicBool>) -> T + Send) -> PyResult<T> {
    let flag = Arc::new(AtomicBool::new(false));
    // Nothing is sent. Dropping the sender ends the wait, even if `work` panics.
    let (running, finished) = channel::<()>();
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().spawn_scoped(scope, || {
            let _running = running;
            work(flag.clone())
        })?;
        while finished.recv_timeout(SIGNAL_CHECK_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if let Err(raised) = Python::attach(|py| py.check_signals()) {
                flag.store(true, Ordering::Relaxed);
                return Err(raised);
            }
        }
        Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
