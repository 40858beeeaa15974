//! Giving back what went in: trees, sequences and whole records.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{SystemTime, UNIX_EPOCH};

use lzindex_query::{EntryKind, Error, SelectionError};
use lzindex_restore::{FastaOptions, Note, RestoreOptions};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::errors::of_restore;
use crate::filter::Selection;
use crate::index::{GivenPattern, Index, as_bytes};
use crate::interrupt::until_interrupted;

/// A name, a kind, a target, a mode and a time.
type Entry = (Vec<u8>, &'static str, Vec<u8>, Option<u32>, Option<f64>);

/// Runs `work` once, until Ctrl-C, and returns its notes too.
fn run<T: Send>(
    py: Python,
    index: &Index,
    work: impl FnOnce(&lzindex_query::Index, &mut dyn FnMut(Note)) -> Result<T, lzindex_restore::Error> + Send,
) -> PyResult<(T, Vec<String>)> {
    let flag = Arc::<AtomicBool>::default();
    let cancellable = index.index.with_cancel_flag(flag.clone());
    let mut notes = Vec::new();
    let outcome =
        until_interrupted(py, &flag, || work(&cancellable, &mut |note| notes.push(note.to_string())))?;
    Ok((outcome.map_err(|error| of_restore(error, &index.path))?, notes))
}

#[pyfunction]
pub fn restore_to(
    py: Python,
    index: &Index,
    selection: Selection,
    folder: PathBuf,
    overwrite: bool,
    recompress: bool,
) -> PyResult<Vec<String>> {
    let options = RestoreOptions::new().overwrite(overwrite).recompress(recompress);
    let selection = selection.into();
    let restored = run(py, index, |index, note| {
        let (documents, entries) = index.select_with_entries(&selection)?;
        options.restore_with_entries(index, documents, &entries, folder, note)
    });
    Ok(restored?.1)
}

/// Globs and types that leave nothing are no error, as for `lzindex list`.
#[pyfunction]
pub fn entries(py: Python, index: &Index, selection: Selection) -> PyResult<Vec<Entry>> {
    let selection = selection.into();
    index.run(py, None, |index| {
        let (mut documents, entries) = match index.select_with_entries(&selection) {
            Err(Error::Selection(SelectionError::NoMatch)) => return Ok(Vec::new()),
            chosen => chosen?,
        };
        let mut plain = Vec::new();
        for entry in entries {
            let kind = if entry.kind == EntryKind::Folder { "folder" } else { "symlink" };
            plain.push((
                entry.name.clone(),
                kind,
                entry.target.clone(),
                entry.mode(),
                entry.modified().map(seconds),
            ));
        }
        documents.sort_unstable();
        documents.dedup();
        for (link, first) in index.hard_links(&documents)? {
            let (link, first) = (index.document(link)?, index.document(first)?);
            plain.push((
                link.name()?,
                "hard link",
                first.name()?,
                link.mode()?,
                link.modified()?.map(seconds),
            ));
        }
        Ok(plain)
    })
}

fn seconds(time: SystemTime) -> f64 {
    time.duration_since(UNIX_EPOCH)
        .map_or_else(|before| -before.duration().as_secs_f64(), |after| after.as_secs_f64())
}

/// From a `dict` with these keys.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Sequences {
    regions: Vec<PyBackedBytes>,
    bed: Option<PyBackedBytes>,
    strand: bool,
    reverse_complement: bool,
    width: Option<usize>,
}

/// The FASTA, and notes.
#[pyfunction]
pub fn fasta(
    py: Python,
    index: &Index,
    selection: Selection,
    given: Sequences,
) -> PyResult<(Py<PyBytes>, Vec<String>)> {
    let options = FastaOptions::new().strand(given.strand).reverse_complement(given.reverse_complement);
    let options = given.width.map_or(options, |width| options.width(width));
    let selection = selection.into();
    let mut out = Vec::new();
    let ((), notes) = run(py, index, |index, note| match &given.bed {
        Some(bed) => options.write_bed(index, &bed[..], &mut out, note),
        None if given.regions.is_empty() => options.write(index, &index.select(&selection)?, &mut out),
        None => options.write_regions(index, &given.regions, &mut out, note),
    })?;
    Ok((as_bytes(py, &out)?, notes))
}

#[pyfunction]
pub fn records(py: Python, index: &Index, selection: Selection) -> PyResult<Vec<Vec<u8>>> {
    let selection = selection.into();
    index.run(py, None, |index| {
        let mut records = Vec::new();
        index.for_each_record(&index.select(&selection)?, |_, record| {
            records.push(record.to_vec());
            ControlFlow::Continue(())
        })?;
        Ok(records)
    })
}

#[pyfunction]
pub fn search_records(
    py: Python,
    index: &Index,
    pattern: GivenPattern,
    limit: Option<usize>,
    timeout: Option<f64>,
) -> PyResult<Vec<Vec<u8>>> {
    let pattern = index.compile(py, pattern)?;
    let limit = limit.unwrap_or(usize::MAX);
    index.run(py, timeout, |index| {
        let mut records = Vec::new();
        index.lines(&pattern).for_each_record(|_, record| {
            records.push(record.to_vec());
            if records.len() < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        records.truncate(limit);
        Ok(records)
    })
}
