//! Running a search for lines over all segments.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicUsize;

use super::batch::Batch;
use super::collector::Collector;
use super::context::Sequencer;
use super::plan::{SegmentPlan, plan_copied};
use super::request::{Line, LineSearch};
use super::{by_index, by_scan};
use crate::Result;
use crate::control::Control;
use crate::flow::{Flow, GO_ON, or_stop};
use crate::region::RegionKind;
use crate::search::{Call, CopiedText, Lazy, Scope, Target};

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
        let find = |control: &Control, unit, emit: &mut dyn FnMut(Batch) -> Flow| match Target::new(
            Call { store, control },
            unit,
        ) {
            Target::Segment(scope) => {
                self.search_segment(scope, Collector::new(self, control, &first_unfinished, emit))
            }
            Target::Copied(text) => self.search_copied(text, &first_unfinished, emit),
        };
        let control = self.index.call_control();
        let mut sequencer = Sequencer::new(self, &control, &first_unfinished, visit);
        let flow = control.in_order(store.units.len(), BACKLOG, find, |batch| sequencer.take(&batch))?;
        if flow.is_continue() {
            let _ = sequencer.finish_document()?;
        }
        Ok(())
    }

    fn search_segment(&self, scope: Scope, mut collector: Collector) -> Result<Flow> {
        let Some(starts) = collector.line_starts(scope.positions())? else { return Ok(GO_ON) };
        or_stop!(match SegmentPlan::new(scope, &self.pattern.requirement)? {
            SegmentPlan::Index(literals) => by_index::find(&mut collector, scope, &literals, starts)?,
            SegmentPlan::Scan(_) => by_scan::find(&mut collector, starts)?,
        });
        Ok(collector.flush())
    }

    fn search_copied(
        &self,
        text: CopiedText,
        first_unfinished: &AtomicUsize,
        emit: &mut dyn FnMut(Batch) -> Flow,
    ) -> Result<Flow> {
        let plan = Lazy::new();
        let find = |control: &Control, region: usize, emit: &mut dyn FnMut(Batch) -> Flow| {
            let region = &text.regions()[region];
            let mut collector = Collector::new(self, control, first_unfinished, emit);
            let area_end = match region.kind {
                RegionKind::Direct { segment } => {
                    let scope = Scope::new(Call { control, ..text.call }, segment, region.positions.start);
                    return self.search_segment(scope, collector);
                }
                RegionKind::Copied { area_end } => area_end,
            };
            let Some(starts) = collector.line_starts(region.positions.clone())? else { return Ok(GO_ON) };
            or_stop!(match &plan.get_or_try(|| plan_copied(text, &self.pattern.requirement))?.hits {
                Some(hits) => by_index::find_copied(&mut collector, hits, starts, area_end)?,
                None => by_scan::find(&mut collector, starts)?,
            });
            Ok(collector.flush())
        };
        text.call.control.in_order(text.regions().len(), BACKLOG, find, |batch| Ok(emit(batch)))
    }
}
