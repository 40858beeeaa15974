//! One string in one segment: by the index, or by a scan where that is cheaper.

use std::borrow::Cow;

use super::scan::scan;
use super::scope::{Order, POSITIONS_PER_BATCH, Scope, Sink};
use crate::flow::{Flow, GO_ON, or_stop};
use crate::search::paper::Hits;
use crate::{Result, cost};

/// The occurrences of a string in a segment, ready to be counted or listed.
pub(crate) struct Lookup<'a> {
    scope: Scope<'a>,
    bytes: Cow<'a, [u8]>,
    /// `None` if the index was not to be used, or would have cost more than a scan.
    hits: Option<Hits>,
}

impl<'a> Lookup<'a> {
    /// Looks `bytes` up, unless that would cost more than a scan.
    pub(crate) fn new(scope: Scope<'a>, bytes: &'a [u8]) -> Result<Self> {
        Self::within_budget(scope, bytes.into(), &mut scope.budget_nanos())
    }

    /// Looks `bytes` up, unless that would use up `nanos_left`.
    pub(super) fn within_budget(
        scope: Scope<'a>,
        bytes: Cow<'a, [u8]>,
        nanos_left: &mut u64,
    ) -> Result<Self> {
        let hits = Hits::search(&scope.segment.lz, &bytes, scope.control, nanos_left)?;
        Ok(Lookup { scope, bytes, hits })
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// What the index counts: occurrences that lie wholly in the segment, removed text included.
    pub(crate) fn indexed_count(&self) -> Option<u64> {
        self.hits.as_ref().map(Hits::count)
    }

    /// The number of occurrences that lie within a document.
    pub(crate) fn count(&self) -> Result<u64> {
        if let Some(indexed) = self.indexed_count()
            && let Some(removed) = self.count_in_removed_text(indexed)?
        {
            return Ok(indexed.saturating_sub(removed) + self.count_at_seam()?);
        }
        self.scope.tally(self.bytes.len(), |sink| self.list(Order::Any, sink))
    }

    pub(super) fn count_at_seam(&self) -> Result<u64> {
        self.scope.tally(self.bytes.len(), |sink| self.list_seam(sink))
    }

    /// How many of the `indexed` hits lie in removed text, unless listing them all is the cheaper way to tell.
    fn count_in_removed_text(&self, indexed: u64) -> Result<Option<u64>> {
        let Scope { store, segment, .. } = self.scope;
        if segment.removed == 0 {
            return Ok(Some(0));
        }
        let documents = store.documents_within(&segment.positions)?;
        let is_listing_cheaper = cost::BYTES_PER_HIT * indexed < segment.removed + documents.len() as u64;
        // A scan cannot tell the separators in removed text from zero bytes.
        if is_listing_cheaper || self.bytes.contains(&0) {
            return Ok(None);
        }
        let mut count = 0;
        let mut gap_start = segment.positions.start;
        for document in documents {
            let document = store.documents().positions(document)?;
            count += self.count_by_scan(gap_start, document.start.min(segment.positions.end))?;
            gap_start = gap_start.max(document.end + 1);
        }
        Ok(Some(count + self.count_by_scan(gap_start, segment.positions.end)?))
    }

    /// The occurrences that lie wholly between two positions.
    fn count_by_scan(&self, start: u64, end: u64) -> Result<u64> {
        let mut count = 0;
        let starts = start..(end + 1).saturating_sub(self.bytes.len() as u64);
        let _ = scan(self.scope, &self.bytes, starts, &mut |found| {
            count += found.len() as u64;
            Ok(GO_ON)
        })?;
        Ok(count)
    }

    /// Lists the occurrences' positions. Some may be in removed text, or take a separator for a zero
    /// byte: a [`DocumentFinder`](crate::store::DocumentFinder) weeds those out.
    pub(crate) fn list(&self, order: Order, sink: &mut Sink) -> Result<Flow> {
        let positions = self.scope.segment.positions.clone();
        match order {
            Order::Ascending => self.list_in_order_from(positions.start, sink),
            Order::Any if self.is_selective(0) => self.list_from_index(sink),
            Order::Any => scan(self.scope, &self.bytes, positions, sink),
        }
    }

    /// [`Lookup::list`] in order, from a position of the segment on.
    pub(crate) fn list_in_order_from(&self, start: u64, sink: &mut Sink) -> Result<Flow> {
        if !self.is_selective(cost::SORTED_HIT) {
            return scan(self.scope, &self.bytes, start..self.scope.segment.positions.end, sink);
        }
        list_sorted(self.scope, std::slice::from_ref(self), &mut |positions| {
            let earlier = positions.partition_point(|&position| position < start);
            sink(&positions[earlier..])
        })
    }

    fn is_selective(&self, nanos_each: u64) -> bool {
        self.indexed_count().is_some_and(|hits| self.scope.is_selective(hits, nanos_each))
    }

    fn list_from_index(&self, sink: &mut Sink) -> Result<Flow> {
        let Scope { segment, control, .. } = self.scope;
        if let Some(hits) = &self.hits {
            let mut positions = Vec::new();
            or_stop!(hits.list(&segment.lz, control, &mut |offsets| {
                positions.clear();
                positions.extend(offsets.iter().map(|&offset| segment.position(offset)));
                sink(&positions)
            })?);
        }
        self.list_seam(sink)
    }

    fn list_seam(&self, sink: &mut Sink) -> Result<Flow> {
        scan(self.scope, &self.bytes, self.scope.seam(self.bytes.len())?, sink)
    }
}

/// Lists in order the positions at which any of `lookups` occurs. The index must have found each.
pub(crate) fn list_sorted(scope: Scope, lookups: &[Lookup], sink: &mut Sink) -> Result<Flow> {
    let mut all = Vec::new();
    for lookup in lookups {
        let _ = lookup.list_from_index(&mut |positions| {
            all.extend_from_slice(positions);
            Ok(GO_ON)
        })?;
    }
    all.sort_unstable();
    for positions in all.chunks(POSITIONS_PER_BATCH) {
        scope.control.check()?;
        or_stop!(sink(positions)?);
    }
    Ok(GO_ON)
}
