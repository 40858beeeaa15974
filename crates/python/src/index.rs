use std::ops::{ControlFlow, Range};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use lzindex_builder::SelectionError;
use lzindex_common::reserve;
use lzindex_query::{Case, DocumentId, Error, Motif, Pattern};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::errors::of_query;
use crate::filter::{Selection, filter_of};
use crate::interrupt::until_interrupted;

/// Documents go by their numbers here.
#[pyclass(frozen, module = "lzindex._native")]
pub struct Index {
    pub index: lzindex_query::Index,
    pub path: PathBuf,
}

/// A line's document, number, offset and text. A tuple is the cheapest form in which Python can take many.
type Line = (usize, u64, u64, Vec<u8>);
/// A document, an offset, a strand, and the mismatches.
type Hit = (usize, u64, char, u32);
/// A start and an end, and the document and offset of the source.
type Stretch = (u64, u64, usize, u64);

/// A pattern, `regex`, `ignore_case` and `whole_words`.
pub type GivenPattern<'a> = (&'a [u8], bool, bool, bool);

/// A query that ends within this time is spared a thread. Any other starts again on one.
const QUICK_QUERY: Duration = Duration::from_millis(2);

impl Index {
    /// Runs `query` without the GIL, for at most `timeout` seconds and until Ctrl-C.
    pub fn run<T: Send>(
        &self,
        py: Python,
        timeout: Option<f64>,
        query: impl Fn(&lzindex_query::Index) -> Result<T, Error> + Sync,
    ) -> PyResult<T> {
        let deadline = timeout.and_then(deadline_after);
        let soon = Instant::now() + QUICK_QUERY;
        let quick = self.index.with_deadline(deadline.map_or(soon, |deadline| deadline.min(soon)));
        let mut answer = py.detach(|| query(&quick));
        if answer.is_err() && Instant::now() >= soon {
            let flag = Arc::<AtomicBool>::default();
            let mut index = self.index.with_cancel_flag(flag.clone());
            if let Some(deadline) = deadline {
                index = index.with_deadline(deadline);
            }
            answer = until_interrupted(py, &flag, || query(&index))?;
        }
        answer.map_err(|error| of_query(error, &self.path))
    }

    pub fn compile(
        &self,
        py: Python,
        (pattern, regex, ignore_case, whole_words): GivenPattern,
    ) -> PyResult<Pattern> {
        let case = if ignore_case { Case::Insensitive } else { Case::Sensitive };
        let compile = || Pattern::builder().regex(regex).case(case).whole_words(whole_words).build(pattern);
        py.detach(compile).map_err(|error| of_query(error, &self.path))
    }
}

/// The usual conversion panics if Python has no memory.
pub fn as_bytes(py: Python, bytes: &[u8]) -> PyResult<Py<PyBytes>> {
    let fill = |target: &mut [u8]| {
        target.copy_from_slice(bytes);
        Ok(())
    };
    Ok(PyBytes::new_with(py, bytes.len(), fill)?.unbind())
}

/// `None` if it is too far off to represent, as infinity is.
fn deadline_after(seconds: f64) -> Option<Instant> {
    let allowed = Duration::try_from_secs_f64(seconds.max(0.0)).ok()?;
    Instant::now().checked_add(allowed)
}

/// A pattern, its hole, `ignore_case`, `both_strands`, `iupac`, and its mismatches.
#[derive(FromPyObject)]
struct GivenMotif(PyBackedBytes, Option<u8>, bool, bool, bool, u32);

impl GivenMotif {
    fn as_motif(&self) -> Motif<'_> {
        let &GivenMotif(ref pattern, hole, ignore_case, both_strands, iupac, mismatches) = self;
        let motif = Motif::new(pattern)
            .ignore_case(ignore_case)
            .both_strands(both_strands)
            .iupac(iupac)
            .mismatches(mismatches);
        hole.map_or(motif, |hole| motif.hole(hole))
    }
}

#[pymethods]
impl Index {
    #[new]
    #[pyo3(signature = (path, threads, verify, checked = false))]
    fn new(py: Python, path: PathBuf, threads: usize, verify: bool, checked: bool) -> PyResult<Self> {
        let open = if verify { lzindex_query::Index::open_verified } else { lzindex_query::Index::open };
        let mut index = py.detach(|| open(&path)).map_err(|error| of_query(error, &path))?;
        if checked {
            index = py.detach(|| index.checked()).map_err(|error| of_query(error, &path))?;
        }
        Ok(Index { index: index.with_threads(threads), path })
    }

    fn verify_checksums(&self, py: Python) -> PyResult<()> {
        self.run(py, None, lzindex_query::Index::verify_checksums)
    }

    fn fingerprint(&self) -> u64 {
        self.index.fingerprint()
    }

    fn filtered(&self, py: Python, filter: &Bound<PyAny>, timeout: Option<f64>) -> PyResult<Self> {
        let filter = filter_of(filter)?;
        let bounded = self.run(py, timeout, |index| index.filtered(&filter))?;
        Ok(Index { index: bounded.unbounded(), path: self.path.clone() })
    }

    /// Globs and types that leave nothing are no error, as for `lzindex list`.
    fn select(&self, py: Python, selection: Selection) -> PyResult<Vec<usize>> {
        let selection = selection.into();
        self.run(py, None, |index| match index.select(&selection) {
            Err(Error::Selection(SelectionError::NoMatch)) => Ok(Vec::new()),
            chosen => Ok(chosen?.into_iter().map(DocumentId::number).collect()),
        })
    }

    fn count(&self, py: Python, motif: GivenMotif, timeout: Option<f64>) -> PyResult<u64> {
        Ok(self.run(py, timeout, |index| index.count_motifs(&[motif.as_motif()]))?[0])
    }

    fn hits(
        &self,
        py: Python,
        motif: GivenMotif,
        limit: Option<usize>,
        timeout: Option<f64>,
    ) -> PyResult<Vec<Hit>> {
        let hits =
            self.run(py, timeout, |index| index.first_hits(motif.as_motif(), limit.unwrap_or(usize::MAX)))?;
        let plain = |hit: lzindex_query::Hit| {
            (hit.occurrence.document.number(), hit.occurrence.offset, hit.strand.sign(), hit.mismatches)
        };
        Ok(hits.into_iter().map(plain).collect())
    }

    fn overlap_each(
        &self,
        py: Python,
        texts: Vec<PyBackedBytes>,
        min_length: usize,
        timeout: Option<f64>,
    ) -> PyResult<Vec<Vec<Stretch>>> {
        let overlaps = self.run(py, timeout, |index| index.overlap_each(&texts, min_length))?;
        let plain = |lzindex_query::Stretch { range, source, .. }| {
            (range.start, range.end, source.document.number(), source.offset)
        };
        Ok(overlaps.into_iter().map(|overlap| overlap.stretches.into_iter().map(plain).collect()).collect())
    }

    #[expect(clippy::too_many_arguments, reason = "an error then names its argument")]
    fn search(
        &self,
        py: Python,
        pattern: &[u8],
        regex: bool,
        ignore_case: bool,
        whole_words: bool,
        window: Option<usize>,
        limit: Option<usize>,
        timeout: Option<f64>,
    ) -> PyResult<Vec<Line>> {
        let limit = limit.unwrap_or(usize::MAX);
        let pattern = self.compile(py, (pattern, regex, ignore_case, whole_words))?;
        self.run(py, timeout, |index| {
            let mut lines = Vec::new();
            index.lines(&pattern).for_each(|line| {
                let mut keep = |part: Range<usize>| {
                    lines.push((
                        line.document.number(),
                        line.number,
                        line.offset + part.start as u64,
                        line.text[part].to_vec(),
                    ));
                };
                match window {
                    Some(around) => {
                        pattern.windows(line.text, around).take(limit).for_each(|(part, _)| keep(part))
                    }
                    None => keep(0..line.text.len()),
                }
                if lines.len() < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
            lines.truncate(limit);
            Ok(lines)
        })
    }

    fn extract(&self, py: Python, document: usize, start: u64, end: u64) -> PyResult<Py<PyBytes>> {
        as_bytes(py, &self.run(py, None, |index| index.extract(DocumentId::new(document), start..end))?)
    }

    fn restore(&self, py: Python, document: usize) -> PyResult<Py<PyBytes>> {
        let bytes = self.run(py, None, |index| {
            let mut bytes = Vec::new();
            let mut has_room = Ok(());
            index.restore([DocumentId::new(document)], |chunk| {
                has_room = reserve(&mut bytes, chunk.text.len());
                if has_room.is_err() {
                    return ControlFlow::Break(());
                }
                bytes.extend(chunk.text);
                ControlFlow::Continue(())
            })?;
            Ok(has_room.map(|()| bytes)?)
        })?;
        as_bytes(py, &bytes)
    }

    fn find_document(&self, py: Python, name: &[u8]) -> PyResult<Option<usize>> {
        Ok(self.run(py, None, |index| index.find_document(name))?.map(DocumentId::number))
    }

    /// The name and length of each of `documents`.
    fn describe(&self, py: Python, documents: Vec<usize>) -> PyResult<Vec<(Vec<u8>, u64)>> {
        self.run(py, None, |index| {
            let mut described = Vec::with_capacity(documents.len());
            for &number in &documents {
                let document = index.document(DocumentId::new(number))?;
                described.push((document.name()?, document.len()));
            }
            Ok(described)
        })
    }
}
