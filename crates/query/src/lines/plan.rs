//! Whether a segment's matching lines are found through the index or by a scan.

use std::ops::Range;

use super::request::LineSearch;
use crate::control::Control;
use crate::flow::{Flow, GO_ON, STOP};
use crate::search::{Literals, Order, Planner, Requirement, Scope, Step};
use crate::{Result, cost};

/// The most literals that an explanation names for one segment.
const NAMED_LITERALS: usize = 8;

pub(super) enum SegmentPlan<'a> {
    /// Test the lines that these hit.
    Index(Literals<'a>),
    /// Test every line. The best literals, if there were any, hit too many.
    Scan(Option<Literals<'a>>),
}

impl<'a> SegmentPlan<'a> {
    pub(super) fn new(scope: Scope<'a>, requirement: &Requirement) -> Result<Self> {
        Ok(match Planner::new(scope).choose(requirement)? {
            Some(literals) if scope.is_selective(literals.hits, cost::LINE) => SegmentPlan::Index(literals),
            literals => SegmentPlan::Scan(literals),
        })
    }

    fn describe(&self) -> String {
        let (way, literals) = match self {
            SegmentPlan::Index(literals) => ("index", literals),
            SegmentPlan::Scan(Some(literals)) => ("scan, as the literals are too common", literals),
            SegmentPlan::Scan(None) => return "scan, as there are no literals worth looking up".into(),
        };
        let mut text = format!("{way}: {} hits", literals.hits);
        for (lookup, hits) in literals.lookups.iter().zip(&literals.counts).take(NAMED_LITERALS) {
            text += &format!(", {hits} of \"{}\"", lookup.bytes().escape_ascii());
        }
        if literals.lookups.len() > NAMED_LITERALS {
            text += &format!(" and those of {} more literals", literals.lookups.len() - NAMED_LITERALS);
        }
        text
    }
}

impl LineSearch<'_> {
    /// A line for each segment that says how it would be searched, with the literals and their counts.
    /// It is for people to read, and its wording may change.
    pub fn explain(&self) -> Result<Vec<String>> {
        let store = self.index.store();
        let describe = |control: &Control, segment, emit: &mut dyn FnMut(String) -> Flow| {
            let plan = SegmentPlan::new(Scope::new(store, control, segment), &self.pattern.requirement)?;
            Ok(emit(format!("segment {segment}: {}", plan.describe())))
        };
        self.index.control.collect(store.segments.len(), 1, describe)
    }
}

/// Whether the text at `positions`, which spans segments, may meet `requirement`. The parts of it
/// may be met in different segments, so no one segment's plan can tell.
pub(super) fn may_meet(scope: Scope, requirement: &Requirement, positions: &Range<u64>) -> Result<bool> {
    match requirement {
        Requirement::Nothing => Ok(true),
        Requirement::Run(steps) => may_start_within(scope, steps, positions),
        Requirement::AllOf(parts) => {
            for part in parts {
                if !may_meet(scope, part, positions)? {
                    return Ok(false);
                }
            }
            Ok(true)
        }
        Requirement::OneOf(parts) => {
            for part in parts {
                if may_meet(scope, part, positions)? {
                    return Ok(true);
                }
            }
            Ok(false)
        }
    }
}

fn may_start_within(
    Scope { store, control, .. }: Scope,
    steps: &[Step],
    positions: &Range<u64>,
) -> Result<bool> {
    let mut stop_within =
        |hits: &[u64]| Ok(if hits.iter().any(|hit| positions.contains(hit)) { STOP } else { GO_ON });
    for segment in store.segment_at(positions.start)..=store.segment_at(positions.end - 1) {
        let followed = Planner::new(Scope::new(store, control, segment)).follow(steps, 0)?;
        if followed.steps.is_empty() {
            return Ok(true);
        }
        for lookup in &followed.variants.lookups {
            if lookup.list(Order::Any, &mut stop_within)?.is_break() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
