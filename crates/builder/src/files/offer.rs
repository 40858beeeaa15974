//! Reading one file against what the index knows.

use std::collections::HashSet;
use std::io::{self, Read, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use lzindex_format::{DocumentRecord, Origin};
use lzindex_input::{InputDocument, InputFile, InputOptions, Note, read_file};
use xxhash_rust::xxh3::Xxh3Default;

use crate::documents::Source;
use crate::{Builder, Error, Result};

/// A known document up to this size is held while it is compared. A larger one that has changed is
/// read a second time.
const HELD_BYTES: u64 = 8 << 20;

/// A document whose name the index already has. Nothing is done about it until its file has been read whole.
pub(super) struct Offer<'f> {
    pub(super) file: &'f InputFile,
    pub(super) line: Option<u64>,
    pub(super) name: Vec<u8>,
    pub(super) origin: Arc<Origin>,
    /// Where its text was stored, unless that is the known document's.
    pub(super) changed: Option<DocumentRecord>,
}

/// Adds the documents of `file` that have new names, and returns the others. After an error none is added.
pub(super) fn read_offers<'f>(
    builder: &mut Builder,
    file: &'f InputFile,
    options: &InputOptions,
    note: &mut dyn FnMut(Note),
) -> Result<Vec<Offer<'f>>> {
    let first_slot = builder.documents.next_slot();
    let summary = builder.summary;
    let changed = builder.changed;
    let offers = read_twice_at_most(builder, file, options, note);
    if offers.is_err() {
        builder.remove_slots(first_slot..builder.documents.next_slot());
        builder.summary = summary;
        builder.changed = changed;
    }
    offers
}

fn read_twice_at_most<'f>(
    builder: &mut Builder,
    file: &'f InputFile,
    options: &InputOptions,
    note: &mut dyn FnMut(Note),
) -> Result<Vec<Offer<'f>>> {
    let progress = builder.settings.progress.clone();
    let mut offers = Vec::new();
    let mut lines_to_reread = HashSet::new();
    read_file(file, options, &progress.input_read, note, &mut |document| {
        let line = document.line;
        if builder.documents.get(&document.name).is_none() {
            let record = builder.store_text(document.name, document.origin, document.text)?;
            return builder.insert(record, Source::New);
        }
        match compare(builder, file, document)? {
            Some(offer) => offers.push(offer),
            None => drop(lines_to_reread.insert(line)),
        }
        Ok(())
    })?;
    if !lines_to_reread.is_empty() {
        read_file(file, options, &AtomicU64::new(0), &mut |_| (), &mut |document| {
            if lines_to_reread.contains(&document.line) {
                offers.push(store(builder, file, document)?);
            }
            Ok::<_, Error>(())
        })?;
    }
    Ok(offers)
}

/// Reads a document whose name is taken. `None` if it has changed and has to be read again.
fn compare<'f>(
    builder: &mut Builder,
    file: &'f InputFile,
    document: InputDocument,
) -> Result<Option<Offer<'f>>> {
    let InputDocument { name, origin, line, text } = document;
    let failed = |error| Error::read(name.clone(), &origin, error);
    let mut held = Vec::new();
    text.take(HELD_BYTES + 1).read_to_end(&mut held).map_err(failed)?;
    let is_held_whole = held.len() as u64 <= HELD_BYTES;
    let whole = &mut (&held[..]).chain(text);
    if !is_held_whole && file.len.is_none() {
        // A pipe cannot be read twice.
        return store(builder, file, InputDocument { name, origin, line, text: whole }).map(Some);
    }

    let mut hasher = Hasher(Xxh3Default::new());
    let len = io::copy(whole, &mut hasher).map_err(failed)?;
    if is_known(builder, &name, len, hasher.0.digest()) {
        Ok(Some(Offer { file, line, name, origin, changed: None }))
    } else if is_held_whole {
        store(builder, file, InputDocument { name, origin, line, text: &mut &held[..] }).map(Some)
    } else {
        Ok(None)
    }
}

fn store<'f>(builder: &mut Builder, file: &'f InputFile, document: InputDocument) -> Result<Offer<'f>> {
    let InputDocument { name, origin, line, text } = document;
    let record = builder.store_text(name.clone(), origin.clone(), text)?;
    let changed =
        if is_known(builder, &name, record.text_len(), record.checksum) { None } else { Some(record) };
    Ok(Offer { file, line, name, origin, changed })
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
