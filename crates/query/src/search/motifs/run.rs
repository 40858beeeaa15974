//! Searching all regions for a few motifs. Those that the index does not suit share one scan.

use std::ops::Range;

use super::candidates::Candidates;
use super::gatherer::{Batch, Gatherer, Job};
use super::probe::Probe;
use crate::Result;
use crate::base::{Flow, GO_ON, or_stop};
use crate::pattern::{Extent, Requirement};
use crate::plan::{MAX_HELD_HITS, cost};
use crate::scan::{Call, Output, TextReader};
use crate::search::copies::{CopiedRegion, CopiedText, Narrowed, Place, Target, for_each_region};
use crate::search::strings::Scope;
use crate::store::Spans;

/// Batches that a thread may be ahead of the caller.
const BACKLOG: usize = 256;
/// Starting to scan one span of a copy, whose stored text has mostly been decoded for an earlier one.
const SPAN_NANOS: u64 = 2000;

/// How one motif is searched for.
enum Way {
    /// Those of each strand.
    Candidates(Vec<Candidates>),
    /// By a scan of its own, of where it may start.
    Within(Spans),
    /// By the scan that all share.
    Scan,
}

/// By motif.
type Plans = Vec<Way>;

impl<'j> Job<'j> {
    /// Gives `consume` the results. Those of each motif are in order.
    pub(super) fn run(self, call: Call, consume: impl FnMut(Batch) -> Result<Flow>) -> Result<Flow> {
        for_each_region(
            call,
            BACKLOG,
            |place, copied_plans, out| match place {
                Place::Direct(scope) => {
                    let positions = scope.positions();
                    self.search_region(scope.call, &positions, positions.end, &self.plan_segment(scope)?, out)
                }
                Place::Copied(CopiedRegion { text, call, positions, area_end }) => {
                    let plans = copied_plans.get_or_try(|| self.plan_copied(text))?;
                    self.search_region(call, &positions, area_end, plans, out)
                }
            },
            consume,
        )
    }

    /// What one probe may spend on the index: its share of reading the text and its own test of `len` places, or
    /// what it takes to read the `spans` that a filter leaves.
    fn budget_nanos(self, call: Call, reading_nanos: u64, len: u64, spans: Option<&Spans>) -> u64 {
        let whole = (reading_nanos / self.probe_count()).saturating_add(len / cost::SIFTED_BYTES_PER_NANO);
        let filtered = spans.map_or(u64::MAX, |spans| spans.reading_nanos(call.store.costs));
        call.planner().budget_nanos(whole.min(filtered))
    }

    fn probe_count(self) -> u64 {
        self.probes.iter().map(Vec::len).sum::<usize>() as u64
    }

    /// `spans_of` gives where a motif may start, if scanning that is cheap enough.
    fn plan(
        self,
        spans_of: impl Fn(&[Probe], Extent) -> Result<Option<Spans>>,
        candidates_of: impl Fn(&Probe) -> Result<Option<Candidates>>,
    ) -> Result<Plans> {
        let mut plans = Vec::new();
        for probes in self.probes {
            let extent = probes[0].extent();
            if let Some(spans) = spans_of(probes, extent)? {
                plans.push(Way::Within(spans));
            } else {
                let candidates: Option<_> = probes.iter().map(&candidates_of).collect::<Result<_>>()?;
                plans.push(candidates.map_or(Way::Scan, Way::Candidates));
            }
        }
        Ok(plans)
    }

    fn plan_segment(self, scope: Scope) -> Result<Plans> {
        let spans = scope.call.narrow(&scope.positions())?;
        let nanos = self.budget_nanos(
            scope.call,
            scope.costs().scan,
            scope.segment.text_len() as u64,
            spans.as_ref(),
        );
        let may_count = self.only_counts && spans.is_none();
        let spans_of = |probes: &[Probe], extent| {
            if !scope.costs().narrows() {
                return Ok(None);
            }
            let spans = scope.may_hold(&requirement_of(probes), extent)?;
            Ok(spans.filter(|spans| scope.scanning_nanos(spans) <= nanos.saturating_mul(probes.len() as u64)))
        };
        self.plan(spans_of, |probe| Candidates::of_segment(scope, probe, nanos, may_count))
    }

    fn plan_copied(self, text: CopiedText) -> Result<Plans> {
        let spans = Target::Copied(text).narrow()?;
        let nanos = self.budget_nanos(text.call, text.budget_nanos(), text.copied_len(), spans.as_ref());
        // The candidates of all probes are held at once.
        let most_hits = MAX_HELD_HITS / self.probe_count();
        let spans_of = |probes: &[Probe], extent: Extent| {
            if !text.can_narrow() {
                return Ok(None);
            }
            let requirement = requirement_of(probes);
            let Some(Narrowed { spans, .. }) =
                text.may_hold(&requirement, extent.crosses_lines, SPAN_NANOS, nanos)?
            else {
                return Ok(None);
            };
            let widened =
                spans.0.iter().map(|span| span.start.saturating_sub(extent.longest as u64 - 1)..span.end);
            Ok(Some(Spans::uniting(widened.collect())))
        };
        self.plan(spans_of, |probe| Candidates::of_copies(text, probe, nanos, most_hits))
    }

    /// The candidates cover the occurrences that end by `planned_end`.
    fn search_region(
        self,
        call: Call,
        positions: &Range<u64>,
        planned_end: u64,
        plans: &Plans,
        out: &mut Output<'_, 'j, Batch>,
    ) -> Result<Flow> {
        let searched = call.narrow(positions)?.unwrap_or_else(|| Spans::of(positions.clone()));
        let mut emit = |batch| out.emit(batch);
        let mut gatherer = Gatherer::new(self, call, &mut emit);
        for (motif, plan) in plans.iter().enumerate() {
            let Way::Candidates(by_strand) = plan else { continue };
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
            for found in matches.into_iter().filter(|&(position, ..)| searched.contains(position)) {
                or_stop!(gatherer.take(motif, found)?);
            }
            or_stop!(gatherer.scan(
                TextReader::new(call),
                &[motif],
                &searched.within(&(seam..positions.end)).0
            )?);
        }
        or_stop!(gatherer.flush());

        let mut scan = |stretches: Spans, motifs: Vec<usize>| {
            out.scan(call, stretches.0, move |reader, stretches, emit| {
                Gatherer::new(self, reader.call(), emit).scan(reader, &motifs, stretches)
            })
        };
        let mut unplanned = Vec::new();
        for (motif, plan) in plans.iter().enumerate() {
            match plan {
                Way::Candidates(_) => {}
                Way::Within(spans) => or_stop!(scan(spans.within(positions), vec![motif])?),
                Way::Scan => unplanned.push(motif),
            }
        }
        if unplanned.is_empty() { Ok(GO_ON) } else { scan(Spans::of(positions.clone()), unplanned) }
    }
}

fn requirement_of(probes: &[Probe]) -> Requirement {
    Requirement::one_of(probes.iter().map(Probe::requirement).collect())
}
