//! All the text so far, by position, for comparing new text with.

use std::io;
use std::ops::Range;
use std::path::Path;

use lzindex_common::SortedPositions;
use lzindex_format::{CopyList, Source, StoredStart};

use super::spool::Spool;
use super::window::{Match, Window};

/// The spool holds some whole documents of the index that is being updated, and then the new stored text.
/// What else has been written is read through its copies.
pub(crate) struct History {
    pub(crate) list: CopyList,
    pub(crate) window: Window,
    spool: Spool,
    /// In order.
    old_documents: Vec<OldDocument>,
    /// Where the new text starts: as a position, in the stored text, and in the spool.
    first_new: u64,
    first_new_stored: StoredStart,
    first_new_spooled: Spooled,
    /// The positions of the new text's separators.
    separators: SortedPositions,
}

/// A place in the spool.
#[derive(Clone, Copy, Default)]
struct Spooled {
    offset: u64,
    newlines: u64,
}

struct OldDocument {
    positions: Range<u64>,
    /// The line feeds of the whole text before it.
    newlines: u64,
    spooled: Spooled,
}

impl History {
    /// The spool goes beside `index`, where there must be room for about as much anyway.
    pub(crate) fn new(index: &Path) -> Self {
        let index = lzindex_atomic::real_path(index).unwrap_or_else(|_| index.into());
        let folder = index.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        History {
            list: CopyList::default(),
            window: Window::starting_at(0, 0),
            spool: Spool::new(folder.into()),
            old_documents: Vec::new(),
            first_new: 0,
            first_new_stored: StoredStart::default(),
            first_new_spooled: Spooled::default(),
            separators: SortedPositions::default(),
        }
    }

    pub(crate) fn continue_from(&mut self, list: CopyList, stored_end: StoredStart) {
        self.first_new = list.end().start;
        self.first_new_stored = stored_end;
        self.window = Window::starting_at(list.end().start, list.end().newlines);
        self.list = list;
    }

    pub(crate) fn into_list(self) -> CopyList {
        self.list
    }

    pub(crate) fn push_separator(&mut self) {
        self.separators.push(self.window.positions().end);
        self.window.text.push(0);
    }

    /// Takes the next stretch of a document of the old index. All come before any new text is kept.
    pub(super) fn keep_old(&mut self, text: &[u8]) -> io::Result<()> {
        self.spool.append(text)?;
        let offset = self.spool.len();
        self.first_new_spooled = Spooled { offset, newlines: self.spool.newlines_before(offset)? };
        Ok(())
    }

    /// Says that the text which was last kept is the whole of a document, with so many `newlines` before it.
    pub(super) fn finish_old(&mut self, positions: Range<u64>, newlines: u64) -> io::Result<()> {
        let offset = self.spool.len() - (positions.end - positions.start);
        let spooled = Spooled { offset, newlines: self.spool.newlines_before(offset)? };
        self.old_documents.push(OldDocument { positions, newlines, spooled });
        // For its separator.
        self.keep_old(&[0])
    }

    /// Keeps what has just been added to the stored text.
    pub(crate) fn keep_stored(&mut self, positions: Range<u64>, separated: bool) -> io::Result<()> {
        self.spool.append(self.window.slice(positions))?;
        if separated { self.spool.append(&[0]) } else { Ok(()) }
    }

    /// The first separator from a `position` of the new text on, or the end of the window if it has none yet.
    pub(crate) fn separator_from(&self, position: u64) -> u64 {
        let next = self.separators.count_below(position);
        self.separators.as_slice().get(next).copied().unwrap_or(self.window.positions().end)
    }

    /// As much of the document around `position` as has been read, if it is one that can be copied from.
    pub(super) fn document_around(&self, position: u64) -> Option<Range<u64>> {
        if position < self.first_new {
            return self.old_document_at(position).map(|document| document.positions.clone());
        }
        let next = self.separators.count_below(position);
        let start = if next == 0 { self.first_new } else { self.separators.as_slice()[next - 1] + 1 };
        Some(start..self.separators.as_slice().get(next).copied().unwrap_or(self.window.positions().end))
    }

    fn old_document_at(&self, position: u64) -> Option<&OldDocument> {
        if position >= self.first_new {
            return None;
        }
        let next = self.old_documents.partition_point(|document| document.positions.end < position);
        self.old_documents.get(next).filter(|document| document.positions.start <= position)
    }

    /// Appends the text at `positions`, or says that some of it is old text that was not kept.
    pub(super) fn read(&mut self, mut positions: Range<u64>, out: &mut Vec<u8>) -> io::Result<bool> {
        let mut last_entry = None;
        while !positions.is_empty() {
            let position = positions.start;
            if position >= self.window.positions().start {
                out.extend_from_slice(self.window.slice(positions));
                return Ok(true);
            }
            if let Some(document) = self.old_document_at(position) {
                let offset = document.spooled.offset + (position - document.positions.start);
                positions.start = positions.end.min(document.positions.end + 1);
                self.spool.read(offset..offset + (positions.start - position), out)?;
                last_entry = None;
                continue;
            }
            // Only the first entry has to be searched for.
            let mut number = last_entry.unwrap_or_else(|| self.list.entry_at(position));
            if self.list.entries()[number + 1].start <= position {
                number += 1;
            }
            last_entry = Some(number);
            let entry = self.list.entries()[number];
            if position < entry.copy_end() {
                let source = entry.source.start + (position - entry.start);
                positions.start = positions.end.min(entry.copy_end());
                if !self.read(source..source + (positions.start - position), out)? {
                    return Ok(false);
                }
            } else if position >= self.first_new {
                let offset = self.spool_offset(entry.stored, position - entry.copy_end());
                positions.start = positions.end.min(self.list.entries()[number + 1].start);
                self.spool.read(offset..offset + (positions.start - position), out)?;
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Where in the spool the new stored text is that lies `distance` after `stored`.
    fn spool_offset(&self, stored: StoredStart, distance: u64) -> u64 {
        self.first_new_spooled.offset + (stored.start + distance - self.first_new_stored.start)
    }

    /// The two ends of the source of `found`.
    pub(crate) fn source_of(&mut self, found: &Match) -> io::Result<Range<Source>> {
        let start = Source { start: found.source, newlines: self.newlines_before(found.source)? };
        let newlines = self.window.newlines_before(found.end()) - self.window.newlines_before(found.start);
        Ok(start..Source { start: found.source + found.len, newlines: start.newlines + newlines })
    }

    /// The line feeds before a position whose text can be read.
    fn newlines_before(&mut self, position: u64) -> io::Result<u64> {
        if position >= self.window.positions().start {
            return Ok(self.window.newlines_before(position));
        }
        if let Some(&OldDocument { ref positions, newlines, spooled }) = self.old_document_at(position) {
            let offset = spooled.offset + (position - positions.start);
            return Ok(newlines + (self.spool.newlines_before(offset)? - spooled.newlines));
        }
        let entry = self.list.entries()[self.list.entry_at(position)];
        if position < entry.copy_end() {
            let in_source = self.newlines_before(entry.source.start + (position - entry.start))?;
            return Ok(entry.newlines + in_source.saturating_sub(entry.source.newlines));
        }
        let offset = self.spool_offset(entry.stored, position - entry.copy_end());
        let in_new_text = self.spool.newlines_before(offset)? - self.first_new_spooled.newlines;
        let in_stretch = (self.first_new_stored.newlines + in_new_text).saturating_sub(entry.stored.newlines);
        Ok(entry.newlines_at_copy_end() + in_stretch)
    }
}
