//! The table of copies against itself and against the text. The store is of one layer.

use std::ops::Range;

use lzindex_format::{BlockWriter, CopyEntry, CopyList, CopyTable, StoredPosition, Structure};
use lzindex_layout::{live_stretches, removed_by_segment};
use lzindex_succinct::{Damaged, ensure};

use crate::Result;
use crate::base::{Control, Emit, GO_ON};
use crate::scan::{Call, TextReader};
use crate::segment::Examination;
use crate::store::{DocumentFinder, Store};

/// Entries that a thread checks at a time.
const ENTRIES_PER_UNIT: usize = 1 << 16;
const WRONG_GRAM: &str = "the text at the end of a copy is not that of its source";
const WRONG_NEWLINES: &str = "the line feeds of a copy are not those of the text";

/// Checks all that needs no text, by building the table again from its entries. Returns those.
pub(super) fn check_table(store: &Store, examination: &mut Examination) -> Result<CopyList> {
    let catalog = &store.shards[0].catalog;
    examination.turn_to(Structure::Copies)?;
    let list = catalog.copy_list()?;
    let documents = (0..catalog.documents.len()).map(|document| catalog.documents.positions(document));
    let live = live_stretches(documents.collect::<Result<Vec<_>, Damaged>>()?.into_iter());
    let mut rebuilt = BlockWriter::default();
    CopyTable::build(&mut rebuilt, &list, &live, &catalog.segments);
    if let Err(structure) = rebuilt.agrees_with(&catalog.block) {
        examination.turn_to(structure)?;
        return Err(Damaged("it does not follow from the copies and the documents").into());
    }

    examination.turn_to(Structure::Segments)?;
    let removed = catalog.segments.iter().map(|segment| segment.removed);
    ensure(
        removed.eq(removed_by_segment(&list, &live, &catalog.segments)),
        "the count of removed text is wrong",
    )?;
    Ok(list)
}

/// Checks that each document ends in one of the stored `separators`, and holds no other.
pub(super) fn check_documents(store: &Store, separators: &[StoredPosition], control: &Control) -> Result<()> {
    let count_within = |positions: Range<u64>| {
        let mut count = 0;
        store.for_each_piece(positions, |stored| {
            count += separators_within(separators, &stored).len();
            control.check()
        })?;
        Ok::<_, crate::Error>(count)
    };
    for document in 0..store.documents().len() {
        let positions = store.documents().positions(document)?;
        let is_ended = count_within(positions.end..positions.end + 1)? == 1;
        ensure(is_ended && count_within(positions)? == 0, "a document does not end at its separator")?;
    }
    Ok(())
}

/// Checks the grams at the end of each copy and stored stretch, and the counts of line feeds.
pub(super) fn check_borders(call: Call, list: &CopyList, separators: &[StoredPosition]) -> Result<()> {
    let store = call.store;
    let Some(table) = &store.shards[0].catalog.copies else { return Ok(()) };
    let entries = list.entries();
    let check_unit = |call: Call, unit: usize, _: &mut Emit<()>| {
        let mut checker = BorderChecker { store, table, separators, reader: TextReader::new(call) };
        for pair in entries[unit * ENTRIES_PER_UNIT..].windows(2).take(ENTRIES_PER_UNIT) {
            checker.check_copy(&pair[0])?;
            checker.check_stored(&pair[0], &pair[1])?;
        }
        Ok(GO_ON)
    };
    call.collect(0..entries.len().div_ceil(ENTRIES_PER_UNIT), 1, check_unit)?;
    Ok(())
}

fn separators_within<'s>(
    separators: &'s [StoredPosition],
    stored: &Range<StoredPosition>,
) -> &'s [StoredPosition] {
    let from = &separators[separators.partition_point(|&separator| separator < stored.start)..];
    &from[..from.partition_point(|&separator| separator < stored.end)]
}

/// A byte, or `None` for a separator.
type Letter = Option<u8>;

struct BorderChecker<'a> {
    store: &'a Store<'a>,
    table: &'a CopyTable<'a>,
    separators: &'a [StoredPosition],
    reader: TextReader<'a>,
}

impl BorderChecker<'_> {
    /// The other grams of a copy lie within it and its last one.
    fn check_copy(&mut self, entry: &CopyEntry) -> Result<()> {
        if entry.copy_len == 0 {
            return Ok(());
        }
        let source = entry.source_positions();
        let gram = self.gram_at(entry.copy_end() - 1)?;
        ensure(gram == self.gram_at(source.end - 1)?, WRONG_GRAM)?;
        ensure(!entry.ends_document || gram == [None], WRONG_GRAM)?;

        let before = self.reader.newlines_before(source.start)?;
        let after = self.reader.newlines_before(source.end - 1)? + u64::from(gram[0] == Some(b'\n'));
        Ok(ensure(
            before == entry.source.newlines && after == before + u64::from(entry.copy_newlines),
            WRONG_NEWLINES,
        )?)
    }

    /// Text that nothing needs may have lost what followed it, so the last gram that matters is checked.
    fn check_stored(&mut self, entry: &CopyEntry, next: &CopyEntry) -> Result<()> {
        let len = next.start - entry.copy_end();
        // No search reads the count of an empty stretch, but an update goes on from it.
        if next.stored.start == entry.stored.start + len {
            let is_carried_on =
                next.stored.newlines + entry.newlines_at_copy_end() == entry.stored.newlines + next.newlines;
            ensure(is_carried_on, WRONG_NEWLINES)?;
        }
        if len == 0 {
            return Ok(());
        }
        let before = self.reader.stored.newlines_before(entry.stored.start)?;
        let after = self.reader.stored.newlines_before(entry.stored.start + len)?;
        let newlines = next.newlines - entry.newlines_at_copy_end();
        ensure(before == entry.stored.newlines && after == before + newlines, WRONG_NEWLINES)?;

        let mut finder = DocumentFinder::new(self.store);
        for offset in (len.saturating_sub(self.table.margin())..len).rev() {
            let position = entry.copy_end() + offset;
            let stored = entry.stored.start + offset;
            if self.table.weights.at(stored)? > 0 || finder.find(position, 0)?.is_some() {
                let mut gram = Vec::new();
                self.read_letters(
                    stored..self.store.stored_end().min(stored + (self.table.margin() + 1)),
                    &mut gram,
                )?;
                return Ok(ensure(cut_at_separator(gram) == self.gram_at(position)?, WRONG_GRAM)?);
            }
        }
        Ok(())
    }

    fn gram_at(&mut self, position: u64) -> Result<Vec<Letter>> {
        let store = self.store;
        let mut letters = Vec::new();
        let end = store.text_end().min(position + self.table.margin() + 1);
        store.for_each_piece(position..end, |stored| self.read_letters(stored, &mut letters))?;
        Ok(cut_at_separator(letters))
    }

    fn read_letters(&mut self, stored: Range<StoredPosition>, letters: &mut Vec<Letter>) -> Result<()> {
        let mut bytes = Vec::new();
        self.reader.stored.read(stored.clone(), &mut bytes)?;
        let first = letters.len();
        letters.extend(bytes.into_iter().map(Some));
        for &separator in separators_within(self.separators, &stored) {
            letters[first + (separator - stored.start) as usize] = None;
        }
        Ok(())
    }
}

fn cut_at_separator(mut letters: Vec<Letter>) -> Vec<Letter> {
    if let Some(separator) = letters.iter().position(Option::is_none) {
        letters.truncate(separator + 1);
    }
    letters
}
