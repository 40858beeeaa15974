//! A few occurrences in order, from some place on.

use super::needle::AsNeedle;
use crate::flow::{Flow, GO_ON, STOP, or_stop};
use crate::search::planning::{Lookup, Order, Scope, Sink, scan};
use crate::store::DocumentFinder;
use crate::{DocumentId, Index, Occurrence, Plan, Result, cost};

impl Index {
    /// The first `limit` occurrences of `needle`. Later segments are not searched.
    pub fn locate_first(&self, needle: impl AsNeedle, limit: usize) -> Result<Vec<Occurrence>> {
        self.page(needle, 0, limit)
    }

    /// The first `limit` occurrences of `needle` that start at `offset` of `document` or later: a page of
    /// results. Earlier segments are not searched, so a late page costs no more than the first.
    pub fn locate_from(
        &self,
        needle: impl AsNeedle,
        document: DocumentId,
        offset: u64,
        limit: usize,
    ) -> Result<Vec<Occurrence>> {
        let document = self.document(document)?;
        self.page(needle, document.positions.start + offset.min(document.len()), limit)
    }

    fn page(&self, needle: impl AsNeedle, from: u64, limit: usize) -> Result<Vec<Occurrence>> {
        let needle = needle.as_needle().checked()?;
        let list = |_, scope: Scope, emit: &mut dyn FnMut(Vec<u64>) -> Flow| {
            if scope.segment.positions.end <= from || limit == 0 {
                return Ok(GO_ON);
            }
            let sink = &mut |positions: &[u64]| {
                let earlier = positions.partition_point(|&position| position < from);
                Ok(emit(positions[earlier..].to_vec()))
            };
            if needle.hole.is_some() {
                return needle.list(scope, Order::Ascending, sink);
            }
            list_some(scope, &Lookup::new(scope, needle.bytes)?, from, limit, sink)
        };
        let mut occurrences = Vec::new();
        let mut finder = DocumentFinder::new(self.store());
        let keep = |positions: Vec<u64>| {
            finder.visit_each(&positions, needle.bytes.len(), |occurrence| {
                occurrences.push(occurrence);
                if occurrences.len() < limit { GO_ON } else { STOP }
            })
        };
        self.for_each_pair(1, list, keep)?;
        Ok(occurrences)
    }
}

/// Lists positions in order, of which only so many are likely to be `wanted`. The index gives all of a
/// segment's or none, so where they are dense the text is read first, for at most as long as that would take.
fn list_some(scope: Scope, lookup: &Lookup, from: u64, wanted: usize, sink: &mut Sink) -> Result<Flow> {
    let segment = scope.segment;
    let text_len = segment.text_len() as u64;
    let hits = lookup.indexed_count().unwrap_or(text_len);
    let listing_nanos = hits * cost::listing(&segment.lz);
    let affordable_bytes = listing_nanos.min(scope.budget_nanos()) / cost::SPELLED_BYTE;
    let bytes_per_hit = text_len / hits.max(1) + 1;

    let mut start = from.max(segment.positions.start);
    let mut stride = (wanted as u64).saturating_mul(bytes_per_hit);
    if stride <= affordable_bytes && scope.control.plan != Plan::Index {
        let horizon = segment.positions.end.min(start + affordable_bytes);
        while start < horizon {
            let end = horizon.min(start + stride);
            or_stop!(scan(scope, lookup.bytes(), start..end, sink)?);
            start = end;
            stride *= 2;
        }
    }
    if start < segment.positions.end { lookup.list_in_order_from(start, sink) } else { Ok(GO_ON) }
}
