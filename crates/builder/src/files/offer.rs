//! Reading one file against what the index knows.

use std::collections::{HashMap, HashSet};
use std::io::{self, Read, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use lzindex_format::{DescriptionId, DocumentRecord, Origin};
use lzindex_input::{Coverage, InputDocument, InputFile, InputOptions, Note, read_file};
use xxhash_rust::xxh3::Xxh3Default;

use super::claims::{Choice, is_among};
use crate::documents::Source;
use crate::identity::is_member;
use crate::{Builder, Error, Result};

/// A known document up to this size is held while it is compared. A larger one that has changed is
/// read a second time.
const HELD_BYTES: u64 = 8 << 20;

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
pub(super) struct Offers<'f> {
    /// The documents whose names were taken. The others have been added.
    pub(super) known: Vec<Offer<'f>>,
    /// Whether it gave no document at all.
    pub(super) are_none: bool,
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
    let offers = read_twice_at_most(builder, input, earlier, note);
    if offers.is_err() {
        builder.remove_slots(first_slot..builder.documents.next_slot());
        builder.summary = summary;
        builder.changed = changed;
    }
    offers
}

fn read_twice_at_most<'f>(
    builder: &mut Builder,
    input: Input<'f>,
    earlier: &[Choice],
    note: &mut dyn FnMut(Note),
) -> Result<Offers<'f>> {
    let progress = builder.settings.progress.clone();
    // `None` keeps the place of one that has to be read again.
    let mut offers = Vec::new();
    let mut places_to_fill = HashMap::new();
    let mut number = 0_u64;
    let coverage = read_file(input.file, input.options, &progress.input_read, note, &mut |document| {
        number += 1;
        if is_member(&document.origin)
            && !earlier.iter().all(|choice| is_among(&choice.left_out, &document.name))
        {
            return Ok(());
        }
        if builder.documents.get(&document.name).is_none() {
            let description = builder.documents.descriptions.add(document.description);
            let record = builder.store_text(document.name, document.origin, description, document.text)?;
            return builder.insert(record, Source::New);
        }
        let offer = compare(builder, input, document)?;
        if offer.is_none() {
            places_to_fill.insert(number, offers.len());
        }
        offers.push(offer);
        Ok(())
    })?;
    let are_none = number == 0;
    if !places_to_fill.is_empty() {
        number = 0;
        read_file(input.file, input.options, &AtomicU64::new(0), &mut |_| (), &mut |document| {
            number += 1;
            if let Some(&place) = places_to_fill.get(&number) {
                offers[place] = Some(store(builder, input, document)?);
            }
            Ok::<_, Error>(())
        })?;
    }
    Ok(Offers { known: without_superseded(offers), are_none, coverage })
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

/// Reads a document whose name is taken. `None` if it has changed and has to be read again.
fn compare<'f>(
    builder: &mut Builder,
    input: Input<'f>,
    document: InputDocument,
) -> Result<Option<Offer<'f>>> {
    let InputDocument { name, origin, line, description, text } = document;
    let failed = |error| Error::read(name.clone(), &origin, error);
    let mut held = Vec::new();
    text.take(HELD_BYTES + 1).read_to_end(&mut held).map_err(failed)?;
    let is_held_whole = held.len() as u64 <= HELD_BYTES;
    let whole = &mut (&held[..]).chain(text);
    if !is_held_whole && input.file.len.is_none() {
        // A pipe cannot be read twice.
        return store(builder, input, InputDocument { name, origin, line, description, text: whole })
            .map(Some);
    }

    let mut hasher = Hasher(Xxh3Default::new());
    let len = io::copy(whole, &mut hasher).map_err(failed)?;
    if is_known(builder, &name, len, hasher.0.digest()) {
        let description = builder.documents.descriptions.add(description);
        Ok(Some(Offer { input, line, name, origin, description, changed: None }))
    } else if is_held_whole {
        store(builder, input, InputDocument { name, origin, line, description, text: &mut &held[..] })
            .map(Some)
    } else {
        Ok(None)
    }
}

fn store<'f>(builder: &mut Builder, input: Input<'f>, document: InputDocument) -> Result<Offer<'f>> {
    let InputDocument { name, origin, line, description, text } = document;
    let description = builder.documents.descriptions.add(description);
    let record = builder.store_text(name.clone(), origin.clone(), description, text)?;
    let is_same = is_known(builder, &name, record.text_len(), record.checksum);
    let changed = if is_same { None } else { Some(Box::new(record)) };
    Ok(Offer { input, line, name, origin, description, changed })
}

fn is_known(builder: &Builder, name: &[u8], len: u64, checksum: u64) -> bool {
    builder.documents.get(name).is_some_and(|(_, known)| known.record.has_text(len, checksum))
}

struct Hasher(Xxh3Default);

impl Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
