//! From the table in a file back to a list, with every check that needs no text.

use std::ops::Range;

use lzindex_succinct::{Result, ensure};

use super::list::{CopyEntry, CopyList, Source, StoredStart, deepest};
use super::table::{CopyTable, DISORDER, ENDS_DOCUMENT, TOO_DEEP};
use crate::StoredPosition;
use crate::limits::{MAX_COPY_DEPTH, MAX_COPY_LEN};

impl CopyTable<'_> {
    /// Decodes the whole table, and checks that its entries fit together and into `stored_end`.
    pub fn list(&self, stored_end: StoredPosition) -> Result<CopyList> {
        let mut entries = Vec::new();
        let mut stored_to = StoredStart::default();
        for number in 0..self.starts.len() {
            entries.push(self.checked_entry(number, &entries, &mut stored_to, stored_end)?);
        }
        Ok(CopyList::from_entries(entries, self.margin))
    }

    /// Decodes what it can of a damaged table. The text of an entry that does not fit becomes a copy of
    /// itself, which a [`Layout`](crate::Layout) leaves out.
    pub fn salvaged_list(&self, stored_end: StoredPosition) -> CopyList {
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
    fn checked_entry(
        &self,
        number: usize,
        earlier: &[CopyEntry],
        stored_to: &mut StoredStart,
        stored_end: StoredPosition,
    ) -> Result<CopyEntry> {
        let start = self.starts.get(number)?;
        let len = self.lens.get(number)?;
        let source =
            Source { start: self.source(number, start, len)?, newlines: self.source_newlines.get(number)? };
        let stored = StoredStart {
            start: StoredPosition(self.stored.get(number)?),
            newlines: self.stored_newlines.get(number)?,
        };
        let is_end = number + 1 == self.starts.len();
        let next = if is_end { start } else { self.starts.get(number + 1)? };
        ensure(start + len <= next && next <= self.text_end && (is_end || start < next), DISORDER)?;
        ensure(!earlier.is_empty() || start == 0, DISORDER)?;
        let stored_len = next - start - len;
        let follows = stored.start >= stored_to.start && stored.newlines >= stored_to.newlines;
        ensure(follows && stored.start + stored_len <= stored_end, "a stored stretch is out of place")?;

        let newlines = self.newlines.get(2 * number)?;
        let at_copy_end = self.newlines.get(2 * number + 1)?;
        let at_next = if is_end { at_copy_end } else { self.newlines.get(2 * number + 2)? };
        let fit = (newlines..=newlines + len).contains(&at_copy_end)
            && (at_copy_end..=at_copy_end + stored_len).contains(&at_next)
            && newlines <= start
            && stored.newlines <= stored.start.0;
        ensure(fit && source.newlines <= newlines, "the line feeds of a copy are impossible")?;

        let mut depth = 0;
        if len > 0 {
            let first = earlier.partition_point(|entry| entry.start <= source.start).saturating_sub(1);
            let end = earlier.partition_point(|entry| entry.start < source.start + len);
            depth = deepest(&earlier[first..end], source.start) + 1;
        }
        ensure(depth <= MAX_COPY_DEPTH, TOO_DEEP)?;
        let ends_document = self.flags.get(number)? & ENDS_DOCUMENT != 0;
        *stored_to = StoredStart {
            start: stored.start + stored_len,
            newlines: stored.newlines + (at_next - at_copy_end),
        };
        let copy_newlines = (at_copy_end - newlines) as u32;
        Ok(CopyEntry {
            start,
            newlines,
            copy_len: len as u32,
            copy_newlines,
            ends_document,
            depth,
            source,
            stored,
        })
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
