//! Verifying whole files.

use std::path::Path;

use lzindex_format::{StoredPosition, Structure};
use lzindex_paging::ReadAhead;
use lzindex_succinct::ensure;

use super::examination::{CHECKSUM, Digest, WRONG_TEXT, damage_in, digest, examine, faults_of};
use super::report::{Fault, Report};
use super::{catalog, copies, extents, layers};
use crate::base::{Control, Emit, GO_ON, or_stop};
use crate::scan::{Call, TextReader};
use crate::segment::Examination;
use crate::{DocumentId, Index, Result};

/// The documents with wrong text that a thread may be ahead of the caller.
const BACKLOG: usize = 1024;

struct Examined {
    faults: Vec<Fault>,
    /// Only in a file with copies, whose documents cannot be checked a segment at a time.
    separators: Vec<StoredPosition>,
}

impl Index {
    /// Reads the whole file. It checks every checksum, then the structures against each other and the
    /// documents against the text, so that a file which passes gives right answers whoever wrote it.
    /// This takes about as long as building, and as much memory.
    pub fn verify(&self) -> Result<Report> {
        let mut report = Report::default();
        let mut first_document = 0;
        for opened in self.each_shard() {
            let (index, path) = opened?;
            let Report { faults, documents } = index.verify_file()?;
            for fault in faults {
                report.faults.push(Fault { shard: path.map(Path::to_owned), ..fault });
            }
            for document in documents {
                report.documents.push(DocumentId::new(first_document + document.number()));
            }
            first_document += index.documents().len();
        }
        Ok(report)
    }

    /// Checks only the checksums and the parity, at about the speed of reading the file. That finds any
    /// accident, but not a file that was made wrong on purpose. [`Index::check_files`] says more.
    pub fn verify_checksums(&self) -> Result<()> {
        let store = self.store();
        store.check_catalog()?;
        for segment in &store.segments {
            self.control.check()?;
            let _read_ahead = ReadAhead::over(segment.block.bytes());
            ensure(segment.block.damaged_structures().is_empty(), CHECKSUM)?;
        }
        for layers in store.shards.split_inclusive(|layer| layer.version.is_some()) {
            extents::check(layers, &self.control, &mut Examination::new(&self.control))?;
        }
        Ok(())
    }

    /// This index is of one file.
    fn verify_file(&self) -> Result<Report> {
        let control = &self.control;
        let layers = &self.store().shards;
        let mut report = Report::default();
        for (number, layer) in layers.iter().enumerate() {
            let alone = self.layer_alone(number)?;
            let Report { faults, documents } = alone.run(|call| alone.verify_layer(call))?;
            for fault in faults {
                let segment = fault.segment.map(|segment| layer.segments.start + segment);
                report.faults.push(Fault { segment, ..fault });
            }
            let numbers = documents.iter().filter_map(|entry| layer.documents.number_of(entry.number()));
            report.documents.extend(numbers.map(|number| DocumentId::new(layer.first_document + number)));
        }
        if report.faults.is_empty() {
            report.faults = faults_of(control, None, |examination| layers::check(layers, examination))?;
            if !report.faults.is_empty() {
                report.documents = self.documents().collect();
            }
        }
        // Other damage would make the parity disagree too.
        if report.faults.is_empty() {
            report.faults =
                faults_of(control, None, |examination| extents::check(layers, control, examination))?;
        }
        Ok(report)
    }

    /// This index is of one layer, with all the documents that it was written with.
    fn verify_layer(&self, call: Call) -> Result<Report> {
        let Call { store, control, .. } = call;
        let mut copy_list = None;
        let mut faults = examine(control, None, &store.shards[0].catalog.block, |examination| {
            catalog::check(store, examination)?;
            if store.has_copies {
                copy_list = Some(copies::check_table(store, examination)?);
            }
            Ok(())
        })?;
        let mut catalog_is_sound = faults.is_empty();

        let mut is_faulty = Vec::new();
        let mut separators = Vec::new();
        for examined in self.examine_segments(catalog_is_sound)? {
            is_faulty.push(!examined.faults.is_empty());
            faults.extend(examined.faults);
            separators.extend(examined.separators);
        }
        if let Some(list) = copy_list.filter(|_| faults.is_empty()) {
            faults = faults_of(control, None, |examination| {
                examination.turn_to(Structure::Copies)?;
                copies::check_borders(call, &list, &separators)?;
                examination.turn_to(Structure::Documents)?;
                copies::check_documents(store, &separators, control)
            })?;
            catalog_is_sound = faults.is_empty();
        }
        if !catalog_is_sound {
            return Ok(Report { faults, documents: self.documents().collect() });
        }

        let mut in_doubt = vec![false; store.documents().len()];
        if !faults.is_empty() {
            for (document, in_doubt) in in_doubt.iter_mut().enumerate() {
                control.check()?;
                let positions = store.documents().positions(document)?;
                *in_doubt =
                    store.touches(positions.start..positions.end + 1, |segment| is_faulty[segment])?;
            }
        }
        let wrong = self.documents_with_wrong_text(call, &in_doubt)?;
        if !wrong.is_empty() {
            faults.push(Fault::new(None, Structure::Documents, WRONG_TEXT));
        }
        for document in wrong {
            in_doubt[document] = true;
        }
        let documents = self.documents().filter(|document| in_doubt[document.number()]).collect();
        Ok(Report { faults, documents })
    }

    fn examine_segments(&self, catalog_is_sound: bool) -> Result<Vec<Examined>> {
        let store = self.store();
        let examine_one = |control: &Control, number: usize, emit: &mut Emit<_>| {
            let segment = &store.segments[number];
            let _read_ahead = ReadAhead::over(segment.block.bytes());
            let mut kept_separators = Vec::new();
            let faults = examine(control, Some(number), &segment.block, |examination| {
                let separators = segment.verify(examination)?;
                if store.has_copies {
                    kept_separators = separators;
                } else if catalog_is_sound {
                    catalog::check_separators(store, segment, &separators, examination)?;
                }
                Ok(())
            })?;
            Ok(emit(Examined { faults, separators: kept_separators }))
        };
        self.control.collect(0..store.segments.len(), 1, examine_one)
    }

    /// Of the documents that are not `skipped`, those whose text is not as the catalog says.
    fn documents_with_wrong_text(&self, call: Call, skipped: &[bool]) -> Result<Vec<usize>> {
        let store = self.store();
        let table = &store.shards[0].catalog.documents;
        let check_documents = |call: Call, region: usize, emit: &mut Emit<usize>| {
            let within = &store.regions[region].positions;
            let mut reader = TextReader::new(call);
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
        call.collect(0..store.regions.len(), BACKLOG, check_documents)
    }
}
