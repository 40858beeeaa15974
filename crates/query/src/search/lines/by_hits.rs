//! Counting the lines of one literal from its hits and the line feeds, with hardly any text decoded.
//! On the Linux tree that is 1.5 to 1.8 times as fast as reading them.

use std::ops::Range;

use super::by_index::LineTester;
use super::collector::Collector;
use crate::Result;
use crate::base::{Flow, GO_ON, or_stop};
use crate::plan::Literals;
use crate::search::strings::{Lookup, Scope, list_sorted};
use crate::store::DocumentFinder;

/// A hit, and the numbers of line feeds that the stored text may have before it.
struct Hit {
    position: u64,
    newlines: Range<u64>,
}

/// Counts the lines that start within `starts`. `literals` has the one literal that is the whole pattern.
pub(super) fn count(
    collector: &mut Collector,
    scope: Scope,
    literals: &Literals<Lookup>,
    starts: Range<u64>,
) -> Result<Flow> {
    let store = collector.store;
    let len = literals.members[0].bytes.len();
    // The last line may go on in the next segment, so it is read.
    collector.reader.text.stored.expect_lines(literals.hits);
    let last_line = collector.last_line_start(&starts)?;

    let mut finder = DocumentFinder::new(store);
    let mut previous: Option<Hit> = None;
    let mut tester = LineTester::new(collector, last_line);
    or_stop!(list_sorted(scope, literals.lookups(), &mut |hits| {
        let (earlier, in_last_line) = hits.split_at(hits.partition_point(|&hit| hit < last_line));
        let collector = &mut *tester.collector;
        collector.fetch_lines(earlier, false)?;
        for &position in earlier.iter().filter(|&&position| position >= starts.start) {
            let Some(found) = finder.find(position, len)? else { continue };
            if !collector.enter(found.document, finder.positions()) {
                continue;
            }
            // For the last line that is wanted, any hit that is first in its document will do.
            let is_first =
                previous.as_ref().is_none_or(|previous| previous.position < finder.positions().start);
            let mut hit = Hit { position, newlines: 0..0 };
            if !is_first || collector.current.wanted > 1 {
                let own = scope.segment.newlines_before_string(scope.offset_of(position), len)?;
                let earlier = scope.segment.newline_numbers.start;
                hit.newlines = earlier + own.start..earlier + own.end;
            }
            let starts_line = match &mut previous {
                Some(previous) if !is_first => is_on_later_line(collector, previous, &mut hit)?,
                _ => true,
            };
            or_stop!(collector.tally(starts_line.into()));
            previous = Some(hit);
        }
        tester.test_lines_at(in_last_line)
    })?);
    if tester.has_reached(starts.end) { Ok(GO_ON) } else { tester.test_crossing_line(scope) }
}

/// Decodes the text before either hit only if the bounds leave that open.
fn is_on_later_line(collector: &mut Collector, previous: &mut Hit, hit: &mut Hit) -> Result<bool> {
    let are_apart = |previous: &Hit, hit: &Hit| previous.newlines.end <= hit.newlines.start;
    if !are_apart(previous, hit) {
        settle(collector, hit)?;
    }
    if !are_apart(previous, hit) {
        settle(collector, previous)?;
    }
    Ok(are_apart(previous, hit))
}

fn settle(collector: &mut Collector, hit: &mut Hit) -> Result<()> {
    if hit.newlines.end > hit.newlines.start + 1 {
        let stored = collector.store.stored_place(hit.position)?.position;
        let exact = collector.reader.text.stored.newlines_before(stored)?;
        hit.newlines = exact..exact + 1;
    }
    Ok(())
}
