//! The entries of a text, in memory.

use std::ops::Range;

use lzindex_common::SortedPositions;

use crate::StoredPosition;

/// Where a copy's text comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Source {
    /// The first position.
    pub start: u64,
    /// The line feeds before it.
    pub newlines: u64,
}

/// Where a stored stretch's text is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StoredStart {
    /// The first stored position.
    pub start: StoredPosition,
    /// The line feeds of the stored text before it.
    pub newlines: u64,
}

/// A copy, and the stored stretch from its end to the next entry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CopyEntry {
    /// The position of the copy.
    pub start: u64,
    /// The line feeds before it.
    pub newlines: u64,
    /// Its length, which may be 0.
    pub copy_len: u32,
    /// The line feeds in it.
    pub copy_newlines: u32,
    /// Whether its last letter is a separator, so that its grams do not reach beyond it.
    pub ends_document: bool,
    /// 0 without a copy, and otherwise one more than the deepest entry that its source overlaps.
    pub depth: u8,
    /// What it repeats.
    pub source: Source,
    /// Where the text after it is stored.
    pub stored: StoredStart,
}

impl CopyEntry {
    /// The position of the stored stretch.
    pub fn copy_end(&self) -> u64 {
        self.start + u64::from(self.copy_len)
    }

    /// The line feeds before the stored stretch.
    pub fn newlines_at_copy_end(&self) -> u64 {
        self.newlines + u64::from(self.copy_newlines)
    }

    /// The positions that the copy repeats.
    pub fn source_positions(&self) -> Range<u64> {
        self.source.start..self.source.start + u64::from(self.copy_len)
    }
}

/// The entries of a text, which grows at its end.
#[derive(Clone, Debug)]
pub struct CopyList {
    /// The last entry is empty, and marks the end of the text and of the last stored stretch.
    entries: Vec<CopyEntry>,
    /// The start of each again, so that a search touches few cache lines.
    starts: SortedPositions,
    /// How far a gram reaches beyond its first letter. Without copies there is no limit.
    pub margin: Option<u64>,
}

impl Default for CopyList {
    fn default() -> Self {
        CopyList { entries: vec![CopyEntry::default()], starts: [0].into_iter().collect(), margin: None }
    }
}

impl CopyList {
    /// The list of a text that is all stored.
    pub fn without_copies(len: u64, newlines: u64) -> Self {
        let mut list = CopyList::default();
        list.push_stored(StoredStart::default(), len, newlines);
        list
    }

    pub(super) fn from_entries(entries: Vec<CopyEntry>, margin: u64) -> Self {
        let starts = entries.iter().map(|entry| entry.start).collect();
        CopyList { entries, starts, margin: Some(margin) }
    }

    /// The entries, and an empty one that marks the end.
    pub fn entries(&self) -> &[CopyEntry] {
        &self.entries
    }

    /// The empty entry after the last.
    pub fn end(&self) -> CopyEntry {
        self.entries[self.entries.len() - 1]
    }

    /// Whether positions and stored positions are the same, in a stored text that ends at `stored_end`.
    pub fn is_identity(&self, stored_end: StoredPosition) -> bool {
        self.entries.len() <= 2 && self.entries[0].copy_len == 0 && self.end().start == stored_end.0
    }

    /// The number of the entry that holds `position`.
    pub fn entry_at(&self, position: u64) -> usize {
        self.starts.count_below(position.saturating_add(1)) - 1
    }

    /// The numbers of the entries that `positions` overlap.
    pub fn entries_over(&self, positions: &Range<u64>) -> Range<usize> {
        let first = self.entry_at(positions.start);
        let later = &self.starts.as_slice()[first + 1..];
        // Most stretches span few entries, so the search doubles its reach.
        let mut reach = 1;
        while reach < later.len() && later[reach - 1] < positions.end {
            reach *= 2;
        }
        let overlapped = later[..reach.min(later.len())].partition_point(|&start| start < positions.end);
        first..(first + 1 + overlapped).min(self.entries.len() - 1)
    }

    /// The depth of the deepest copy that `positions` overlap.
    pub fn depth_of(&self, positions: &Range<u64>) -> u8 {
        deepest(&self.entries[self.entries_over(positions)], positions.start)
    }

    /// Lowers the margin to what this text and one with `other` both have.
    pub fn limit_margin(&mut self, other: Option<u64>) {
        self.margin = self.margin.into_iter().chain(other).min();
    }

    fn push(&mut self, entry: CopyEntry) {
        self.starts.push(entry.start);
        self.entries.push(entry);
    }

    /// Appends a copy of `len` letters with so many `newlines`.
    pub fn push_copy(&mut self, source: Source, len: u64, newlines: u64, ends_document: bool) {
        let depth = self.depth_of(&(source.start..source.start + len)) + 1;
        let end = self.end();
        let last = self.entries.len() - 1;
        self.entries[last] = CopyEntry {
            copy_len: len as u32,
            copy_newlines: newlines as u32,
            ends_document,
            depth,
            source,
            ..end
        };
        self.push(CopyEntry { start: end.start + len, newlines: end.newlines + newlines, ..end });
    }

    /// How many letters at the end of the text are stored, and in no copy.
    pub fn last_stored_len(&self) -> u64 {
        self.entries.iter().nth_back(1).map_or(0, |last| self.end().start - last.copy_end())
    }

    /// Takes off the last letter, which is a separator after other stored letters.
    pub fn pop_separator(&mut self) {
        let mut end = self.entries.pop().unwrap_or_default();
        self.starts.pop();
        end.start -= 1;
        end.stored.start.0 -= 1;
        self.push(end);
    }

    /// Appends the text of `other`, whose stored text starts at `stored`.
    pub fn extend(&mut self, other: &CopyList, stored: StoredStart) {
        let before = self.end();
        self.limit_margin(other.margin);
        for (entry, next) in other.entries.iter().zip(&other.entries[1..]) {
            if entry.copy_len > 0 {
                let source = Source {
                    start: before.start + entry.source.start,
                    newlines: before.newlines + entry.source.newlines,
                };
                self.push_copy(
                    source,
                    entry.copy_len.into(),
                    entry.copy_newlines.into(),
                    entry.ends_document,
                );
            }
            let stretch = StoredStart {
                start: stored.start + entry.stored.start.0,
                newlines: stored.newlines + entry.stored.newlines,
            };
            let newlines = next.newlines.saturating_sub(entry.newlines_at_copy_end());
            self.push_stored(stretch, next.start - entry.copy_end(), newlines);
        }
    }

    /// Appends `len` stored letters with so many `newlines`. They follow all earlier ones in the stored text.
    pub fn push_stored(&mut self, stored: StoredStart, len: u64, newlines: u64) {
        if len == 0 {
            return;
        }
        let end = self.entries.pop().unwrap_or_default();
        self.starts.pop();
        let stored = StoredStart { newlines: stored.newlines.max(end.stored.newlines), ..stored };
        match self.entries.last_mut() {
            Some(last) if last.copy_end() == end.start => last.stored = stored,
            Some(_) if stored.start == end.stored.start => {}
            _ => self.push(CopyEntry { stored, ..end }),
        }
        self.push(CopyEntry {
            start: end.start + len,
            newlines: end.newlines + newlines,
            stored: StoredStart { start: stored.start + len, newlines: stored.newlines + newlines },
            ..end
        });
    }
}

/// The depth of the deepest of `entries` whose copy ends after `position`.
pub(super) fn deepest(entries: &[CopyEntry], position: u64) -> u8 {
    entries.iter().filter(|entry| entry.copy_end() > position).map(|entry| entry.depth).max().unwrap_or(0)
}
