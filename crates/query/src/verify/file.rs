//! Verifying whole files.

use std::path::Path;

use lzindex_format::Structure;
use lzindex_succinct::ensure;

use super::examination::{CHECKSUM, Digest, WRONG_TEXT, damage_in, digest, examine};
use super::report::{Fault, Report};
use super::{catalog, segment};
use crate::control::Control;
use crate::flow::{Flow, GO_ON, or_stop};
use crate::text::TextReader;
use crate::{DocumentId, Index, Result};

/// The documents with wrong text that a thread may be ahead of the caller.
const BACKLOG: usize = 1024;

impl Index {
    /// Reads the whole file. It checks every checksum, then the structures against each other and the
    /// documents against the text, so that a file which passes gives right answers whoever wrote it.
    /// This takes about as long as building, and as much memory.
    pub fn verify(&self) -> Result<Report> {
        let mut report = Report::default();
        for (opened, shard) in self.each_shard().zip(&self.store().shards) {
            let (index, path) = opened?;
            let Report { faults, documents } = index.verify_file()?;
            for fault in faults {
                report.faults.push(Fault { shard: path.map(Path::to_owned), ..fault });
            }
            for document in documents {
                report.documents.push(DocumentId::new(shard.first_document + document.number()));
            }
        }
        Ok(report)
    }

    /// Checks only the checksums, at the speed of reading the file. That finds any accident, but not a
    /// file that was made wrong on purpose.
    pub fn verify_checksums(&self) -> Result<()> {
        let store = self.store();
        store.check_catalog()?;
        for segment in &store.segments {
            self.control.check()?;
            ensure(segment.block.damaged_structures().is_empty(), CHECKSUM)?;
        }
        Ok(())
    }

    fn verify_file(&self) -> Result<Report> {
        let store = self.store();
        let catalog_block = &store.shards[0].catalog.block;
        let mut faults =
            examine(&self.control, None, catalog_block, |examination| catalog::check(store, examination))?;
        let catalog_is_sound = faults.is_empty();
        let faults_by_segment = self.examine_segments(catalog_is_sound)?;

        let mut in_doubt = vec![!catalog_is_sound; store.documents().len()];
        for (segment, own_faults) in store.segments.iter().zip(faults_by_segment) {
            if catalog_is_sound && !own_faults.is_empty() {
                for document in store.documents_within(&segment.positions)? {
                    in_doubt[document] |=
                        store.documents().positions(document)?.end >= segment.positions.start;
                }
            }
            faults.extend(own_faults);
        }

        let wrong = if catalog_is_sound { self.documents_with_wrong_text(&in_doubt)? } else { Vec::new() };
        if !wrong.is_empty() {
            faults.push(Fault::new(None, Structure::Documents, WRONG_TEXT));
        }
        for document in wrong {
            in_doubt[document] = true;
        }
        let documents = self.documents().filter(|document| in_doubt[document.number()]).collect();
        Ok(Report { faults, documents })
    }

    /// The faults of each segment.
    fn examine_segments(&self, catalog_is_sound: bool) -> Result<Vec<Vec<Fault>>> {
        let store = self.store();
        let examine_one = |control: &Control, number: usize, emit: &mut dyn FnMut(_) -> Flow| {
            let segment = &store.segments[number];
            let faults = examine(control, Some(number), &segment.block, |examination| {
                let separators = segment::check(segment, examination)?;
                if catalog_is_sound {
                    catalog::check_separators(store, segment, &separators, examination)?;
                }
                Ok(())
            })?;
            Ok(emit(faults))
        };
        self.control.collect(store.segments.len(), 1, examine_one)
    }

    /// Of the documents that are not `skipped`, those whose text is not as the catalog says.
    fn documents_with_wrong_text(&self, skipped: &[bool]) -> Result<Vec<usize>> {
        let store = self.store();
        let table = &store.shards[0].catalog.documents;
        let check_documents = |control: &Control, segment: usize, emit: &mut dyn FnMut(usize) -> Flow| {
            let within = &store.segments[segment].positions;
            let mut reader = TextReader::new(store, control);
            reader.expect(within.clone());
            for document in store.documents_within(within)? {
                let positions = table.positions(document)?;
                if skipped[document] || !within.contains(&positions.start) {
                    continue;
                }
                let stored =
                    Digest { checksum: table.checksum(document)?, first_nul: table.first_nul(document)? };
                if damage_in(digest(&mut reader, positions))? != Ok(stored) {
                    or_stop!(emit(document));
                }
            }
            Ok(GO_ON)
        };
        self.control.collect(store.segments.len(), BACKLOG, check_documents)
    }
}
