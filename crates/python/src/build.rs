use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use lzindex_builder::{BuildOptions, Error, InputOptions, Profile};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::of_build;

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
    let files = py.detach(|| {
        lzindex_input::list_files(&paths, &input.0, "".as_ref(), &mut |note| notes.push(note.to_string()))
    });
    let files = files.map_err(|error| of_build(error.into()))?;
    Ok((files.into_iter().map(|file| file.path.into()).collect(), notes))
}

/// Returns the documents, the bytes of text and of index, and the notes.
#[pyfunction]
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
) -> PyResult<(u64, u64, u64, Vec<String>)> {
    let options = BuildOptions::new().profile(if fast { Profile::Fast } else { Profile::Default });
    let options = segment_size
        .into_iter()
        .fold(options, BuildOptions::segment_size)
        .threads(threads)
        .overwrite(overwrite);
    let run = |cancel_flag| {
        let (mut builder, mut notes) = (options.cancel_flag(cancel_flag).create(&output)?, Vec::new());
        builder.add_paths(&paths, &input.0, |note| notes.push(note.to_string()))?;
        let summary = builder.finish()?;
        for warning in summary.warnings() {
            notes.push(format!("{}: {warning}", output.display()));
        }
        Ok::<_, Error>((summary.documents, summary.text_bytes, summary.index_bytes, notes))
    };
    py.detach(|| until_interrupted(run))?.map_err(of_build)
}

/// Runs `work` on another thread, and sets its flag if a signal handler raises, as that of Ctrl-C does.
fn until_interrupted<T: Send>(work: impl FnOnce(Arc<AtomicBool>) -> T + Send) -> PyResult<T> {
    let (flag, (running, finished)) = (Arc::new(AtomicBool::new(false)), channel::<()>());
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().spawn_scoped(scope, || {
            let _running = running;
            work(flag.clone())
        })?;
        while finished.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
            Python::attach(|py| py.check_signals()).inspect_err(|_| flag.store(true, Ordering::Relaxed))?;
        }
        Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
