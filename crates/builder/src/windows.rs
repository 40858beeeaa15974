//! Gathers the text a window at a time, and writes each as copies and stored text.

use std::io;
use std::ops::Range;
use std::path::Path;

use lzindex_atomic::Output;
use lzindex_common::reserve;
use lzindex_format::{CopyList, SegmentEntry};
use lzindex_succinct::Damaged;

use crate::copies::{Decided, Finder, History, Match, OldIndex, push_pieces, shallow_pieces};
use crate::memory;
use crate::progress::Progress;
use crate::reopened::Reopened;
use crate::segment::Chunk;
use crate::settings::Settings;
use crate::stored_text::SegmentWriter;

pub(crate) struct WindowWriter {
    stored: SegmentWriter,
    history: History,
    /// Made when the first window is full, since its tables depend on how much text there is.
    finder: Option<Finder>,
    /// The index that is being updated, until its text has been read into the history.
    old_index: Option<OldIndex>,
    /// Whether the text so far ends in a stored stretch whose last grams are not stored whole yet.
    lacks_margin: bool,
    /// Whether a later window may be compared with this one.
    keeps_history: bool,
    /// The length at which the window is next written.
    full_len: usize,
    old_part: OldPart,
    had_open_end: bool,
}

/// The start of a text, as far as the index that is being updated has it.
#[derive(Clone, Copy)]
pub(crate) struct OldPart {
    pub(crate) segments: usize,
    /// The position after those, unless a new segment has some of the old text.
    pub(crate) end: Option<u64>,
}

/// The whole text, the one that was continued included. The file has the blocks of its new segments.
pub(crate) struct WrittenText {
    pub(crate) output: Output,
    pub(crate) segments: Vec<SegmentEntry>,
    pub(crate) copies: CopyList,
    pub(crate) old_part: OldPart,
    /// What was met in the text that was continued.
    pub(crate) old_damage: Option<Damaged>,
}

impl WindowWriter {
    /// `output` is for the index at `path`, beside which the history is kept.
    pub(crate) fn new(settings: Settings, output: Output, path: &Path) -> Self {
        WindowWriter {
            full_len: settings.copy_tuning.window_len,
            stored: SegmentWriter::new(settings, output),
            history: History::new(path),
            finder: None,
            old_index: None,
            lacks_margin: false,
            keeps_history: false,
            old_part: OldPart { segments: 0, end: Some(0) },
            had_open_end: false,
        }
    }

    pub(crate) fn set_settings(&mut self, settings: Settings) {
        self.stored.settings = settings;
    }

    /// The last of `segments` are `reopened`.
    pub(crate) fn continue_from(
        &mut self,
        index: Option<OldIndex>,
        mut segments: Vec<SegmentEntry>,
        mut copies: CopyList,
        reopened: &Reopened,
    ) -> io::Result<()> {
        segments.truncate(segments.len() - reopened.segments.len());
        let end = reopened.segments.is_empty().then_some(copies.end().start);
        self.old_part = OldPart { segments: segments.len(), end };
        self.had_open_end = reopened.had_open_end();
        self.stored.continue_from(segments);
        for (bytes, is_separated) in reopened.segments.iter().flat_map(Chunk::parts) {
            self.stored.append(bytes)?;
            if is_separated {
                self.stored.separate()?;
            }
        }
        if reopened.continues_document {
            copies.pop_separator();
            self.lacks_margin = true;
        }
        self.history.continue_from(copies, self.stored.end());
        self.old_index = index;
        Ok(())
    }

    /// Takes the next text. Where it was cut into chunks makes no difference.
    pub(crate) fn append(&mut self, chunk: &Chunk) -> io::Result<()> {
        for (bytes, is_separated) in chunk.parts() {
            self.append_bytes(bytes)?;
            if is_separated {
                self.history.push_separator();
                self.write_if_full()?;
            }
        }
        Ok(())
    }

    /// Writes what is left.
    pub(crate) fn finish(mut self, may_grow: bool) -> io::Result<WrittenText> {
        if !self.history.window.text.is_empty() {
            self.write_window(true)?;
        }
        // Frees the tables and the window before the last segment takes its memory.
        let old_damage = self.finder.take().and_then(|finder| finder.old_damage);
        let copies = self.history.into_list();
        let (output, segments) = self.stored.finish(may_grow || self.had_open_end)?;
        Ok(WrittenText { output, segments, copies, old_part: self.old_part, old_damage })
    }

    fn append_bytes(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let text = &mut self.history.window.text;
            let (fitting, rest) = bytes.split_at(bytes.len().min(self.full_len - text.len()));
            reserve(text, fitting.len())?;
            text.extend_from_slice(fitting);
            self.write_if_full()?;
            bytes = rest;
        }
        Ok(())
    }

    fn write_if_full(&mut self) -> io::Result<()> {
        if self.history.window.text.len() < self.full_len {
            return Ok(());
        }
        self.stored.settings.check_wanted()?;
        self.write_window(false)?;
        // What was left undecided gets at least half a window more to be decided by.
        let window_len = self.stored.settings.copy_tuning.window_len;
        self.full_len = window_len.max(self.history.window.text.len() + window_len / 2);
        Ok(())
    }

    fn write_window(&mut self, is_last: bool) -> io::Result<()> {
        let settings = self.stored.settings.clone();
        let window = self.history.window.positions();
        self.keeps_history = settings.looks_for_copies() && !is_last;
        self.history.window.count_newlines();
        let mut written_to = window.start;
        let Decided { matches, end } = self.find_copies(&settings, is_last)?;
        for found in matches {
            self.store(written_to..found.start)?;
            written_to = if self.copy(&found, &settings)? { found.start + found.len } else { found.start };
        }
        self.store(written_to..end)?;
        self.history.window.forget_before(end);
        Ok(())
    }

    fn find_copies(&mut self, settings: &Settings, is_last: bool) -> io::Result<Decided> {
        if !settings.looks_for_copies() {
            return Ok(Decided { matches: Vec::new(), end: self.history.window.positions().end });
        }
        settings.ensure_memory(memory::for_copies(self.history.window.positions().end))?;
        let finder = match &mut self.finder {
            Some(finder) => finder,
            empty => empty.insert(Finder::new(settings, &mut self.history, self.old_index.take(), is_last)?),
        };
        finder.find(&mut self.history, is_last)
    }

    /// Appends a stored stretch.
    fn store(&mut self, positions: Range<u64>) -> io::Result<()> {
        let start = self.stored.end();
        let mut position = positions.start;
        while position < positions.end {
            let separator = self.history.separator_from(position);
            self.write_stored(position..separator.min(positions.end), separator < positions.end)?;
            self.lacks_margin = separator + 1 != positions.end;
            position = separator + 1;
        }
        let newlines = self.stored.end().newlines - start.newlines;
        self.history.list.push_stored(start, positions.end - positions.start, newlines);
        Ok(())
    }

    /// Appends a copy, unless it would be too deep and is not worth cutting up. Says whether it did.
    fn copy(&mut self, found: &Match, settings: &Settings) -> io::Result<bool> {
        let tuning = &settings.copy_tuning;
        let source = self.history.source_of(found)?;
        let pieces = shallow_pieces(&self.history.list, source, tuning);
        // Storing the text is better than short pieces, and gives later copies a shallow source.
        if pieces.len() > 1 && pieces.len() as u64 * tuning.min_len > 2 * found.len {
            return Ok(false);
        }
        if std::mem::take(&mut self.lacks_margin) {
            // The separator keeps a string from being found across the gap.
            let end = self.history.separator_from(found.start).min(found.start + tuning.margin);
            self.write_stored(found.start..end, true)?;
        }
        push_pieces(&mut self.history.list, &pieces, found.ends_document, tuning);
        settings.progress.advance(found.len as usize, Progress::STAGES);
        Ok(true)
    }

    /// Adds text of the window to the stored text, and perhaps a separator after it.
    fn write_stored(&mut self, positions: Range<u64>, separated: bool) -> io::Result<()> {
        self.stored.append(self.history.window.slice(positions.clone()))?;
        if separated {
            self.stored.separate()?;
        }
        if self.keeps_history { self.history.keep_stored(positions, separated) } else { Ok(()) }
    }
}
