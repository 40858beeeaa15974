//! Whether matching lines are found through the index or by a scan.

use std::ops::Range;

use super::effects::MAX_LITERAL_LEN;
use super::request::LineSearch;
use crate::control::Control;
use crate::flow::{Flow, GO_ON, STOP, or_stop};
use crate::memory::Leased;
use crate::region::RegionKind;
use crate::search::{
    Call, CopiedText, GramLookup, Literals, Lookup, Order, Planner, Requirement, Scope, Step, Target,
    hits_of_literals,
};
use crate::{Plan, Result, cost};

/// The most literals that an explanation names for one segment.
const NAMED_LITERALS: usize = 8;

pub(super) enum SegmentPlan<'a> {
    /// Test the lines that these hit.
    Index(Literals<Lookup<'a>>),
    /// Count the lines that this one literal hits, which is the whole pattern.
    Hits(Literals<Lookup<'a>>),
    /// Count the lines of this literal, which is the whole pattern, a phrase at a time.
    Phrases(&'a [u8]),
    /// Test every line. The best literals, if there were any, hit too many.
    Scan(Option<Literals<Lookup<'a>>>),
}

impl<'a> SegmentPlan<'a> {
    pub(super) fn new(scope: Scope<'a>, search: &LineSearch<'a>, only_counts: bool) -> Result<Self> {
        let documents = scope.call.store.documents_within(&scope.positions())?.len() as u64;
        let literal = search.pattern.as_literal().filter(|_| only_counts);
        let stepping_nanos = cost::stepping(&scope.segment.lz, documents);
        let may_step =
            stepping_nanos < cost::decoding(scope.segment) || scope.call.control.plan == Plan::Scan;
        let stepped = literal.filter(|literal| may_step && (1..=MAX_LITERAL_LEN).contains(&literal.len()));
        let Some(literals) = Planner::new(scope).choose(&search.pattern.requirement)? else {
            return Ok(stepped.map_or(SegmentPlan::Scan(None), SegmentPlan::Phrases));
        };

        let by_hits = matches!(&literals.members[..], [only] if literal == Some(&only.bytes));
        let nanos_each = if by_hits { cost::COUNTED_HIT } else { cost::LINE };
        // With a limit, most hits are only sorted.
        let tested = literals.hits.min(documents.saturating_mul(search.max_per_document));
        let nanos_each = cost::SORTED_HIT + nanos_each * tested / literals.hits.max(1);
        let listing_nanos = literals.hits.saturating_mul(cost::listing(&scope.segment.lz) + nanos_each);
        if is_better_read(scope.call, &scope.positions(), listing_nanos.min(cost::decoding(scope.segment)))? {
            return Ok(SegmentPlan::Scan(Some(literals)));
        }
        if let Some(literal) = stepped
            && listing_nanos > scope.call.budget_nanos(stepping_nanos)
        {
            return Ok(SegmentPlan::Phrases(literal));
        }
        Ok(match scope.is_selective(literals.hits, nanos_each) {
            true if by_hits => SegmentPlan::Hits(literals),
            true => SegmentPlan::Index(literals),
            false => SegmentPlan::Scan(Some(literals)),
        })
    }
}

/// Whether a filter is known to leave so little of `positions` that reading it beats a search that takes `nanos`.
pub(super) fn is_better_read(call: Call, positions: &Range<u64>, nanos: u64) -> Result<bool> {
    if call.control.restriction.as_ref().is_none_or(|restriction| restriction.listed().is_none()) {
        return Ok(false);
    }
    Ok(call.narrow(positions)?.is_some_and(|spans| call.prefers_reading(&spans, nanos)))
}

/// The plan for all the copied regions of a file.
pub(super) struct CopiedPlan {
    literals: Option<Literals<GramLookup>>,
    /// Their hits in order, unless every line is to be tested.
    pub(super) hits: Option<Leased<Vec<u64>>>,
}

pub(super) fn plan_copied(text: CopiedText, requirement: &Requirement) -> Result<CopiedPlan> {
    if is_better_read(text.call, &text.shard.positions(), text.typical_nanos())? {
        return Ok(CopiedPlan { literals: None, hits: None });
    }
    let literals = Planner::new(text).choose(&requirement.cut_to(text.gram_len()))?;
    let hits = match &literals {
        Some(literals) => hits_of_literals(text, literals, cost::COPIED_LINE)?,
        None => None,
    };
    Ok(CopiedPlan { literals, hits })
}

fn describe<L>(literals: Option<&Literals<L>>, uses_index: bool) -> String {
    let Some(literals) = literals else { return "scan, as there are no literals worth looking up".into() };
    let way = if uses_index { "index" } else { "scan, as the literals are too common" };
    let mut text = format!("{way}: {} hits", literals.hits);
    for literal in literals.members.iter().take(NAMED_LITERALS) {
        text += &format!(", {} of \"{}\"", literal.hits, literal.bytes.escape_ascii());
    }
    if literals.members.len() > NAMED_LITERALS {
        text += &format!(" and those of {} more literals", literals.members.len() - NAMED_LITERALS);
    }
    text
}

impl LineSearch<'_> {
    /// A line for each segment that says how it would be searched, with the literals and their counts. The
    /// segments that hold copies share one line. It is for people to read, and its wording may change.
    pub fn explain(&self) -> Result<Vec<String>> {
        let store = self.index.store();
        let explain_unit = |control: &Control, unit, emit: &mut dyn FnMut(String) -> Flow| {
            let text = match Target::new(Call { store, control }, unit) {
                Target::Segment(scope) => return Ok(emit(self.explain_segment(scope)?)),
                Target::Copied(text) => text,
            };
            for region in text.regions() {
                if let RegionKind::Direct { segment } = region.kind {
                    or_stop!(emit(self.explain_segment(Scope::new(
                        text.call,
                        segment,
                        region.positions.start
                    ))?));
                }
            }
            let plan = plan_copied(text, &self.pattern.requirement)?;
            Ok(emit(format!("copies, estimated: {}", describe(plan.literals.as_ref(), plan.hits.is_some()))))
        };
        self.index.call_control().collect(store.units.len(), 1, explain_unit)
    }

    fn explain_segment(&self, scope: Scope) -> Result<String> {
        let description = match SegmentPlan::new(scope, self, false)? {
            _ if is_better_read(scope.call, &scope.positions(), 0)? => "skipped, by the filter".into(),
            SegmentPlan::Index(literals) | SegmentPlan::Hits(literals) => describe(Some(&literals), true),
            SegmentPlan::Phrases(_) => describe::<Lookup>(None, false),
            SegmentPlan::Scan(literals) => describe(literals.as_ref(), false),
        };
        Ok(format!("segment {}: {description}", scope.call.store.segment_at(scope.segment.stored.start)))
    }
}

/// Whether the text at `positions`, which spans segments, may meet `requirement`. The parts of it
/// may be met in different segments, so no one segment's plan can tell.
pub(super) fn may_meet(call: Call, requirement: &Requirement, positions: &Range<u64>) -> Result<bool> {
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
        let followed = Planner::new(Scope::new(call, segment, region.positions.start)).follow(steps, 0)?;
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
