//! Whether a segment's matching lines are found through the index or by a scan.

use std::ops::Range;

use super::LineSearch;
use crate::control::Control;
use crate::search::{Literals, Order, Place, Planner, Requirement};
use crate::{Flow, GO_ON, Result, STOP};

/// An estimate of what it costs to fetch and test the line around a hit.
const NANOS_PER_LINE: u64 = 1500;
/// The most literals that an explanation names for one segment.
const NAMED_LITERALS: usize = 8;

pub(super) enum SegmentPlan<'a> {
    /// Test the lines that these hit.
    Index(Literals<'a>),
    /// Test every line. The best literals, if there were any, hit too many.
    Scan(Option<Literals<'a>>),
}

impl<'a> SegmentPlan<'a> {
    pub(super) fn new(place: Place<'a>, requirement: &Requirement) -> Result<Self> {
        Ok(match Planner::new(place).choose(requirement)? {
            Some(literals) if place.is_selective(literals.hits, NANOS_PER_LINE) => {
                SegmentPlan::Index(literals)
            }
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
        let (store, mut lines) = (self.index.store(), Vec::new());
        let describe = |control: &Control, segment, emit: &mut dyn FnMut(String) -> Flow| {
            let plan = SegmentPlan::new(Place::new(store, control, segment), &self.pattern.requirement)?;
            Ok(emit(format!("segment {segment}: {}", plan.describe())))
        };
        let _ = self.index.control.in_order(store.segments.len(), 1, describe, |line| {
            lines.push(line);
            Ok(GO_ON)
        })?;
        Ok(lines)
    }
}

/// Whether the text at `positions`, which spans segments, may meet `requirement`. The parts of it
/// may be met in different segments, so no one segment's plan can tell.
pub(super) fn may_meet(place: Place, requirement: &Requirement, positions: &Range<u64>) -> Result<bool> {
    let (parts, decisive) = match requirement {
        Requirement::Nothing => return Ok(true),
        Requirement::Run(steps) => {
            for segment in place.store.segment_at(positions.start)..=place.store.segment_at(positions.end - 1)
            {
                let (followed, literals) =
                    Planner::new(Place::new(place.store, place.control, segment)).follow(steps)?;
                let mut within = |hits: &[u64]| {
                    Ok(if hits.iter().any(|hit| positions.contains(hit)) { STOP } else { GO_ON })
                };
                for lookup in &literals.lookups {
                    if lookup.list(Order::Any, &mut within)?.is_break() {
                        return Ok(true);
                    }
                }
                if followed == 0 {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        Requirement::AllOf(parts) => (parts, false),
        Requirement::OneOf(parts) => (parts, true),
    };
    for part in parts {
        if may_meet(place, part, positions)? == decisive {
            return Ok(decisive);
        }
    }
    Ok(!decisive)
}
