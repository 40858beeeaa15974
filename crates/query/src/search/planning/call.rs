//! What every part of a search needs, and where its results go.

use std::ops::Range;

use crate::control::Control;
use crate::finder::DocumentFinder;
use crate::flow::{Flow, GO_ON};
use crate::restriction::Spans;
use crate::store::Store;
use crate::{Plan, Result};

/// The most hits that are held in memory to be sorted.
pub(crate) const MAX_HELD_HITS: u64 = 1 << 24;
/// The most positions that a sink is given at once.
pub(crate) const POSITIONS_PER_BATCH: usize = 1024;

/// Takes the positions of some occurrences.
pub(crate) type Sink<'s> = dyn FnMut(&[u64]) -> Result<Flow> + 's;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Any,
    Ascending,
}

/// The index, and what bounds the search of it.
#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub(crate) store: &'a Store<'a>,
    pub(crate) control: &'a Control,
}

impl Call<'_> {
    /// How long the index may take before a scan, which takes `scan_nanos`, would have been better.
    pub(crate) fn budget_nanos(self, scan_nanos: u64) -> u64 {
        match self.control.plan {
            Plan::Scan => 0,
            Plan::Index => u64::MAX,
            Plan::Cheapest => scan_nanos,
        }
    }

    /// What a filter leaves of `positions`. `None` if that is all of them.
    pub(crate) fn narrow(self, positions: &Range<u64>) -> Result<Option<Spans>> {
        match &self.control.restriction {
            Some(restriction) => restriction.narrow(self.store, positions),
            None => Ok(None),
        }
    }

    /// Whether reading only `spans` beats a search that takes `nanos`.
    pub(crate) fn prefers_reading(self, spans: &Spans, nanos: u64) -> bool {
        spans.is_empty() || (self.control.plan != Plan::Index && spans.reading_nanos() < nanos)
    }

    /// How many of the positions that `list` gives start `len` bytes of one document.
    pub(crate) fn tally(self, len: usize, list: impl FnOnce(&mut Sink) -> Result<Flow>) -> Result<u64> {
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
