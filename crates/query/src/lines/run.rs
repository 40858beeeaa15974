//! Running a search for lines over all segments.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicUsize;

use super::batch::Batch;
use super::collector::Collector;
use super::context::Sequencer;
use super::plan::SegmentPlan;
use super::request::{Line, LineSearch};
use super::{by_index, by_scan};
use crate::Result;
use crate::control::Control;
use crate::flow::{Flow, GO_ON, or_stop};
use crate::search::Scope;

/// Batches of lines that a thread may be ahead of the caller.
const BACKLOG: usize = 128;

impl LineSearch<'_> {
    /// Calls `visit` with each line until it breaks, in order of document and line. Memory is bounded
    /// by the segment size and the longest line.
    pub fn for_each(&self, visit: impl FnMut(Line) -> ControlFlow<()>) -> Result<()> {
        if self.max_per_document == 0 {
            return Ok(());
        }
        let store = self.index.store();
        let first_unfinished = AtomicUsize::new(0);
        let find = |control: &Control, segment, emit: &mut dyn FnMut(Batch) -> Flow| {
            let collector = Collector::new(self, control, &first_unfinished, emit);
            self.search_segment(Scope::new(store, control, segment), collector)
        };
        let mut sequencer = Sequencer::new(self, &first_unfinished, visit);
        let flow = self
            .index
            .control
            .in_order(store.segments.len(), BACKLOG, find, |batch| sequencer.take(&batch))?;
        if flow.is_continue() {
            let _ = sequencer.finish_document()?;
        }
        Ok(())
    }

    fn search_segment(&self, scope: Scope, mut collector: Collector) -> Result<Flow> {
        let Some(starts) = collector.line_starts(scope.segment.positions.clone())? else { return Ok(GO_ON) };
        or_stop!(match SegmentPlan::new(scope, &self.pattern.requirement)? {
            SegmentPlan::Index(literals) => by_index::find(&mut collector, scope, &literals, starts)?,
            SegmentPlan::Scan(_) => by_scan::find(&mut collector, starts)?,
        });
        Ok(collector.flush())
    }
}
