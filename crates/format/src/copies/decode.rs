//! From the table in a file back to a list, with every check that needs no text.

use std::ops::Range;

use lzindex_succinct::{Result, ensure};

use super::list::{CopyEntry, CopyList, Source, StoredStart, deepest};
use super::table::{CopyTable, DISORDER, ENDS_DOCUMENT, TOO_DEEP};
use crate::StoredPosition;
use crate::limits::{MAX_COPY_DEPTH, MAX_COPY_LEN};

const OUT_OF_PLACE: &str = "a stored stretch is out of place";

impl CopyTable<'_> {
    /// Decodes the whole table, and checks that its entries fit together and into `stored_end`.
    pub fn list(&self, stored_end: StoredPosition) -> Result<CopyList> {
        let mut entries = Vec::new();
        let mut stored_to = StoredStart::default();
        for number in 0..self.starts.len() {
            let mut entry = self.checked_entry(number, &entries, &mut stored_to, stored_end)?;
            self.read_newlines(number, &mut entry, &mut stored_to)?;
            entries.push(entry);
        }
        Ok(CopyList::from_entries(entries, self.margin))
    }

    /// Decodes what it can of a damaged table. The text of an entry that does not fit becomes a copy of
    /// itself, which a salvage then leaves out. The counts of line feeds are then all given up:
    /// the text does not need them, so damage to them must not cost any.
    pub fn salvaged_list(&self, stored_end: StoredPosition) -> CopyList {
        if let Ok(list) = self.list(stored_end) {
            return list;
        }
        let mut entries: Vec<CopyEntry> = Vec::new();
        let mut stored_to = StoredStart::default();
        let mut lost_from = None;
        for number in 0..self.starts.len() {
            let reached = entries.len();
            let start = self.starts.get(number).unwrap_or(0);
            if let Some(from) = lost_from {
                if !(from..=self.text_end).contains(&start) {
                    continue;
                }
                push_lost(&mut entries, from..start, stored_to);
            }
            match self.checked_entry(number, &entries, &mut stored_to, stored_end) {
                Ok(entry) => {
                    entries.push(entry);
                    lost_from = None;
                }
                Err(_) => {
                    entries.truncate(reached);
                    lost_from = lost_from.or(Some(if reached == 0 { 0 } else { start }));
                }
            }
        }
        if let Some(start) = lost_from {
            entries.push(CopyEntry { start, stored: stored_to, ..CopyEntry::default() });
        }
        CopyList::from_entries(entries, self.margin)
    }

    /// The entry after `earlier`, whose stored stretches end at `stored_to`. Moves that past its own.
    /// The entry has no line feeds yet.
    fn checked_entry(
        &self,
        number: usize,
        earlier: &[CopyEntry],
        stored_to: &mut StoredStart,
        stored_end: StoredPosition,
    ) -> Result<CopyEntry> {
        let start = self.starts.get(number)?;
        let len = self.lens.get(number)?;
        let source = Source { start: self.source(number, start, len)?, newlines: 0 };
        let stored = StoredStart { start: StoredPosition(self.stored.get(number)?), newlines: 0 };
        let is_end = number + 1 == self.starts.len();
        let next = if is_end { start } else { self.starts.get(number + 1)? };
        ensure(start + len <= next && next <= self.text_end && (is_end || start < next), DISORDER)?;
        ensure(!earlier.is_empty() || start == 0, DISORDER)?;
        let stored_len = next - start - len;
        ensure(stored.start >= stored_to.start && stored.start + stored_len <= stored_end, OUT_OF_PLACE)?;

        let mut depth = 0;
        if len > 0 {
            let first = earlier.partition_point(|entry| entry.start <= source.start).saturating_sub(1);
            let end = earlier.partition_point(|entry| entry.start < source.start + len);
            depth = deepest(&earlier[first..end], source.start) + 1;
        }
        ensure(depth <= MAX_COPY_DEPTH, TOO_DEEP)?;
        let ends_document = self.flags.get(number)? & ENDS_DOCUMENT != 0;
        stored_to.start = stored.start + stored_len;
        Ok(CopyEntry {
            start,
            copy_len: len as u32,
            ends_document,
            depth,
            source,
            stored,
            ..CopyEntry::default()
        })
    }

    /// Fills in the line feeds of `entry`, whose stored stretch ends at `stored_to`. Moves the line feeds
    /// of that past the entry's own.
    fn read_newlines(&self, number: usize, entry: &mut CopyEntry, stored_to: &mut StoredStart) -> Result<()> {
        entry.source.newlines = self.source_newlines.get(number)?;
        entry.stored.newlines = self.stored_newlines.get(number)?;
        ensure(entry.stored.newlines >= stored_to.newlines, OUT_OF_PLACE)?;

        let is_end = number + 1 == self.starts.len();
        let stored_len = stored_to.start - entry.stored.start;
        let newlines = self.newlines.get(2 * number)?;
        let at_copy_end = self.newlines.get(2 * number + 1)?;
        let at_next = if is_end { at_copy_end } else { self.newlines.get(2 * number + 2)? };
        let fit = (newlines..=newlines + u64::from(entry.copy_len)).contains(&at_copy_end)
            && (at_copy_end..=at_copy_end + stored_len).contains(&at_next)
            && newlines <= entry.start
            && entry.stored.newlines <= entry.stored.start.0;
        ensure(fit && entry.source.newlines <= newlines, "the line feeds of a copy are impossible")?;

        entry.newlines = newlines;
        entry.copy_newlines = (at_copy_end - newlines) as u32;
        stored_to.newlines = entry.stored.newlines + (at_next - at_copy_end);
        Ok(())
    }
}

/// Appends entries that stand for `positions` but have no text.
fn push_lost(entries: &mut Vec<CopyEntry>, positions: Range<u64>, stored: StoredStart) {
    for start in positions.clone().step_by(MAX_COPY_LEN as usize) {
        let copy_len = MAX_COPY_LEN.min(positions.end - start) as u32;
        let source = Source { start, newlines: 0 };
        entries.push(CopyEntry { start, copy_len, source, stored, ..CopyEntry::default() });
    }
}
