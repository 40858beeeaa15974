//! Matching lines by a scan: every line is decoded and tested.

use std::ops::Range;

use lzindex_common::count_newlines;

use super::collector::Collector;
use crate::flow::{Flow, GO_ON, or_stop};
use crate::pattern::line_around;
use crate::text::READ_SIZE;
use crate::text::newlines::newlines_before;
use crate::{DocumentId, Result};

/// A matching line of the current document.
struct Found {
    positions: Range<u64>,
    number: u64,
}

/// Collects the matching lines that start within `starts`.
pub(super) fn find(collector: &mut Collector, starts: Range<u64>) -> Result<Flow> {
    let mut found = Vec::new();
    for number in collector.store.documents_within(&starts)? {
        let document = collector.store.documents().positions(number)?;
        if starts.start < document.end && collector.enter(DocumentId::new(number), document) {
            or_stop!(scan_document(collector, &starts, &mut found)?);
        }
    }
    Ok(GO_ON)
}

/// `found` is room to work in.
fn scan_document(collector: &mut Collector, starts: &Range<u64>, found: &mut Vec<Found>) -> Result<Flow> {
    let document = collector.current.positions.clone();
    let mut position = document.start.max(starts.start);
    let mut number = 1;
    if position > document.start {
        let newlines = newlines_before(collector.store, &mut collector.reader.text, position)?;
        number = collector.line_number(newlines)?;
    }
    while position < document.end.min(starts.end) && collector.is_wanted() {
        let lines = collector.reader.lines(position, document.end, starts.end)?;
        let last_start = lines.len().min((starts.end - position) as usize) - 1;
        let mut rest = &lines[..line_around(lines, last_start).end];
        while let Some(line) = collector.search.pattern.first_selected(rest) {
            number += count_newlines(&rest[..line.start]);
            found.push(Found { positions: position + line.start as u64..position + line.end as u64, number });
            number += 1;
            position += line.end as u64;
            rest = &rest[line.end..];
        }
        number += count_newlines(rest);
        position += rest.len() as u64;
        // By now this is no search that stops at its first hit.
        if collector.search.reads_everything() && position > starts.start + READ_SIZE as u64 {
            collector.reader.text.expect(starts.clone());
        }
        for Found { positions, number } in found.drain(..).take(collector.current.wanted as usize) {
            or_stop!(collector.keep(positions, number)?);
        }
    }
    Ok(GO_ON)
}
