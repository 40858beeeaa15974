//! Running checks, and turning their failures into faults.

use std::ops::Range;

use lzindex_format::{Block, FormatError};
use xxhash_rust::xxh3::Xxh3Default;

use super::report::Fault;
use crate::base::Control;
use crate::scan::{READ_SIZE, TextReader};
use crate::segment::Examination;
use crate::{Error, Result};

pub(super) const CHECKSUM: &str = "a section fails its checksum";
pub(super) const WRONG_TEXT: &str = "a document fails its checksum";

/// The faults of one block: its checksums, or if they hold, the first that `check` finds.
pub(super) fn examine(
    control: &Control,
    segment: Option<usize>,
    block: &Block,
    check: impl FnOnce(&mut Examination) -> Result<()>,
) -> Result<Vec<Fault>> {
    let damaged = block.damaged_structures();
    if !damaged.is_empty() {
        return Ok(damaged.into_iter().map(|structure| Fault::new(segment, structure, CHECKSUM)).collect());
    }
    faults_of(control, segment, check)
}

/// The first fault that `check` finds, if any.
pub(super) fn faults_of(
    control: &Control,
    segment: Option<usize>,
    check: impl FnOnce(&mut Examination) -> Result<()>,
) -> Result<Vec<Fault>> {
    let mut examination = Examination::new(control);
    match damage_in(check(&mut examination))? {
        Ok(()) => Ok(Vec::new()),
        Err(problem) => Ok(vec![Fault::new(segment, examination.structure, problem)]),
    }
}

/// Tells damage from errors that say nothing about the file.
pub(super) fn damage_in<T>(outcome: Result<T>) -> Result<Result<T, &'static str>> {
    match outcome {
        Err(Error::Format(FormatError::Damaged(problem))) => Ok(Err(problem)),
        outcome => outcome.map(Ok),
    }
}

pub(super) fn problem_of(error: &FormatError) -> &'static str {
    match error {
        FormatError::Damaged(problem) => problem,
        FormatError::Truncated { .. } => "the end of the file is missing",
        _ => "a header is unreadable",
    }
}

/// What the catalog says about a document's text.
#[derive(PartialEq, Eq)]
pub(super) struct Digest {
    pub(super) checksum: u64,
    pub(super) first_nul: Option<u64>,
}

/// Reads the text at `positions`.
pub(super) fn digest(reader: &mut TextReader, positions: Range<u64>) -> Result<Digest> {
    let mut hasher = Xxh3Default::new();
    let mut first_nul = None;
    let mut text = Vec::new();
    for start in positions.clone().step_by(READ_SIZE) {
        text.clear();
        reader.read(start..positions.end.min(start + READ_SIZE as u64), &mut text)?;
        hasher.update(&text);
        if first_nul.is_none() {
            first_nul = memchr::memchr(0, &text).map(|at| start - positions.start + at as u64);
        }
    }
    Ok(Digest { checksum: hasher.digest(), first_nul })
}
