//! A text on its way into a new file, and where its parts have gone.

use std::ops::Range;

use lzindex_common::Draining;
use lzindex_format::{
    CopyEntry, CopyList, DocumentRecord, SegmentEntry, Source, StoredPosition, StoredStart,
};

use crate::needs::{Needs, segments_over};

/// A place in a text.
#[derive(Clone, Copy)]
struct Point {
    position: u64,
    /// The line feeds before it.
    newlines: u64,
}

/// A stretch of the old text that is in the new one.
struct Kept {
    old: Range<Point>,
    new: Point,
}

/// The segments, copies and documents of one text, which a [`Layout`](crate::Layout) takes from its start on.
pub struct OldText {
    pub(crate) segments: Vec<SegmentEntry>,
    /// By segment: the line feeds of the stored text before it.
    newlines_before: Vec<u64>,
    /// By segment that has been placed: where it starts in the new stored text, unless it is dropped.
    pub(crate) placed: Vec<Option<StoredStart>>,
    pub(crate) copies: CopyList,
    pub(crate) needs: Needs,
    pub(crate) documents: std::iter::Peekable<Draining<DocumentRecord>>,
    taken_to: u64,
    kept: Vec<Kept>,
}

impl OldText {
    /// `documents` are those that remain, in order.
    pub fn new(segments: Vec<SegmentEntry>, copies: CopyList, documents: Vec<DocumentRecord>) -> Self {
        let mut newlines_before = vec![0];
        for segment in &segments {
            newlines_before.push(newlines_before[newlines_before.len() - 1] + segment.newlines);
        }
        OldText {
            needs: Needs::of(&copies, &segments, &documents),
            segments,
            newlines_before,
            placed: Vec::new(),
            copies,
            documents: Draining::new(documents).peekable(),
            taken_to: 0,
            kept: Vec::new(),
        }
    }

    /// Appends to `list` what is needed of the text before `end`, whose segments have been placed.
    pub(crate) fn move_text(&mut self, end: u64, list: &mut CopyList) {
        let positions = self.taken_to..end;
        for number in self.copies.entries_over(&positions) {
            let entry = self.copies.entries()[number];
            if self.needs.copies[number] && positions.contains(&entry.start) {
                self.move_copy(&entry, list);
            }
            let next = self.copies.entries()[number + 1];
            self.move_stored(&entry, &next, &positions, list);
        }
        self.taken_to = end;
    }

    /// The source is whole, except in a salvage. The copy then loses what the source has lost.
    fn move_copy(&mut self, entry: &CopyEntry, list: &mut CopyList) {
        let source = entry.source_positions();
        let source_start = Point { position: source.start, newlines: entry.source.newlines };
        let source_end =
            Point { position: source.end, newlines: entry.source.newlines + u64::from(entry.copy_newlines) };
        let in_copy = |point: Point| Point {
            position: entry.start + (point.position - source.start),
            newlines: entry.newlines + point.newlines.saturating_sub(source_start.newlines),
        };
        let first = self.kept.partition_point(|kept| kept.old.end.position <= source.start);
        let last = self.kept.partition_point(|kept| kept.old.start.position < source.end);
        for number in first..last {
            let kept = &self.kept[number];
            let start = if kept.old.start.position > source.start { kept.old.start } else { source_start };
            let end = if kept.old.end.position < source.end { kept.old.end } else { source_end };
            let moved = Source {
                start: kept.new.position + (start.position - kept.old.start.position),
                newlines: kept.new.newlines + start.newlines.saturating_sub(kept.old.start.newlines),
            };
            let len = end.position - start.position;
            let newlines = end.newlines.saturating_sub(start.newlines).min(len);
            self.keep(in_copy(start)..in_copy(end), list);
            list.push_copy(moved, len, newlines, entry.ends_document && end.position == source.end);
        }
    }

    /// Moves what the kept segments hold of the stored stretch of `entry`, within `positions`.
    fn move_stored(
        &mut self,
        entry: &CopyEntry,
        next: &CopyEntry,
        positions: &Range<u64>,
        list: &mut CopyList,
    ) {
        let whole = entry.stored.start..entry.stored.start + (next.start - entry.copy_end());
        if whole.is_empty() {
            return;
        }
        let newlines_at_end =
            entry.stored.newlines + next.newlines.saturating_sub(entry.newlines_at_copy_end());
        let point = |stored: StoredPosition, stored_newlines: u64| Point {
            position: entry.copy_end() + (stored - whole.start),
            newlines: entry.newlines_at_copy_end() + stored_newlines.saturating_sub(entry.stored.newlines),
        };
        for number in segments_over(&self.segments, &whole) {
            let Some(&Some(placed)) = self.placed.get(number) else { continue };
            let segment = self.segments[number].stored.clone();
            let part = segment.start.max(whole.start)..segment.end.min(whole.end);
            let segment_newlines = self.newlines_before[number]..self.newlines_before[number + 1];
            let before =
                if part.start == whole.start { entry.stored.newlines } else { segment_newlines.start };
            let after = if part.end == whole.end { newlines_at_end } else { segment_newlines.end };
            let old = point(part.start, before)..point(part.end, after);
            if !positions.contains(&old.start.position) {
                continue;
            }
            let moved = StoredStart {
                start: placed.start + (part.start - segment.start),
                newlines: placed.newlines + before.saturating_sub(segment_newlines.start),
            };
            let len = part.end - part.start;
            self.keep(old, list);
            list.push_stored(moved, len, after.saturating_sub(before).min(len));
        }
    }

    /// Notes that `old` is about to be appended to `list`.
    fn keep(&mut self, old: Range<Point>, list: &CopyList) {
        let new = Point { position: list.end().start, newlines: list.end().newlines };
        if let Some(last) = self.kept.last_mut()
            && last.old.end.position == old.start.position
            && new.position - last.new.position == old.start.position - last.old.start.position
        {
            last.old.end = old.end;
        } else {
            self.kept.push(Kept { old, new });
        }
    }

    /// Where a document has gone, unless some of its text or its separator was dropped.
    pub(crate) fn new_positions(&self, document: &Range<u64>) -> Option<Range<u64>> {
        let kept = self.kept.get(self.kept.partition_point(|kept| kept.old.end.position <= document.end))?;
        let start = kept.new.position + document.start.checked_sub(kept.old.start.position)?;
        Some(start..start + (document.end - document.start))
    }
}
