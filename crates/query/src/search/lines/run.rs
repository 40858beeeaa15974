//! Running a search for lines over all regions.

use std::ops::{ControlFlow, Range};
use std::slice;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::batch::Batch;
use super::collector::{Collector, Job};
use super::context::Sequencer;
use super::request::{Line, Request};
use super::ways::{CopiedWay, Way, is_left_out};
use super::{by_counter, by_hits, by_index, by_scan};
use crate::base::{Emit, Flow, GO_ON, or_stop};
use crate::scan::{Call, Output, TextReader};
use crate::search::copies::{CopiedRegion, Lazy, Place, for_each_region};
use crate::search::strings::Scope;
use crate::store::Spans;
use crate::{DocumentId, Result};

/// Batches of lines that a thread may be ahead of the caller.
const BACKLOG: usize = 128;

impl Request<'_> {
    pub(crate) fn for_each(&self, call: Call, visit: impl FnMut(Line) -> Flow) -> Result<()> {
        let first_unfinished = &AtomicUsize::new(0);
        let mut sequencer = Sequencer::new(self, call, first_unfinished, visit);
        let job = Job { search: self, only_counts: false, first_unfinished };
        if job.run(call, |batch| sequencer.take(&batch))?.is_continue() {
            let _ = sequencer.finish_document()?;
        }
        Ok(())
    }

    pub(crate) fn for_each_count(
        &self,
        call: Call,
        mut visit: impl FnMut(DocumentId, u64) -> Flow,
    ) -> Result<()> {
        let first_unfinished = &AtomicUsize::new(0);
        let job = Job { search: self, only_counts: true, first_unfinished };
        // The last document so far, which may have more lines in the next batch.
        let mut open: Option<(DocumentId, u64)> = None;
        let flow = job.run(call, |batch| {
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

impl<'j> Job<'j> {
    fn run(self, call: Call, consume: impl FnMut(Batch) -> Result<Flow>) -> Result<Flow> {
        if self.search.max_per_document == 0 {
            return Ok(GO_ON);
        }
        let search = |place: Place, copied_way: &Lazy<CopiedWay>, out: &mut Output<'_, 'j, Batch>| match place
        {
            Place::Direct(scope) => self.search_segment(scope, out),
            Place::Copied(region) => self.search_copied(region, copied_way, out),
        };
        for_each_region(call, BACKLOG, search, consume)
    }

    /// Runs `find` on the starts of the wanted lines within each of `stretches` that has any.
    fn collect(
        self,
        reader: TextReader,
        stretches: &[Range<u64>],
        emit: &mut Emit<Batch>,
        mut find: impl FnMut(&mut Collector, Range<u64>) -> Result<Flow>,
    ) -> Result<Flow> {
        let mut collector = Collector::new(self, reader, emit);
        for stretch in stretches {
            let positions = stretch.start.max(self.search.first_position)..stretch.end;
            if !positions.is_empty()
                && let Some(starts) = collector.line_starts(positions)?
            {
                or_stop!(find(&mut collector, starts)?);
            }
        }
        Ok(collector.flush())
    }

    /// Lets `look_up` deal with the lines that start at `positions`, and scans the starts that it leaves.
    fn search_region(
        self,
        call: Call,
        positions: Range<u64>,
        out: &mut Output<'_, 'j, Batch>,
        look_up: impl Fn(&mut Collector, Range<u64>) -> Result<Left>,
    ) -> Result<Flow> {
        let mut left = Spans::default();
        let find = |collector: &mut Collector, starts| {
            Ok(look_up(collector, starts)?.map_continue(|spans| left = spans))
        };
        or_stop!(self.collect(
            TextReader::new(call),
            slice::from_ref(&positions),
            &mut |batch| out.emit(batch),
            find
        )?);
        if left.is_empty() {
            return Ok(GO_ON);
        }
        out.scan(call, left.0, move |reader, stretches, emit| {
            self.collect(reader, stretches, emit, by_scan::find)
        })
    }

    fn search_segment(self, scope: Scope, out: &mut Output<'_, 'j, Batch>) -> Result<Flow> {
        if is_left_out(scope)? {
            return Ok(GO_ON);
        }
        self.search_region(scope.call, scope.positions(), out, |collector, starts| {
            let leads = self.search.leads(scope)?;
            match self.search.cheapest_way(scope, &leads, self.only_counts)? {
                Way::Within(spans) => Ok(Left::Continue(spans.within(&starts))),
                Way::Index(literals) => by_index::find(collector, scope, literals, starts).map(nothing_left),
                Way::Hits(literals) => by_hits::count(collector, scope, literals, starts).map(nothing_left),
                Way::Counter(literal, nanos) => match by_scan::sample(collector, starts, nanos)? {
                    ControlFlow::Continue(rest) if !rest.is_empty() => {
                        by_counter::count(collector, scope, literal, rest).map(nothing_left)
                    }
                    rest => Ok(rest.map_continue(Spans::of)),
                },
                Way::Scan => {
                    Ok(by_scan::sample(collector, starts, scope.costs().scan)?.map_continue(Spans::of))
                }
            }
        })
    }

    fn search_copied(
        self,
        region: CopiedRegion,
        way: &Lazy<CopiedWay>,
        out: &mut Output<'_, 'j, Batch>,
    ) -> Result<Flow> {
        let CopiedRegion { text, call, positions, area_end } = region;
        self.search_region(call, positions, out, |collector, starts| {
            match way.get_or_try(|| CopiedWay::cheapest(text, &self.search.pattern.requirement))? {
                CopiedWay { hits: Some(hits), .. } => {
                    by_index::find_copied(collector, hits, starts, area_end).map(nothing_left)
                }
                CopiedWay { spans: Some(spans), .. } => Ok(Left::Continue(spans.within(&starts))),
                _ => Ok(Left::Continue(Spans::of(starts))),
            }
        })
    }
}

/// The starts of the lines that have yet to be scanned, unless the caller wants no more.
type Left = ControlFlow<(), Spans>;

fn nothing_left(flow: Flow) -> Left {
    flow.map_continue(|()| Spans::default())
}
