//! Reading one file against what the index knows.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use lzindex_format::{DescriptionId, DocumentRecord, Origin};
use lzindex_input::{Coverage, InputDocument, InputFile, InputOptions, Note, numbers_repeats, read_file};

use super::claims::{Choice, is_among};
use super::repeats::Namesakes;
use crate::documents::Source;
use crate::identity::is_member;
use crate::tally::{Digest, Tally};
use crate::{Builder, Error, Result};

/// A known document up to this size is held while it is compared. A larger one that has changed is
/// read a second time.
const HELD_BYTES: u64 = 8 << 20;
const BUFFER_LEN: usize = 64 << 10;

/// A file, and how it is read.
#[derive(Clone, Copy)]
pub(super) struct Input<'f> {
    pub(super) file: &'f InputFile,
    pub(super) options: &'f InputOptions,
}

impl<'f> Input<'f> {
    /// What the index calls the file.
    pub(super) fn name(self) -> &'f [u8] {
        self.file.name().as_os_str().as_encoded_bytes()
    }
}

/// A document whose name the index already has. Nothing is done about it until its file has been read whole.
pub(super) struct Offer<'f> {
    pub(super) input: Input<'f>,
    pub(super) line: Option<u64>,
    pub(super) name: Vec<u8>,
    pub(super) origin: Arc<Origin>,
    pub(super) description: DescriptionId,
    /// Where its text was stored, unless that is the known document's.
    pub(super) changed: Option<Box<DocumentRecord>>,
}

/// What one file gave.
#[derive(Default)]
pub(super) struct Offers<'f> {
    /// The documents whose names were taken. The others have been added.
    pub(super) known: Vec<Offer<'f>>,
    /// The records whose ids were taken, and that may need numbers. Their text has been stored.
    pub(super) repeats: Vec<DocumentRecord>,
    /// How many documents it gave in all.
    pub(super) given: u64,
    pub(super) coverage: Coverage,
}

/// Reads a file, but for the members that `earlier` readings have taken. After an error nothing is added.
pub(super) fn read_offers<'f>(
    builder: &mut Builder,
    input: Input<'f>,
    earlier: &[Choice],
    note: &mut dyn FnMut(Note),
) -> Result<Offers<'f>> {
    let first_slot = builder.documents.next_slot();
    let summary = builder.summary;
    let changed = builder.changed;
    let namesakes =
        numbers_repeats(input.options).then(|| Namesakes::in_file(&builder.documents, input.name()));
    let offers = Reader { builder, input, namesakes }.read_twice_at_most(earlier, note);
    if offers.is_err() {
        let mut added: Vec<_> = (first_slot..builder.documents.next_slot()).collect();
        added.retain(|&slot| builder.documents.at(slot).is_some_and(|entry| entry.source == Source::New));
        builder.remove_slots(added);
        builder.summary = summary;
        builder.changed = changed;
    }
    offers
}

struct Reader<'b, 'f> {
    builder: &'b mut Builder,
    input: Input<'f>,
    /// Only if repeats are numbered.
    namesakes: Option<Namesakes>,
}

impl<'f> Reader<'_, 'f> {
    fn read_twice_at_most(mut self, earlier: &[Choice], note: &mut dyn FnMut(Note)) -> Result<Offers<'f>> {
        let Input { file, options } = self.input;
        let progress = self.builder.settings.progress.clone();
        // `None` keeps the place of one that has to be read again.
        let mut offers = Vec::new();
        let mut places_to_fill = HashMap::new();
        let mut number = 0_u64;
        let coverage = read_file(file, options, &progress.input_read, note, &mut |document| {
            number += 1;
            if was_taken(&document, earlier) {
                return Ok(());
            }
            self.builder.fetch_name(&document.name)?;
            let has_namesakes = self
                .namesakes
                .as_ref()
                .is_some_and(|namesakes| namesakes.has(&document.name, &document.origin));
            if !has_namesakes && self.builder.documents.get(&document.name).is_none() {
                let InputDocument { name, origin, description, kept, text, .. } = document;
                let mut record = self.builder.store_text(name, origin, text)?;
                record.description = self.builder.describe(description, kept)?;
                return self.builder.insert(record, Source::New);
            }
            let offer = self.compare(document)?;
            if offer.is_none() {
                places_to_fill.insert(number, offers.len());
            }
            offers.push(offer);
            Ok(())
        })?;
        let given = number;
        if !places_to_fill.is_empty() {
            number = 0;
            read_file(file, options, &AtomicU64::new(0), &mut |_| (), &mut |document| {
                number += 1;
                if let Some(&place) = places_to_fill.get(&number) {
                    offers[place] = Some(self.store(document)?);
                }
                Ok::<_, Error>(())
            })?;
        }
        let mut known = without_superseded(offers);
        let repeats = self.take_out_repeats(&mut known);
        Ok(Offers { known, repeats, given, coverage })
    }

    /// Reads a document whose name is taken. `None` if it has changed and has to be read again.
    fn compare(&mut self, document: InputDocument) -> Result<Option<Offer<'f>>> {
        let InputDocument { name, origin, line, description, kept, text } = document;
        let failed = |error| Error::read(name.clone(), &origin, error);
        let mut held = Vec::new();
        text.take(HELD_BYTES + 1).read_to_end(&mut held).map_err(failed)?;
        let is_held_whole = held.len() as u64 <= HELD_BYTES;
        let whole = &mut (&held[..]).chain(text);
        if !is_held_whole && self.input.file.len.is_none() {
            // A pipe cannot be read twice.
            return self
                .store(InputDocument { name, origin, line, description, kept, text: whole })
                .map(Some);
        }

        let mut tally = Tally::default();
        let mut rest = BufReader::with_capacity(BUFFER_LEN.min(held.len() + 1), whole);
        if self.namesakes.is_none()
            && let Some(old) = self.builder.shareable(&name)
        {
            io::copy(&mut rest.by_ref().take(old.text_len()), &mut tally).map_err(failed)?;
            if old.has_text(tally.len, tally.checksum())
                && !rest.fill_buf().map_err(failed)?.is_empty()
                && let Some(start) = self
                    .builder
                    .start_of(&old, origin.record_of.is_none() && old.origin.record_of.is_none())?
            {
                let end = InputDocument { name, origin, line, description, kept, text: &mut rest };
                let record = self.builder.store_grown(start, tally, end)?;
                let (name, origin, description) =
                    (record.name.clone(), record.origin.clone(), record.description);
                let changed = Some(Box::new(record));
                return Ok(Some(Offer { input: self.input, line, name, origin, description, changed }));
            }
        }
        io::copy(&mut rest, &mut tally).map_err(failed)?;
        if let Some(name) = self.known_as(&name, &origin, tally.digest()) {
            let description = self.builder.describe(description, kept)?;
            Ok(Some(Offer { input: self.input, line, name, origin, description, changed: None }))
        } else if is_held_whole {
            self.store(InputDocument { name, origin, line, description, kept, text: &mut &held[..] })
                .map(Some)
        } else {
            Ok(None)
        }
    }

    fn store(&mut self, document: InputDocument) -> Result<Offer<'f>> {
        let InputDocument { name, origin, line, description, kept, text } = document;
        let mut record = self.builder.store_text(name.clone(), origin.clone(), text)?;
        let description = self.builder.describe(description, kept)?;
        record.description = description;
        let (name, changed) = match self.known_as(&name, &origin, (record.text_len(), record.checksum)) {
            Some(known) => (known, None),
            None => (name, Some(Box::new(record))),
        };
        Ok(Offer { input: self.input, line, name, origin, description, changed })
    }

    /// What the index calls this document, if it has it with the same text.
    fn known_as(&mut self, name: &[u8], origin: &Origin, (len, checksum): Digest) -> Option<Vec<u8>> {
        let documents = &self.builder.documents;
        let (_, known) = match &mut self.namesakes {
            Some(namesakes) => namesakes.take(documents, name, origin, Some((len, checksum)))?,
            None => documents.get(name).filter(|(_, known)| known.record.has_text(len, checksum))?,
        };
        Some(known.record.name.clone())
    }

    /// Makes changed records the new versions of the namesakes that are left, and returns those that get none.
    fn take_out_repeats(&mut self, offers: &mut Vec<Offer<'f>>) -> Vec<DocumentRecord> {
        let Some(namesakes) = &mut self.namesakes else { return Vec::new() };
        let mut changed: Vec<_> = offers.extract_if(.., |offer| offer.changed.is_some()).collect();
        // The id `r#2` has a better claim to that name than a second `r`.
        changed.sort_by_key(|offer| Reverse(offer.name.len()));
        let mut repeats = Vec::new();
        for mut offer in changed {
            match namesakes.take(&self.builder.documents, &offer.name, &offer.origin, None) {
                Some((_, known)) => {
                    offer.name.clone_from(&known.record.name);
                    if let Some(record) = &mut offer.changed {
                        record.name.clone_from(&known.record.name);
                    }
                    offers.push(offer);
                }
                None => repeats.extend(offer.changed.map(|record| *record)),
            }
        }
        repeats
    }
}

/// Whether `document` is a member that one of the `earlier` readings took, or a record of one.
fn was_taken(document: &InputDocument, earlier: &[Choice]) -> bool {
    let member =
        if is_member(&document.origin) { Some(&document.name) } else { document.origin.members.last() };
    member.is_some_and(|member| !earlier.iter().all(|choice| is_among(&choice.left_out, member)))
}

/// A tar file that was appended to has several versions of a member. The last counts, as for tar itself.
fn without_superseded(offers: Vec<Option<Offer>>) -> Vec<Offer> {
    let mut later_members = HashSet::new();
    let mut kept: Vec<_> = offers.into_iter().flatten().collect();
    kept.reverse();
    kept.retain(|offer| !is_member(&offer.origin) || later_members.insert(offer.name.clone()));
    kept.reverse();
    kept
}
