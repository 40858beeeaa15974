//! Running a search for lines over all segments.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::batch::Batch;
use super::collector::{Collector, Job};
use super::context::Sequencer;
use super::plan::{SegmentPlan, is_better_read, plan_copied};
use super::request::{Line, LineSearch};
use super::{by_hits, by_index, by_phrases, by_scan};
use crate::control::Control;
use crate::flow::{Flow, GO_ON, STOP, or_stop};
use crate::region::RegionKind;
use crate::search::{Call, CopiedText, Lazy, Scope, Target};
use crate::text::{SharedScan, Sharer, Task, TextReader};
use crate::{DocumentId, Result};

/// Batches of lines that a thread may be ahead of the caller.
const BACKLOG: usize = 128;

type Emit<'e> = dyn FnMut(Task<Batch>) -> Flow + 'e;

impl LineSearch<'_> {
    /// Calls `visit` with each line until it breaks, in order of document and line. Memory is bounded
    /// by the segment size and the longest line.
    pub fn for_each(&self, visit: impl FnMut(Line) -> ControlFlow<()>) -> Result<()> {
        let first_unfinished = &AtomicUsize::new(0);
        let control = self.index.call_control();
        let mut sequencer = Sequencer::new(self, &control, first_unfinished, visit);
        let job = Job { search: self, only_counts: false, first_unfinished };
        if job.run(&control, |batch| sequencer.take(&batch))?.is_continue() {
            let _ = sequencer.finish_document()?;
        }
        Ok(())
    }

    /// Calls `visit` until it breaks with each document that has matching lines, in order, and with their
    /// number. This is faster than [`LineSearch::for_each`]: the lines of a literal are seldom even read.
    pub fn for_each_count(&self, mut visit: impl FnMut(DocumentId, u64) -> ControlFlow<()>) -> Result<()> {
        let first_unfinished = &AtomicUsize::new(0);
        let job = Job { search: self, only_counts: true, first_unfinished };
        // The last document so far, which may have more lines in the next batch.
        let mut open: Option<(DocumentId, u64)> = None;
        let flow = job.run(&self.index.call_control(), |batch| {
            for (document, count) in batch.counts {
                if document.number() < first_unfinished.load(Ordering::Relaxed) {
                    continue;
                }
                if let Some((earlier, total)) = open.take_if(|(earlier, _)| *earlier != document) {
                    or_stop!(visit(earlier, total));
                }
                let (_, total) = open.get_or_insert((document, 0));
                *total += count;
                if *total >= self.max_per_document {
                    open = None;
                    first_unfinished.store(document.number() + 1, Ordering::Relaxed);
                    or_stop!(visit(document, self.max_per_document));
                }
            }
            Ok(GO_ON)
        })?;
        if let Some((document, total)) = open.filter(|_| flow.is_continue()) {
            let _ = visit(document, total);
        }
        Ok(())
    }
}

impl Job<'_> {
    fn run(self, control: &Control, mut consume: impl FnMut(Batch) -> Result<Flow>) -> Result<Flow> {
        if self.search.max_per_document == 0 {
            return Ok(GO_ON);
        }
        let store = self.search.index.store();
        let find = |control: &Control, unit, emit: &mut Emit| match Target::new(Call { store, control }, unit)
        {
            Target::Segment(scope) => self.search_segment(scope, emit),
            Target::Copied(text) => self.search_copied(text, emit),
        };
        let mut sharer = Sharer::new(store, control);
        control.in_order(store.units.len(), BACKLOG, find, |task| {
            sharer.finish(task, |reader, piece, emit| self.scan(reader, piece, emit), &mut consume)
        })
    }

    /// Runs `find` on the starts of the wanted lines within `positions`, if there are any.
    fn collect(
        self,
        reader: TextReader,
        positions: Range<u64>,
        emit: &mut dyn FnMut(Batch) -> Flow,
        find: impl FnOnce(&mut Collector, Range<u64>) -> Result<Flow>,
    ) -> Result<Flow> {
        let positions = positions.start.max(self.search.first_position)..positions.end;
        if positions.is_empty() {
            return Ok(GO_ON);
        }
        let mut collector = Collector::new(self, reader, emit);
        if let Some(starts) = collector.line_starts(positions)? {
            or_stop!(find(&mut collector, starts)?);
        }
        Ok(collector.flush())
    }

    fn scan(
        self,
        reader: TextReader,
        positions: Range<u64>,
        emit: &mut dyn FnMut(Batch) -> Flow,
    ) -> Result<Flow> {
        self.collect(reader, positions, emit, by_scan::find)
    }

    fn search_segment(self, scope: Scope, emit: &mut Emit) -> Result<Flow> {
        let Call { store, control } = scope.call;
        if is_better_read(scope.call, &scope.positions(), 0)? {
            // Reading takes no time only if the filter leaves nothing.
            return Ok(GO_ON);
        }
        let mut shared = None;
        let find = |collector: &mut Collector, starts: Range<u64>| {
            let stepped = match SegmentPlan::new(scope, self.search, self.only_counts)? {
                SegmentPlan::Index(literals) => return by_index::find(collector, scope, &literals, starts),
                SegmentPlan::Hits(literals) => return by_hits::count(collector, scope, &literals, starts),
                SegmentPlan::Phrases(literal) => Some(literal),
                SegmentPlan::Scan(_) => None,
            };
            let ControlFlow::Continue(rest) = by_scan::sample(collector, scope, starts, stepped.is_some())?
            else {
                return Ok(STOP);
            };
            if rest.is_empty() {
                return Ok(GO_ON);
            } else if let Some(literal) = stepped {
                return by_phrases::count(collector, scope, literal, rest);
            }
            shared = SharedScan::of(store, control, &rest);
            if shared.is_some() { Ok(GO_ON) } else { by_scan::find(collector, rest) }
        };
        let reader = TextReader::new(store, control);
        or_stop!(self.collect(reader, scope.positions(), &mut |batch| emit(Task::Done(batch)), find)?);
        Ok(shared.map_or(GO_ON, |shared| emit(Task::Scan(shared))))
    }

    fn search_copied(self, text: CopiedText, emit: &mut Emit) -> Result<Flow> {
        let plan = Lazy::new();
        let find = |control: &Control, region: usize, emit: &mut Emit| {
            let region = &text.regions()[region];
            let area_end = match region.kind {
                RegionKind::Direct { segment } => {
                    let scope = Scope::new(Call { control, ..text.call }, segment, region.positions.start);
                    return self.search_segment(scope, emit);
                }
                RegionKind::Copied { area_end } => area_end,
            };
            let reader = TextReader::new(text.call.store, control);
            let emit = &mut |batch| emit(Task::Done(batch));
            self.collect(reader, region.positions.clone(), emit, |collector, starts| {
                match &plan.get_or_try(|| plan_copied(text, &self.search.pattern.requirement))?.hits {
                    Some(hits) => by_index::find_copied(collector, hits, starts, area_end),
                    None => by_scan::find(collector, starts),
                }
            })
        };
        text.call.control.in_order(text.regions().len(), BACKLOG, find, |task| Ok(emit(task)))
    }
}
