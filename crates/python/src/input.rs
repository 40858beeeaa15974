use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;

use lzindex_builder::{InputError, InputOptions, Note};
use lzindex_input::{InputFile, flags_of, from_flags, read_file};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::of_build;

/// Which files are taken, and how they become documents.
#[pyclass(frozen, module = "lzindex._native")]
pub struct Input(pub InputOptions);

#[pymethods]
impl Input {
    #[new]
    #[pyo3(signature = (
        globs, gitignore, raw, encoding, format, field, qualify_names,
        skip_bad = false, unpack = false, id_field = None, keep_partial = false, number_repeats = false,
        folder = None, logs = false, keep_records = false,
    ))]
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
        unpack: bool,
        id_field: Option<String>,
        keep_partial: bool,
        number_repeats: bool,
        folder: Option<PathBuf>,
        logs: bool,
        keep_records: bool,
    ) -> PyResult<Self> {
        if keep_records && format.is_none() {
            return Err(PyValueError::new_err("keep_records goes with a format"));
        }
        if raw && encoding.is_some() {
            return Err(PyValueError::new_err("raw=True stores files as they are, so it takes no encoding"));
        }
        let mut options = InputOptions::new()
            .gitignore(gitignore)
            .logs(logs)
            .keep_records(keep_records)
            .raw(raw)
            .qualify_names(qualify_names)
            .skip_bad(skip_bad)
            .unpack(unpack)
            .keep_partial(keep_partial)
            .number_repeats(number_repeats);
        for glob in globs {
            options = options.glob(glob);
        }
        if let Some(label) = encoding {
            options = options.encoding(label);
        }
        if let Some(id_field) = id_field {
            if field.is_none() {
                return Err(PyValueError::new_err("id_field goes with format='jsonl' and a field"));
            }
            options = options.id_field(id_field);
        }
        options = match (format, field) {
            (None, None) => options,
            (Some("fasta"), None) => options.fasta(),
            (Some("fastq"), None) => options.fastq(),
            (Some("jsonl" | "json"), Some(field)) => options.jsonl(field),
            _ => {
                return Err(PyValueError::new_err(
                    "expected format='fasta' or 'fastq', or format='jsonl' with a field",
                ));
            }
        };
        if let Some(folder) = folder {
            options = from_flags(&flags_of(&options), folder).map_err(|error| of_build(error.into()))?;
        }
        Ok(Input(options))
    }
}

/// The files that a build of `paths` would read, and notes on what it would leave out.
#[pyfunction]
pub fn list_files(py: Python, paths: Vec<PathBuf>, input: &Input) -> PyResult<(Vec<OsString>, Vec<String>)> {
    let mut notes = Vec::new();
    let mut on_note = |note: Note| notes.push(note.to_string());
    let no_index = Path::new("");
    let mut files = py
        .detach(|| lzindex_input::list_files(&paths, &input.0, no_index, &mut on_note))
        .map_err(|error| of_build(error.into()))?;
    // A shard is given its files by name, and so takes them whatever the globs say.
    py.detach(|| files.retain(|file| !file.is_only_for_members || may_be_archive(file)));
    let paths = files.into_iter().map(|file| file.path.into()).collect();
    Ok((paths, notes))
}

/// Reads no further than the first member. A file that cannot be read is left for the build to report.
fn may_be_archive(file: &InputFile) -> bool {
    let options = InputOptions::new().unpack(true);
    let read =
        read_file::<Option<InputError>>(file, &options, &AtomicU64::new(0), &mut drop, &mut |_| Err(None));
    !read.is_ok_and(|coverage| coverage.was_passed_over)
}
