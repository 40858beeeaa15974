//! Searching all regions for a few motifs. Those that the index does not suit share one scan.

use std::ops::Range;

use super::candidates::Candidates;
use super::gatherer::{Batch, Gatherer, Job};
use super::probe::Probe;
use crate::control::Control;
use crate::flow::{Flow, GO_ON, or_stop};
use crate::region::{Region, RegionKind};
use crate::search::copies::{CopiedText, Lazy, Target};
use crate::search::planning::{Call, MAX_HELD_HITS, Scope};
use crate::text::{SharedScan, Sharer, Task, TextReader};
use crate::{Result, cost};

/// Batches that a thread may be ahead of the caller.
const BACKLOG: usize = 256;

/// A task, and the motifs that it is for if it is a scan.
type Work = (Task<Batch>, Vec<usize>);
type Emit<'e> = dyn FnMut(Work) -> Flow + 'e;

/// The candidates of each strand of a motif, or `None` if the text is to be scanned for it.
type Planned = Option<Vec<Candidates>>;

impl Job<'_> {
    /// Gives `consume` the results. Those of each motif are in order.
    pub(super) fn run(self, call: Call, mut consume: impl FnMut(Batch) -> Result<Flow>) -> Result<Flow> {
        let Call { store, control } = call;
        let find = |control: &Control, unit, emit: &mut Emit| match Target::new(Call { store, control }, unit)
        {
            Target::Segment(scope) => self.search_segment(scope, emit),
            Target::Copied(text) => self.search_copied(text, emit),
        };
        let mut sharer = Sharer::new(store, control);
        control.in_order(store.units.len(), BACKLOG, find, |(task, motifs): Work| {
            let scan = |reader: TextReader, piece: Range<u64>, emit: &mut dyn FnMut(Batch) -> Flow| {
                Gatherer::new(self, call, &piece, emit)?.scan(reader, &motifs, piece)
            };
            sharer.finish(task, scan, &mut consume)
        })
    }

    /// What one probe may spend on the index: its share of reading the text, and its own test of `len` places.
    fn budget_nanos(self, call: Call, reading_nanos: u64, len: u64) -> u64 {
        call.budget_nanos(
            (reading_nanos / self.probe_count()).saturating_add(len / cost::SIFTED_BYTES_PER_NANO),
        )
    }

    fn probe_count(self) -> u64 {
        self.probes.iter().map(Vec::len).sum::<usize>() as u64
    }

    fn plan(
        self,
        motif: usize,
        candidates_of: impl Fn(&Probe) -> Result<Option<Candidates>>,
    ) -> Result<Planned> {
        self.probes[motif].iter().map(candidates_of).collect()
    }

    fn search_segment(self, scope: Scope, emit: &mut Emit) -> Result<Flow> {
        let positions = scope.positions();
        let spans = scope.call.narrow(&positions)?;
        let mut nanos =
            self.budget_nanos(scope.call, cost::decoding(scope.segment), positions.end - positions.start);
        if let Some(spans) = &spans {
            nanos = nanos.min(scope.call.budget_nanos(spans.reading_nanos()));
        }
        let may_count = self.only_counts && spans.is_none();
        let mut plans = Vec::new();
        for motif in 0..self.probes.len() {
            plans.push(self.plan(motif, |probe| Candidates::of_segment(scope, probe, nanos, may_count))?);
        }
        let plans: Vec<_> = plans.iter().collect();
        self.search_region(
            scope.call,
            positions.clone(),
            positions.end,
            &plans,
            cost::decoding(scope.segment),
            emit,
        )
    }

    fn search_copied(self, text: CopiedText, emit: &mut Emit) -> Result<Flow> {
        let mut nanos = self.budget_nanos(text.call, text.budget_nanos(), text.copied_len());
        if let Some(spans) = Target::Copied(text).narrow()? {
            nanos = nanos.min(text.call.budget_nanos(spans.reading_nanos()));
        }
        // The candidates of all probes are held at once.
        let most_hits = MAX_HELD_HITS / self.probe_count();
        let lazy_plans: Vec<Lazy<Planned>> = self.probes.iter().map(|_| Lazy::new()).collect();
        let find = |control: &Control, region: usize, emit: &mut Emit| {
            let call = Call { control, ..text.call };
            let Region { positions, kind } = &text.regions()[region];
            let area_end = match *kind {
                RegionKind::Direct { segment } => {
                    return self.search_segment(Scope::new(call, segment, positions.start), emit);
                }
                RegionKind::Copied { area_end } => area_end,
            };
            let mut plans = Vec::new();
            for (motif, plan) in lazy_plans.iter().enumerate() {
                plans.push(plan.get_or_try(|| {
                    self.plan(motif, |probe| Candidates::of_copies(text, probe, nanos, most_hits))
                })?);
            }
            self.search_region(call, positions.clone(), area_end, &plans, u64::MAX, emit)
        };
        text.call.control.in_order(text.regions().len(), BACKLOG, find, |work| Ok(emit(work)))
    }

    /// The candidates cover the occurrences that end by `planned_end`. Reading all `positions` takes `scan_nanos`.
    fn search_region(
        self,
        call: Call,
        positions: Range<u64>,
        planned_end: u64,
        plans: &[&Planned],
        scan_nanos: u64,
        emit: &mut Emit,
    ) -> Result<Flow> {
        let reader = || TextReader::new(call.store, call.control);
        let mut emit_batch = |batch| emit((Task::Done(batch), Vec::new()));
        let mut gatherer = Gatherer::new(self, call, &positions, &mut emit_batch)?;
        let mut unplanned = Vec::new();
        for (motif, plan) in plans.iter().enumerate() {
            let Some(by_strand) = plan else {
                unplanned.push(motif);
                continue;
            };
            let probes = &self.probes[motif];
            let seam = (planned_end + 1)
                .saturating_sub(probes[0].len() as u64)
                .clamp(positions.start, positions.end);
            let mut matches = Vec::new();
            for (probe, candidates) in probes.iter().zip(by_strand) {
                candidates.confirm(call, probe, &(positions.start..seam), &mut matches)?;
                if self.only_counts {
                    gatherer.tally(motif, candidates.counted);
                }
            }
            matches.sort_unstable();
            for found in matches {
                or_stop!(gatherer.take(motif, found)?);
            }
            or_stop!(gatherer.scan(reader(), &[motif], seam..positions.end)?);
        }
        or_stop!(gatherer.flush());
        if unplanned.is_empty() {
            return Ok(GO_ON);
        }
        if let Some(spans) = call.narrow(&positions)?.filter(|spans| call.prefers_reading(spans, scan_nanos))
        {
            for span in spans.0 {
                or_stop!(gatherer.scan(reader(), &unplanned, span)?);
            }
            return Ok(GO_ON);
        }
        match SharedScan::of(call.store, call.control, &positions) {
            Some(shared) => Ok(emit((Task::Scan(shared), unplanned))),
            None => gatherer.scan(reader(), &unplanned, positions),
        }
    }
}
