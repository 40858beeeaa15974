//! Matching lines by a scan: every line is decoded and tested.

use std::ops::{ControlFlow, Range};

use lzindex_common::count_newlines;

use super::collector::Collector;
use crate::base::Flow;
use crate::pattern::line_around;
use crate::scan::READ_SIZE;
use crate::{DocumentId, Result};

/// Where a document may be left early, so much of it is read first, and then ever more.
const FIRST_READ_LEN: u64 = 64;

/// A sample may cost one part in so many of a pass over the whole segment.
const SAMPLE_SHARE: u64 = 2;

/// A matching line of the current document.
struct Found {
    positions: Range<u64>,
    /// The lines of the scan before it.
    passed: u64,
}

/// The lines that a scan has passed in the current document.
struct Numbering {
    /// The position of the first, and its number once that was needed.
    first: u64,
    first_number: Option<u64>,
    passed: u64,
}

/// Collects the matching lines that start within `starts`.
pub(super) fn find(collector: &mut Collector, starts: Range<u64>) -> Result<Flow> {
    Ok(find_within(collector, starts, u64::MAX)?.map_continue(|_| ()))
}

/// A search that leaves documents out, or leaves them early, may need little of a segment. This does [`find`] for
/// a share of the `pass_nanos` that all of it would take, and returns the starts that are left.
pub(super) fn sample(
    collector: &mut Collector,
    starts: Range<u64>,
    pass_nanos: u64,
) -> Result<ControlFlow<(), Range<u64>>> {
    if collector.reads_everything() || collector.reader.text.call().planner().demands_scans() {
        return Ok(ControlFlow::Continue(starts));
    }
    find_within(collector, starts, pass_nanos / SAMPLE_SHARE)
}

/// Stops once its reads have taken `nanos_left`, and returns the starts that are left.
fn find_within(
    collector: &mut Collector,
    starts: Range<u64>,
    mut nanos_left: u64,
) -> Result<ControlFlow<(), Range<u64>>> {
    let mut found = Vec::new();
    for number in collector.store.documents_within(&starts)? {
        let document = collector.store.documents().positions(number)?;
        if document.end <= starts.start || !collector.enter(DocumentId::new(number), document.clone()) {
            continue;
        }
        let first = document.start.max(starts.start);
        let end = document.end.min(starts.end);
        let mut position = first;
        // Few of the stretches that are scanned have a match, so only those are numbered.
        let mut lines = Numbering { first, first_number: (first == document.start).then_some(1), passed: 0 };
        while position < end && collector.is_wanted() {
            if nanos_left == 0 {
                return Ok(ControlFlow::Continue(position..starts.end));
            }
            let mut horizon = starts.end;
            if !collector.reads_everything() {
                horizon = end.min(position + FIRST_READ_LEN.max(position - first));
            } else if position > starts.start + READ_SIZE as u64 {
                // By now this is no search that stops at its first hit.
                collector.reader.text.expect(starts.clone());
            }
            let len = scan_lines(collector, position..end, horizon, &mut lines, &mut found)?;
            let ControlFlow::Continue(len) = len else { return Ok(ControlFlow::Break(())) };
            position += len as u64;
            nanos_left = nanos_left.saturating_sub(collector.store.costs.reading(len as u64));
        }
    }
    Ok(ControlFlow::Continue(starts.end..starts.end))
}

/// Tests the lines that one read gives from the first of `starts`, and returns their length.
/// `found` is room to work in.
fn scan_lines(
    collector: &mut Collector,
    starts: Range<u64>,
    horizon: u64,
    numbering: &mut Numbering,
    found: &mut Vec<Found>,
) -> Result<ControlFlow<(), usize>> {
    let pattern = collector.search.pattern;
    let lines = collector.reader.lines(starts.start, collector.current.positions.end, horizon)?;
    let last_start = lines.len().min((starts.end - starts.start) as usize) - 1;
    let len = line_around(lines, last_start).end;
    let mut rest = &lines[..len];
    if collector.only_counts {
        let count = pattern.count_selected(rest, collector.current.wanted);
        return Ok(collector.tally(count).map_continue(|()| len));
    }
    let mut position = starts.start;
    while let Some(line) = pattern.first_selected(rest) {
        numbering.passed += count_newlines(&rest[..line.start]);
        found.push(Found {
            positions: position + line.start as u64..position + line.end as u64,
            passed: numbering.passed,
        });
        numbering.passed += 1;
        position += line.end as u64;
        rest = &rest[line.end..];
    }
    numbering.passed += count_newlines(rest);
    for Found { positions, passed } in found.drain(..).take(collector.current.wanted as usize) {
        let first_number = match numbering.first_number {
            Some(number) => number,
            None => {
                let newlines = collector.reader.text.newlines_before(numbering.first)?;
                *numbering.first_number.insert(collector.line_number(newlines)?)
            }
        };
        if collector.keep(positions, first_number + passed)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    Ok(ControlFlow::Continue(len))
}
