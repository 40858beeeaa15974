//! What one unit of a search works on, and where its results go.

use std::ops::Range;

use crate::control::Control;
use crate::flow::{Flow, GO_ON};
use crate::segment::Segment;
use crate::store::{DocumentFinder, Store};
use crate::{Plan, Result, cost};

/// The most hits that are held in memory to be sorted.
pub(crate) const MAX_HELD_HITS: u64 = 1 << 24;
/// The most positions that a sink is given at once.
pub(super) const POSITIONS_PER_BATCH: usize = 1024;

/// Takes the positions of some occurrences.
pub(crate) type Sink<'s> = dyn FnMut(&[u64]) -> Result<Flow> + 's;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Any,
    Ascending,
}

/// A segment to be searched. An occurrence belongs to the segment in which it starts.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub(crate) store: &'a Store<'a>,
    pub(crate) control: &'a Control,
    pub(crate) segment: &'a Segment<'a>,
}

impl<'a> Scope<'a> {
    pub(crate) fn new(store: &'a Store, control: &'a Control, segment: usize) -> Self {
        Scope { store, control, segment: &store.segments[segment] }
    }

    /// How long the index may take before a scan would have been better.
    pub(crate) fn budget_nanos(self) -> u64 {
        match self.control.plan {
            Plan::Scan => 0,
            Plan::Index => u64::MAX,
            Plan::Cheapest => cost::decoding(&self.segment.lz),
        }
    }

    /// Whether listing so many `hits` from the index, and then spending `nanos_each` on each, beats a scan.
    pub(crate) fn is_selective(self, hits: u64, nanos_each: u64) -> bool {
        if self.control.plan == Plan::Index {
            return true;
        }
        let nanos = hits.saturating_mul(cost::listing(&self.segment.lz) + nanos_each);
        nanos <= self.budget_nanos() && hits <= MAX_HELD_HITS
    }

    /// Where `len` bytes of one document can start in this segment and end in a later one.
    pub(super) fn seam(self, len: usize) -> Result<Range<u64>> {
        let Range { start, end } = self.segment.positions;
        let mut finder = DocumentFinder::new(self.store);
        if end == self.store.text_end() || finder.find(end - 1, 2)?.is_none() {
            return Ok(0..0);
        }
        let document = finder.positions();
        let beyond = len as u64 - 1;
        let first = end.saturating_sub(beyond).max(start).max(document.start);
        Ok(first..end.min(document.end.saturating_sub(beyond)))
    }

    /// How many of the positions that `list` gives start `len` bytes of one document.
    pub(super) fn tally(self, len: usize, list: impl FnOnce(&mut Sink) -> Result<Flow>) -> Result<u64> {
        let mut count = 0;
        let mut finder = DocumentFinder::new(self.store);
        let _ = list(&mut |positions| {
            finder.visit_each(positions, len, |_| {
                count += 1;
                GO_ON
            })
        })?;
        Ok(count)
    }
}
