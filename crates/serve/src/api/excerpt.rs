//! `/api/excerpt`: the numbered lines around a place in a document.
//!
//! An excerpt is measured in bytes, so it costs the same in a document of any size, with lines of any
//! length. It starts and ends between lines, unless a line is longer than it reaches.

use std::ops::Range;

use lzindex_common::count_newlines;
use lzindex_query::{DocumentId, Index, Pattern};
use serde::Serialize;

use super::endpoint::Endpoint;
use super::marked_line::{LineText, MarkedLine};
use super::naming::{Label, Wanted};
use super::pattern::PatternParams;
use super::text::next_boundary;
use crate::costs;
use crate::failure::{Failure, Kind};
use crate::params::Params;
use crate::searches::Search;

/// Bytes on each side of the place.
const DEFAULT_REACH: usize = 8 << 10;
const MAX_REACH: usize = 64 << 10;

/// So much more is read on each side, to find the matches that cross a cut in a long line.
const MARGIN: usize = 1 << 10;

pub struct Request {
    document: Wanted,
    place: Place,
    before: usize,
    after: usize,
    pattern: Option<PatternParams>,
}

enum Place {
    Line(u64),
    Offset(u64),
}

#[derive(Serialize)]
pub struct Excerpt {
    #[serde(flatten)]
    label: Label,
    /// Of the whole document.
    size: u64,
    start: u64,
    end: u64,
    lines: Vec<MarkedLine>,
}

impl Endpoint for Request {
    type Answer = Excerpt;

    fn parse(params: &mut Params) -> Result<Self, Failure> {
        let place = match (params.number("line")?, params.number("offset")?) {
            (Some(_), Some(_)) => return Err(Failure::bad_request("give `line` or `offset`, not both")),
            (Some(line), None) => Place::Line(line),
            (None, offset) => Place::Offset(offset.unwrap_or(0)),
        };
        Ok(Request {
            document: Wanted::parse(params)?,
            place,
            before: params.number("before")?.unwrap_or(DEFAULT_REACH).min(MAX_REACH),
            after: params.number("after")?.unwrap_or(DEFAULT_REACH).min(MAX_REACH),
            pattern: PatternParams::optional(params)?,
        })
    }

    fn answer(&self, search: &Search) -> Result<Excerpt, Failure> {
        let index = &search.index;
        let pattern = self.pattern.as_ref().map(|pattern| pattern.compile(search)).transpose()?;
        let document = self.document.find_in(index)?;
        let size = index.document(document)?.len();
        let offset = self.place.offset_in(index, document)?;

        let read_start = offset.saturating_sub((self.before + MARGIN) as u64);
        let read_end = size.min(offset + (self.after + MARGIN) as u64);
        let text = index.extract(document, read_start..read_end)?;
        search
            .share
            .charge(costs::RESULT * count_newlines(&text) as usize + costs::MARKED_BYTE * text.len())?;
        let place = (offset - read_start) as usize;
        let shown = start_before(&text, place, self.before)..end_after(&text, place, self.after);

        let read = Read { offset: read_start, first_number: index.line_number(document, read_start)?, text };
        Ok(Excerpt {
            label: Label::of(search, document)?,
            size,
            start: read_start + shown.start as u64,
            end: read_start + shown.end as u64,
            lines: read.lines(shown, pattern.as_ref()),
        })
    }
}

impl Place {
    fn offset_in(&self, index: &Index, document: DocumentId) -> Result<u64, Failure> {
        let size = index.document(document)?.len();
        let missing = |message: String| Failure::new(Kind::NotFound, message);
        match *self {
            Place::Offset(offset) if offset <= size => Ok(offset),
            Place::Offset(offset) => {
                Err(missing(format!("the offset {offset} is past the document's {size} bytes")))
            }
            Place::Line(number) => {
                let start = index.line_start(document, number)?;
                start.ok_or_else(|| missing(format!("the document has no line {number}")))
            }
        }
    }
}

/// The start of the first line that is at most `reach` before `place`, or else a cut that far before it.
fn start_before(text: &[u8], place: usize, reach: usize) -> usize {
    // Thanks to the margin, this is so only at the start of the document.
    if place <= reach {
        return 0;
    }
    let farthest = place - reach;
    for start in farthest..place {
        if text[start - 1] == b'\n' {
            return start;
        }
    }
    next_boundary(text, farthest).min(place)
}

/// The end of the last line that is at most `reach` after `place`, or else a cut that far after it.
fn end_after(text: &[u8], place: usize, reach: usize) -> usize {
    let farthest = place + reach;
    if farthest >= text.len() {
        return text.len();
    }
    if reach == 0 {
        return place;
    }
    if let Some(newline) = text[place..farthest].iter().rposition(|&byte| byte == b'\n') {
        return place + newline + 1;
    }
    let cut = next_boundary(text, farthest);
    // A line feed alone is no part to show.
    if text.get(cut) == Some(&b'\n') { cut + 1 } else { cut }
}

/// An excerpt with its margins.
struct Read {
    offset: u64,
    first_number: u64,
    text: Vec<u8>,
}

impl Read {
    /// What each line has within `shown`.
    fn lines(&self, shown: Range<usize>, pattern: Option<&Pattern>) -> Vec<MarkedLine> {
        let mut lines = Vec::new();
        let mut end = 0;
        for (number, line) in (self.first_number..).zip(self.text.split_inclusive(|&byte| byte == b'\n')) {
            let start = end;
            end += line.len();
            if start.max(shown.start) >= end.min(shown.end) {
                continue;
            }
            let bytes = line.strip_suffix(b"\n").unwrap_or(line);
            let part = shown.start.saturating_sub(start)..bytes.len().min(shown.end - start);
            let line = LineText { number, offset: self.offset + start as u64, bytes };
            lines.push(match pattern {
                Some(pattern) => line.mark(part, pattern.find_iter(bytes)),
                None => line.mark(part, std::iter::empty()),
            });
        }
        lines
    }
}
