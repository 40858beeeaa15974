use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use lzindex_query::{Case, DocumentId, Error, Needle, Pattern};
use pyo3::prelude::*;

use crate::errors::of_query;

/// Documents go by their numbers here.
#[pyclass(frozen, module = "lzindex._native")]
pub struct Index {
    index: lzindex_query::Index,
    path: PathBuf,
}

/// A line's document, number, offset and text.
type Line = (usize, u64, u64, Vec<u8>);

impl Index {
    /// Runs `query` without the GIL, for at most `timeout` seconds.
    fn run<T: Send>(
        &self,
        py: Python,
        timeout: Option<f64>,
        query: impl FnOnce(&lzindex_query::Index) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let allowed = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds.max(0.0)).ok());
        let bounded = allowed
            .and_then(|allowed| Instant::now().checked_add(allowed))
            .map(|end| self.index.with_deadline(end));
        py.detach(|| query(bounded.as_ref().unwrap_or(&self.index)))
            .map_err(|error| of_query(error, &self.path))
    }
}

fn needle(pattern: &[u8], hole: Option<u8>) -> Needle<'_> {
    hole.into_iter().fold(Needle::new(pattern), Needle::hole)
}

#[pymethods]
impl Index {
    #[new]
    fn new(py: Python, path: PathBuf, threads: usize, verify: bool) -> PyResult<Self> {
        let open = if verify { lzindex_query::Index::open_verified } else { lzindex_query::Index::open };
        let index = py.detach(|| open(&path)).map_err(|error| of_query(error, &path))?;
        Ok(Index { index: index.with_threads(threads), path })
    }

    fn verify_checksums(&self, py: Python) -> PyResult<()> {
        self.run(py, None, lzindex_query::Index::verify_checksums)
    }

    fn fingerprint(&self) -> u64 {
        self.index.fingerprint()
    }

    fn __len__(&self) -> usize {
        self.index.documents().len()
    }

    fn count(&self, py: Python, pattern: &[u8], hole: Option<u8>, timeout: Option<f64>) -> PyResult<u64> {
        self.run(py, timeout, |index| index.count(needle(pattern, hole)))
    }

    fn locate(
        &self,
        py: Python,
        pattern: &[u8],
        hole: Option<u8>,
        limit: Option<usize>,
        timeout: Option<f64>,
    ) -> PyResult<Vec<(usize, u64)>> {
        let found = self.run(py, timeout, |index| match limit {
            Some(limit) => index.locate_first(needle(pattern, hole), limit),
            None => index.locate(needle(pattern, hole)),
        })?;
        Ok(found.into_iter().map(|found| (found.document.number(), found.offset)).collect())
    }

    /// The flags are for a regular expression, ignoring case, and whole words.
    fn search(
        &self,
        py: Python,
        pattern: &[u8],
        flags: (bool, bool, bool),
        limit: Option<usize>,
        timeout: Option<f64>,
    ) -> PyResult<Vec<Line>> {
        let (case, limit) =
            (if flags.1 { Case::Insensitive } else { Case::Sensitive }, limit.unwrap_or(usize::MAX));
        self.run(py, timeout, |index| {
            let (pattern, mut lines) = (
                Pattern::builder().regex(flags.0).case(case).whole_words(flags.2).build(pattern)?,
                Vec::new(),
            );
            index.lines(&pattern).for_each(|line| {
                lines.extend(
                    (limit > 0)
                        .then(|| (line.document.number(), line.number, line.offset, line.text.to_vec())),
                );
                if lines.len() < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
            Ok(lines)
        })
    }

    fn extract(&self, py: Python, document: usize, start: u64, end: u64) -> PyResult<Vec<u8>> {
        self.run(py, None, |index| index.extract(DocumentId::new(document), start..end))
    }

    fn restore(&self, py: Python, document: usize) -> PyResult<Vec<u8>> {
        self.run(py, None, |index| {
            let mut bytes = Vec::new();
            index.restore([DocumentId::new(document)], |chunk| {
                bytes.extend(chunk.text);
                ControlFlow::Continue(())
            })?;
            Ok(bytes)
        })
    }

    fn find_document(&self, py: Python, name: &[u8]) -> PyResult<Option<usize>> {
        Ok(self.run(py, None, |index| index.find_document(name))?.map(DocumentId::number))
    }

    /// The name and length of each of `documents`.
    fn describe(&self, py: Python, documents: Vec<usize>) -> PyResult<Vec<(Vec<u8>, u64)>> {
        self.run(py, None, |index| {
            let describe = |number| {
                index.document(DocumentId::new(number)).and_then(|found| Ok((found.name()?, found.len())))
            };
            documents.into_iter().map(describe).collect()
        })
    }
}
