//! A line, or a part of a long one, with its matches.

use std::ops::Range;

use serde::Serialize;

use super::text::{Text, character_starts};

#[derive(Serialize)]
pub struct MarkedLine {
    number: u64,
    /// Where `text` starts in the document.
    offset: u64,
    #[serde(flatten)]
    text: Text,
    /// In characters of `text`, since its bytes need not be the document's.
    matches: Vec<Range<usize>>,
    /// Whether the line has more on that side.
    cut_before: bool,
    cut_after: bool,
}

/// A line without its line feed, or as much of it as was read.
pub struct LineText<'a> {
    pub number: u64,
    pub offset: u64,
    pub bytes: &'a [u8],
}

impl LineText<'_> {
    /// The `shown` part, with what it has of the ascending `matches`. All are ranges of the bytes.
    pub fn mark(&self, shown: Range<usize>, matches: impl Iterator<Item = Range<usize>>) -> MarkedLine {
        let bytes = &self.bytes[shown.clone()];
        let starts = character_starts(bytes);
        let mut marks: Vec<Range<usize>> = Vec::new();
        for found in matches.take_while(|found| found.start < shown.end) {
            if found.is_empty() || found.end <= shown.start {
                continue;
            }
            // A match of bytes may have only a part of a character, and then marks all of it.
            let begun = starts.partition_point(|&start| shown.start + start <= found.start);
            let first = begun.saturating_sub(1).max(marks.last().map_or(0, |last| last.end));
            let end = starts.partition_point(|&start| shown.start + start < found.end);
            if first < end {
                marks.push(first..end);
            }
        }
        MarkedLine {
            number: self.number,
            offset: self.offset + shown.start as u64,
            text: Text::new(bytes),
            matches: marks,
            cut_before: shown.start > 0,
            cut_after: shown.end < self.bytes.len(),
        }
    }
}
