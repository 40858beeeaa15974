//! Matching lines through the index: only the lines that a required literal hits are read and tested.

use std::ops::Range;

use lzindex_succinct::ensure;

use super::collector::Collector;
use crate::Result;
use crate::base::{Flow, GO_ON, STOP, or_stop};
use crate::pattern::{Requirement, Step, line_around};
use crate::plan::{Chooser, Literals};
use crate::scan::newlines::{FETCHED_TOGETHER, before_line, past_newline};
use crate::scan::{Call, READ_SIZE};
use crate::search::strings::{Lookup, Order, Scope, list_sorted};
use crate::store::{DocumentFinder, RegionKind};

/// Collects the matching lines that start within `starts`, which end where the segment does.
pub(super) fn find(
    collector: &mut Collector,
    scope: Scope,
    literals: &Literals<Lookup>,
    starts: Range<u64>,
) -> Result<Flow> {
    collector.reader.text.stored.expect_lines(literals.hits);
    let mut tester = LineTester::new(collector, starts.start);
    or_stop!(list_sorted(scope, literals.lookups(), &mut |hits| tester.test_lines_at(hits))?);
    if tester.has_reached(starts.end) { Ok(GO_ON) } else { tester.test_crossing_line(scope) }
}

/// The same in a copied region. `hits` are those of all such regions, which go on up to `area_end`.
pub(super) fn find_copied(
    collector: &mut Collector,
    hits: &[u64],
    starts: Range<u64>,
    area_end: u64,
) -> Result<Flow> {
    let hits = &hits[hits.partition_point(|&hit| hit < starts.start)..];
    let (own, later) = hits.split_at(hits.partition_point(|&hit| hit < starts.end));
    let mut tester = LineTester::new(collector, starts.start);
    or_stop!(tester.test_lines_at(own)?);
    if !tester.has_reached(starts.end)
        && let Some(line) = around_crossing_line(tester.collector, starts.end)?
        && (line.end > area_end || later.first().is_some_and(|&hit| hit < line.end))
    {
        return tester.test_lines_at(&[starts.end - 1]);
    }
    Ok(GO_ON)
}

/// Tests the line around each of some ascending positions, and no line twice.
pub(super) struct LineTester<'c, 'a> {
    pub(super) collector: &'c mut Collector<'a>,
    finder: DocumentFinder<'a>,
    /// The end of the last line that was tested.
    tested_to: u64,
}

impl<'c, 'a> LineTester<'c, 'a> {
    pub(super) fn new(collector: &'c mut Collector<'a>, first_line: u64) -> Self {
        LineTester { finder: DocumentFinder::new(collector.store), collector, tested_to: first_line }
    }

    pub(super) fn has_reached(&self, position: u64) -> bool {
        self.tested_to >= position
    }

    /// Tests the line that runs out of the segment, if it may match by what it holds beyond.
    pub(super) fn test_crossing_line(&mut self, scope: Scope) -> Result<Flow> {
        if last_line_may_match(self.collector, scope)? {
            return self.test_lines_at(&[scope.positions().end - 1]);
        }
        Ok(GO_ON)
    }

    pub(super) fn test_lines_at(&mut self, hits: &[u64]) -> Result<Flow> {
        for hits in hits.chunks(FETCHED_TOGETHER) {
            self.collector.fetch_lines(hits, true)?;
            for &hit in hits {
                if hit >= self.tested_to
                    && let Some(found) = self.finder.find(hit, 1)?
                    && self.collector.enter(found.document, self.finder.positions())
                {
                    or_stop!(self.test_line_at(hit)?);
                }
            }
        }
        Ok(GO_ON)
    }

    fn test_line_at(&mut self, hit: u64) -> Result<Flow> {
        let collector = &mut *self.collector;
        let document = collector.current.positions.clone();
        // Decode from just before the line to just after it.
        let newlines = collector.reader.text.newlines_before(hit)?;
        let mut position = before_line(collector.store, newlines)?.max(document.start);
        let horizon = past_newline(collector.store, newlines)?.min(document.end);
        ensure(position <= hit, "the line feeds disagree with the text")?;

        let mut lines = collector.reader.lines(position, document.end, horizon)?;
        while hit - position >= lines.len() as u64 {
            position += lines.len() as u64;
            lines = collector.reader.lines(position, document.end, horizon)?;
        }
        let line = line_around(lines, (hit - position) as usize);
        let positions = position + line.start as u64..position + line.end as u64;
        self.tested_to = positions.end;
        if !collector.search.pattern.selects(&lines[line]) {
            return Ok(GO_ON);
        }
        if collector.only_counts {
            return Ok(collector.tally(1));
        }
        let number = collector.line_number(newlines)?;
        collector.keep(positions, number)
    }
}

/// Whether a line runs out of the segment, and may match by what it holds beyond.
fn last_line_may_match(collector: &mut Collector, scope: Scope) -> Result<bool> {
    let Some(line) = around_crossing_line(collector, scope.positions().end)? else { return Ok(false) };
    // A short line is cheaper to read than to search for.
    if line.end - line.start < READ_SIZE as u64 {
        return Ok(true);
    }
    may_meet(scope.call, &collector.search.pattern.requirement, &line)
}

/// Positions that hold the line with text on both sides of `border`, if its document has such text.
fn around_crossing_line(collector: &mut Collector, border: u64) -> Result<Option<Range<u64>>> {
    let store = collector.store;
    let mut finder = DocumentFinder::new(store);
    if finder.find(border - 1, 2)?.is_none() {
        return Ok(None);
    }
    let document = finder.positions();
    let newlines = collector.reader.text.newlines_before(border)?;
    let start = before_line(store, newlines)?.clamp(document.start, border - 1);
    Ok(Some(start..past_newline(store, newlines)?.clamp(border, document.end)))
}

/// Whether the text at `positions`, which spans segments, may meet `requirement`. The parts of it
/// may be met in different segments, so no one segment's plan can tell.
fn may_meet(call: Call, requirement: &Requirement, positions: &Range<u64>) -> Result<bool> {
    match requirement {
        Requirement::Nothing => Ok(true),
        Requirement::Run(steps) => may_start_within(call, steps, positions),
        Requirement::AllOf(parts) => {
            for part in parts {
                if !may_meet(call, part, positions)? {
                    return Ok(false);
                }
            }
            Ok(true)
        }
        Requirement::OneOf(parts) => {
            for part in parts {
                if may_meet(call, part, positions)? {
                    return Ok(true);
                }
            }
            Ok(false)
        }
    }
}

fn may_start_within(call: Call, steps: &[Step], positions: &Range<u64>) -> Result<bool> {
    let mut stop_within =
        |hits: &[u64]| Ok(if hits.iter().any(|hit| positions.contains(hit)) { STOP } else { GO_ON });
    let store = call.store;
    for region in &store.regions[store.region_at(positions.start)..=store.region_at(positions.end - 1)] {
        let RegionKind::Direct { segment } = region.kind else { return Ok(true) };
        let followed = Chooser::new(Scope::new(call, segment, region.positions.start)).follow(steps, 0)?;
        if followed.steps.is_empty() {
            return Ok(true);
        }
        for lookup in followed.variants.lookups() {
            if lookup.list(Order::Any, &mut stop_within)?.is_break() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
