//! Counting the lines of a frequent literal from the [effects](super::effects) of the phrases.

use std::ops::Range;

use lzindex_format::MISPLACED_STRETCH;
use lzindex_succinct::ensure;
use lzindex_succinct::paging::ReadAhead;

use super::by_index::LineTester;
use super::by_scan;
use super::collector::Collector;
use super::effects::{Effects, Progress};
use crate::flow::{Flow, GO_ON, or_stop};
use crate::numbers::{Offset, PhraseId, Preorder};
use crate::search::Scope;
use crate::segment::SegmentPart;
use crate::{DocumentId, Result};

/// Node is read so many phrases at a time.
const PHRASES_PER_ROUND: usize = 1024;

/// Counts the lines that start within `starts`. `literal` is the whole pattern.
pub(super) fn count(
    collector: &mut Collector,
    scope: Scope,
    literal: &[u8],
    starts: Range<u64>,
) -> Result<Flow> {
    let _read_ahead = ReadAhead::over(scope.segment.block.bytes());
    let Some(effects) = Effects::new(&scope.segment.lz, literal, scope.call.control)? else {
        return by_scan::find(collector, starts);
    };
    let last_line = collector.last_line_start(&starts)?;
    let mut counter =
        Counter { scope, effects, text: Vec::new(), nodes: vec![Preorder(0); PHRASES_PER_ROUND] };
    for number in collector.store.documents_within(&starts)? {
        let document = collector.store.documents().positions(number)?;
        let positions = document.start.max(starts.start)..document.end.min(last_line);
        if !positions.is_empty() && collector.enter(DocumentId::new(number), document) {
            let lines = counter.count(collector, positions)?;
            or_stop!(collector.tally(lines.into()));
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

struct Counter<'a> {
    scope: Scope<'a>,
    effects: Effects<'a>,
    text: Vec<u8>,
    nodes: Vec<Preorder>,
}

impl Counter<'_> {
    /// The matching lines at `positions` of the current document, or at least as many as are wanted.
    fn count(&mut self, collector: &mut Collector, positions: Range<u64>) -> Result<u32> {
        let segment = self.scope.segment;
        let mut stored = segment.stored.start + (positions.start - self.scope.positions().start);
        let mut left = (positions.end - positions.start) as usize;
        let mut progress = Progress::default();
        while left > 0 {
            let len = match segment.part_at(stored)? {
                SegmentPart::Plain { stretches, range, .. } => {
                    let text = stretches.read(range.start..range.end.min(range.start + left))?;
                    progress = self.effects.pass_text(progress, text);
                    text.len()
                }
                SegmentPart::Indexed { offsets, .. } => {
                    let len = left.min((offsets.end.0 - offsets.start.0) as usize);
                    progress =
                        self.pass(collector, progress, offsets.start..Offset(offsets.start.0 + len as u32))?;
                    len
                }
            };
            ensure(len > 0, MISPLACED_STRETCH)?;
            stored += len as u64;
            left -= len;
        }
        Ok(progress.lines)
    }

    /// Reads the first and the last phrase at `offsets`, which may stick out, and steps over those between.
    fn pass(
        &mut self,
        collector: &mut Collector,
        mut progress: Progress,
        offsets: Range<Offset>,
    ) -> Result<Progress> {
        let index = &self.scope.segment.lz;
        let (first, last) = index.ends.phrases_over(offsets.clone())?;
        if first >= last {
            return self.pass_read(collector, progress, offsets);
        }
        progress = self.pass_read(collector, progress, offsets.start..index.ends.end(first)?)?;
        for round in (first.0 + 1..last.0).step_by(PHRASES_PER_ROUND) {
            self.scope.call.control.check()?;
            let nodes = &mut self.nodes[..PHRASES_PER_ROUND.min((last.0 - round) as usize)];
            index.node_map.read_nodes(PhraseId(round), nodes)?;
            progress = self.effects.pass_phrases(progress, nodes)?;
            if u64::from(progress.lines) >= collector.current.wanted {
                return Ok(progress);
            }
        }
        self.pass_read(collector, progress, index.ends.start(last)?..offsets.end)
    }

    fn pass_read(
        &mut self,
        collector: &mut Collector,
        progress: Progress,
        offsets: Range<Offset>,
    ) -> Result<Progress> {
        let segment = collector.store.segment_at(self.scope.segment.stored.start);
        self.text.clear();
        collector.reader.text.stored.read_indexed(segment, offsets, &mut self.text)?;
        Ok(self.effects.pass_text(progress, &self.text))
    }
}
