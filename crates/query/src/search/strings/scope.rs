//! A direct region, with the segment that indexes it.

use std::ops::Range;

use crate::Result;
use crate::pattern::{Extent, Requirement};
use crate::plan::Costs;
use crate::scan::Call;
use crate::segment::Segment;
use crate::store::{DocumentFinder, Spans};

/// Finding out where a match may be can take one part in so many of a scan.
const NARROWING_SHARE: u64 = 8;

/// A segment to be searched, whose text is one stretch of positions.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub(crate) call: Call<'a>,
    pub(crate) segment: &'a Segment<'a>,
    first_position: u64,
}

impl<'a> Scope<'a> {
    pub(crate) fn new(call: Call<'a>, segment: usize, first_position: u64) -> Self {
        Scope { call, segment: &call.store.segments[segment], first_position }
    }

    pub(crate) fn positions(self) -> Range<u64> {
        self.first_position..self.first_position + self.segment.text_len() as u64
    }

    pub(crate) fn costs(self) -> Costs {
        self.segment.costs()
    }

    /// The offset in the segment of one of its positions.
    pub(crate) fn offset_of(self, position: u64) -> usize {
        (position - self.first_position) as usize
    }

    /// How long the index may take before a scan would have been better.
    pub(crate) fn budget_nanos(self) -> u64 {
        self.call.planner().budget_nanos(self.costs().scan)
    }

    /// Whether listing so many `hits` from the index, and then spending `nanos_each` on each, beats a scan.
    pub(crate) fn is_selective(self, hits: u64, nanos_each: u64) -> bool {
        let costs = self.costs();
        self.call.planner().prefers_index(costs.listing(hits, nanos_each), costs.scan)
    }

    /// Whether the segment is better asked where a string is than [where it may be](Scope::may_hold).
    pub(crate) fn is_counted(self) -> bool {
        self.call.planner().prefers_index(self.costs().count, self.costs().scan)
    }

    /// The positions at which a match may start, unless the segment rules none out.
    pub(crate) fn may_hold(self, requirement: &Requirement, extent: Extent) -> Result<Option<Spans>> {
        let nanos =
            self.call.planner().budget_nanos(self.costs().scan / NARROWING_SHARE + self.costs().lookup);
        let Some(offsets) = self.segment.may_hold(requirement, extent, self.call.control, nanos)? else {
            return Ok(None);
        };
        let position = |offset: usize| self.first_position + offset as u64;
        Ok(Some(Spans(
            offsets.into_iter().map(|offsets| position(offsets.start)..position(offsets.end)).collect(),
        )))
    }

    /// What it takes to scan these `spans` of it.
    pub(crate) fn scanning_nanos(self, spans: &Spans) -> u64 {
        spans.reading_nanos(self.costs()).min(self.costs().scan)
    }

    /// Where `len` bytes of one document can start in this segment and end beyond it.
    pub(super) fn seam(self, len: usize) -> Result<Range<u64>> {
        let Range { start, end } = self.positions();
        let mut finder = DocumentFinder::new(self.call.store);
        if end == self.call.store.text_end() || finder.find(end - 1, 2)?.is_none() {
            return Ok(0..0);
        }
        let document = finder.positions();
        let beyond = len as u64 - 1;
        let first = end.saturating_sub(beyond).max(start).max(document.start);
        Ok(first..end.min(document.end.saturating_sub(beyond)))
    }
}
