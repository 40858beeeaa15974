//! A direct region, with the segment that indexes it.

use std::ops::Range;

use super::call::{Call, MAX_HELD_HITS};
use crate::finder::DocumentFinder;
use crate::segment::Segment;
use crate::{Plan, Result, cost};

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

    /// How long the index may take before a scan would have been better.
    pub(crate) fn budget_nanos(self) -> u64 {
        self.call.budget_nanos(cost::decoding(self.segment))
    }

    /// Whether listing so many `hits` from the index, and then spending `nanos_each` on each, beats a scan.
    pub(crate) fn is_selective(self, hits: u64, nanos_each: u64) -> bool {
        if self.call.control.plan == Plan::Index {
            return true;
        }
        let nanos = hits.saturating_mul(cost::listing(&self.segment.lz) + nanos_each);
        nanos <= self.budget_nanos() && hits <= MAX_HELD_HITS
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
