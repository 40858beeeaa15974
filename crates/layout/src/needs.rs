//! Which copies and segments a text's remaining documents need.

use std::ops::Range;

use lzindex_format::{CopyList, DocumentRecord, SegmentEntry, StoredPosition};

/// The positions of `documents` with their separators, joined where they touch.
pub fn live_stretches(documents: impl Iterator<Item = Range<u64>>) -> Vec<Range<u64>> {
    let mut stretches: Vec<Range<u64>> = Vec::new();
    for Range { start, end: separator } in documents {
        match stretches.last_mut() {
            Some(last) if last.end == start => last.end = separator + 1,
            _ => stretches.push(start..separator + 1),
        }
    }
    stretches
}

/// For each of `segments`, how much of its text stands for positions outside the `live` stretches.
pub fn removed_by_segment(copies: &CopyList, live: &[Range<u64>], segments: &[SegmentEntry]) -> Vec<u64> {
    let mut removed = vec![0; segments.len()];
    for stored in removed_parts(copies, live) {
        for number in segments_over(segments, &stored) {
            let own = &segments[number].stored;
            removed[number] += own.end.min(stored.end) - own.start.max(stored.start);
        }
    }
    removed
}

/// The stored text that stands for positions outside the `live` stretches, in order.
pub(crate) fn removed_parts(copies: &CopyList, live: &[Range<u64>]) -> Vec<Range<StoredPosition>> {
    let mut parts = Vec::new();
    let mut gap_start = 0;
    let text_end = copies.end().start;
    for stretch in live.iter().chain([&(text_end..text_end)]) {
        parts.extend(stored_parts(copies, gap_start..stretch.start, 0));
        gap_start = stretch.end;
    }
    parts
}

/// The stored text for the stored stretches within `positions`, each with up to `margin` bytes after it.
fn stored_parts(
    copies: &CopyList,
    positions: Range<u64>,
    margin: u64,
) -> impl Iterator<Item = Range<StoredPosition>> {
    let entries = copies.entries();
    copies.entries_over(&positions).filter_map(move |number| {
        let entry = &entries[number];
        let start = positions.start.max(entry.copy_end());
        let next = entries[number + 1].start;
        let stored = |position: u64| entry.stored.start + (position - entry.copy_end());
        (start < positions.end.min(next)).then(|| stored(start)..stored(positions.end.min(next + margin)))
    })
}

/// The numbers of the segments that `stored` overlaps.
pub(crate) fn segments_over(segments: &[SegmentEntry], stored: &Range<StoredPosition>) -> Range<usize> {
    let first = segments.partition_point(|segment| segment.stored.end <= stored.start);
    first..segments.partition_point(|segment| segment.stored.start < stored.end)
}

pub(crate) struct Needs {
    /// By entry.
    pub(crate) copies: Vec<bool>,
    pub(crate) segments: Vec<bool>,
}

impl Needs {
    /// A copy is needed whole if any of it is. It then needs its source, and the grams at the end of both.
    pub(crate) fn of(copies: &CopyList, segments: &[SegmentEntry], documents: &[DocumentRecord]) -> Self {
        let entries = copies.entries();
        let margin = copies.margin.unwrap_or(0);
        let mut needs = Needs { copies: vec![false; entries.len()], segments: vec![false; segments.len()] };
        let mut waiting = live_stretches(documents.iter().map(|document| document.positions.clone()));
        let text_end = copies.end().start;
        let has_removed_text = waiting.first() != Some(&(0..text_end));
        while let Some(positions) = waiting.pop() {
            for stored in stored_parts(copies, positions.clone(), margin) {
                needs.segments[segments_over(segments, &stored)].fill(true);
            }
            for number in copies.entries_over(&positions) {
                let entry = &entries[number];
                if needs.copies[number] || entry.copy_len == 0 || entry.copy_end() <= positions.start {
                    continue;
                }
                needs.copies[number] = true;
                if has_removed_text {
                    let reach = if entry.ends_document { 0 } else { margin };
                    waiting.push(entry.source.start..entry.source_positions().end + reach);
                    waiting.push(entry.copy_end() - 1..entry.copy_end() + reach);
                }
            }
        }
        needs
    }
}
