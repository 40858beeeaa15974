//! Counting the lines of a frequent literal in a segment that can do so without decoding them.

use std::ops::Range;

use super::by_index::LineTester;
use super::by_scan;
use super::collector::Collector;
use crate::base::{Flow, GO_ON, or_stop};
use crate::search::strings::Scope;
use crate::{DocumentId, Result};

/// Counts the lines that start within `starts`. `literal` is the whole pattern.
pub(super) fn count(
    collector: &mut Collector,
    scope: Scope,
    literal: &[u8],
    starts: Range<u64>,
) -> Result<Flow> {
    let Some(mut counter) = scope.segment.line_counter(literal, scope.call.control)? else {
        return by_scan::find(collector, starts);
    };
    let last_line = collector.last_line_start(&starts)?;
    for number in collector.store.documents_within(&starts)? {
        let document = collector.store.documents().positions(number)?;
        let positions = document.start.max(starts.start)..document.end.min(last_line);
        if !positions.is_empty() && collector.enter(DocumentId::new(number), document) {
            let offsets = scope.offset_of(positions.start)..scope.offset_of(positions.end);
            let lines = counter.count(offsets, collector.current.wanted)?;
            or_stop!(collector.tally(lines));
        }
    }
    // The last line may go on in the next segment, so it is read. Documents without a line feed share it.
    let mut tester = LineTester::new(collector, last_line);
    for number in scope.call.store.documents_within(&(last_line..starts.end))? {
        let first = scope.call.store.documents().positions(number)?.start.max(last_line);
        if first < starts.end {
            or_stop!(tester.test_lines_at(&[first])?);
        }
    }
    Ok(GO_ON)
}
