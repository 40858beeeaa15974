//! A few occurrences in order, from some place on.

use super::literal::{Lookup, Order, Place, Sink};
use super::scan::scan;
use super::{AsNeedle, Occurrence};
use crate::control::or_stop;
use crate::store::DocumentFinder;
use crate::{DocumentId, Flow, GO_ON, Index, Plan, Result, STOP};

/// An estimate of what it costs to spell and scan a byte of text.
const NANOS_PER_BYTE: u64 = 25;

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
        let (needle, mut occurrences) = (needle.as_needle().checked()?, Vec::new());
        let list = |_, place: Place, emit: &mut dyn FnMut(Vec<u64>) -> Flow| {
            let sink = &mut |positions: &[u64]| {
                Ok(emit(positions[positions.partition_point(|&at| at < from)..].to_vec()))
            };
            match needle.hole {
                _ if place.segment.positions.end <= from || limit == 0 => Ok(GO_ON),
                Some(_) => needle.list(place, Order::Ascending, sink),
                None => list_some(
                    place,
                    &place.look_up(needle.bytes.into(), &mut place.budget_nanos())?,
                    from,
                    limit,
                    sink,
                ),
            }
        };
        let mut finder = DocumentFinder::new(self.store());
        let keep = |positions: Vec<u64>| {
            finder.visit_each(&positions, needle.bytes.len(), |occurrence| {
                occurrences.push(occurrence);
                if occurrences.len() < limit { GO_ON } else { STOP }
            })
        };
        let _ = self.for_each_pair(1, list, keep)?;
        Ok(occurrences)
    }
}

/// Lists positions in order, of which only so many are likely to be `wanted`. The index gives all of a
/// segment's or none, so where they are dense the text is read first, for at most as long as that would take.
fn list_some(place: Place, lookup: &Lookup, from: u64, wanted: usize, sink: &mut Sink) -> Result<Flow> {
    let (mut start, end) = (from.max(place.segment.positions.start), place.segment.positions.end);
    let hits = lookup.inside().unwrap_or(place.segment.text_len() as u64);
    let affordable = (hits * place.listing_nanos()).min(place.budget_nanos()) / NANOS_PER_BYTE;
    let mut step = (wanted as u64).saturating_mul(place.segment.text_len() as u64 / hits.max(1) + 1);
    let horizon = end.min(start + affordable);
    while step <= affordable && start < horizon && place.control.plan != Plan::Index {
        or_stop!(scan(place, lookup.bytes(), start..horizon.min(start + step), sink)?);
        (start, step) = (horizon.min(start + step), affordable.min(2 * step));
    }
    if start < end { lookup.list_in_order_from(start, sink) } else { Ok(GO_ON) }
}
