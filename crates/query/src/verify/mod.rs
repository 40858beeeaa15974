//! Finding damage, and getting past it.

mod catalog;
mod rev_trie;
mod salvage;
mod segment;

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use lzindex_format::FormatError;
use xxhash_rust::xxh3::Xxh3Default;

use crate::control::Control;
use crate::text::{READ_SIZE, TextReader};
use crate::{DocumentId, Error, Flow, GO_ON, Index, Result};
pub use salvage::Salvage;

const CHECKSUM: &str = "a section fails its checksum";

/// What [`Index::verify`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Empty if the index is sound.
    pub faults: Vec<Fault>,
    /// The documents whose text, search results or description the faults put in doubt, in order.
    pub documents: Vec<DocumentId>,
}

/// One thing that is wrong with an index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The file, if the index is a collection.
    pub shard: Option<PathBuf>,
    /// The segment of that file, unless the fault is in the catalog.
    pub segment: Option<usize>,
    /// The structure's name in the format; `headers` for the header and the tables of sections.
    pub structure: &'static str,
    /// What is wrong with it.
    pub problem: &'static str,
}

impl Fault {
    fn new(segment: Option<usize>, structure: &'static str, problem: &'static str) -> Self {
        Fault { shard: None, segment, structure, problem }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shard.iter().try_for_each(|shard| write!(f, "{}, ", shard.display()))?;
        match self.segment {
            Some(segment) => write!(f, "segment {segment}, {}: {}", self.structure, self.problem),
            None => write!(f, "catalog, {}: {}", self.structure, self.problem),
        }
    }
}

/// Runs checks, and knows which structure they have got to when one fails.
struct Examination<'a> {
    control: &'a Control,
    structure: &'static str,
}

impl Examination<'_> {
    fn turn_to(&mut self, structure: &'static str) -> Result<()> {
        self.structure = structure;
        self.control.check()
    }
}

/// The faults of one block: its checksums, or if they hold, the first that `check` finds.
fn examine(
    control: &Control,
    segment: Option<usize>,
    block: &lzindex_format::Block,
    check: impl FnOnce(&mut Examination) -> Result<()>,
) -> Result<Vec<Fault>> {
    let damaged = block.damaged_structures();
    let mut examination = Examination { control, structure: "headers" };
    if !damaged.is_empty() {
        return Ok(damaged.into_iter().map(|structure| Fault::new(segment, structure, CHECKSUM)).collect());
    }
    let problem = damage_in(check(&mut examination))?.err();
    Ok(Vec::from_iter(problem.map(|problem| Fault::new(segment, examination.structure, problem))))
}

/// Tells damage from errors that say nothing about the file.
fn damage_in<T>(outcome: Result<T>) -> Result<Result<T, &'static str>> {
    match outcome {
        Err(Error::Format(FormatError::Damaged(problem))) => Ok(Err(problem)),
        outcome => outcome.map(Ok),
    }
}

/// The checksum of the text at `positions`, and the offset of its first zero byte.
fn digest(reader: &mut TextReader, positions: Range<u64>) -> Result<(u64, Option<u64>)> {
    let (mut hasher, mut first_nul, mut text) = (Xxh3Default::new(), None, Vec::new());
    for start in positions.clone().step_by(READ_SIZE) {
        text.clear();
        reader.read(start..positions.end.min(start + READ_SIZE as u64), &mut text)?;
        hasher.update(&text);
        first_nul =
            first_nul.or_else(|| memchr::memchr(0, &text).map(|at| start - positions.start + at as u64));
    }
    Ok((hasher.digest(), first_nul))
}

impl Index {
    /// Reads the whole file. It checks every checksum, then the structures against each other and the
    /// documents against the text, so that a file which passes gives right answers whoever wrote it.
    /// This takes about as long as building, and as much memory.
    pub fn verify(&self) -> Result<Report> {
        let mut report = Report::default();
        for (opened, shard) in self.each_shard().zip(&self.store().shards) {
            let (index, path) = opened?;
            let Report { faults, documents } = index.verify_file()?;
            report
                .faults
                .extend(faults.into_iter().map(|fault| Fault { shard: path.map(Path::to_owned), ..fault }));
            report
                .documents
                .extend(documents.iter().map(|id| DocumentId::new(shard.first_document + id.number())));
        }
        Ok(report)
    }

    /// Checks only the checksums, at the speed of reading the file. That finds any accident, but not a
    /// file that was made wrong on purpose.
    pub fn verify_checksums(&self) -> Result<()> {
        let store = self.store();
        store.check_catalog()?;
        store.segments.iter().try_for_each(|segment| {
            self.control.check()?;
            Ok(lzindex_succinct::ensure(segment.block.damaged_structures().is_empty(), CHECKSUM)?)
        })
    }

    fn verify_file(&self) -> Result<Report> {
        let (store, control) = (self.store(), &self.control);
        let faults = examine(control, None, &store.shards[0].catalog.block, |examination| {
            catalog::check(store, examination)
        })?;
        let (catalog_is_sound, mut report) = (faults.is_empty(), Report { faults, documents: Vec::new() });
        let mut in_doubt = vec![!catalog_is_sound; store.documents().len()];

        let check_segment = |control: &Control, number: usize, emit: &mut dyn FnMut(_) -> Flow| {
            let segment = &store.segments[number];
            let faults = examine(control, Some(number), &segment.block, |examination| {
                let separators = segment::check(segment, examination)?;
                if catalog_is_sound {
                    catalog::check_separators(store, segment, &separators, examination)
                } else {
                    Ok(())
                }
            })?;
            Ok(emit((segment.positions.clone(), faults)))
        };
        let _ = control.in_order(
            store.segments.len(),
            1,
            check_segment,
            |(positions, faults): (_, Vec<Fault>)| {
                if !faults.is_empty() && catalog_is_sound {
                    for document in store.documents_within(&positions)? {
                        in_doubt[document] |= store.documents().positions(document)?.end >= positions.start;
                    }
                }
                report.faults.extend(faults);
                Ok(GO_ON)
            },
        )?;

        let wrong = if catalog_is_sound { self.documents_with_wrong_text(&in_doubt)? } else { Vec::new() };
        if !wrong.is_empty() {
            report.faults.push(Fault::new(None, "documents", "a document fails its checksum"));
        }
        wrong.into_iter().for_each(|document| in_doubt[document] = true);
        report.documents = self.documents().filter(|document| in_doubt[document.number()]).collect();
        Ok(report)
    }

    /// Of the documents that are not `skipped`, those whose text is not as the catalog says.
    fn documents_with_wrong_text(&self, skipped: &[bool]) -> Result<Vec<usize>> {
        let (store, table, mut wrong) = (self.store(), &self.store().shards[0].catalog.documents, Vec::new());
        let check_documents = |control: &Control, segment: usize, emit: &mut dyn FnMut(usize) -> Flow| {
            let (within, mut reader) = (&store.segments[segment].positions, TextReader::new(store, control));
            reader.expect(within.clone());
            for document in store.documents_within(within)?.filter(|&document| !skipped[document]) {
                let (positions, stored) =
                    (table.positions(document)?, (table.checksum(document)?, table.first_nul(document)?));
                if within.contains(&positions.start)
                    && damage_in(digest(&mut reader, positions))? != Ok(stored)
                {
                    crate::control::or_stop!(emit(document));
                }
            }
            Ok(GO_ON)
        };
        let _ = self.control.in_order(store.segments.len(), 1024, check_documents, |document| {
            wrong.push(document);
            Ok(GO_ON)
        })?;
        Ok(wrong)
    }
}
