//! One string in one segment: by the index, or by a scan where that is cheaper.

use std::borrow::Cow;
use std::ops::Range;

use super::scope::Scope;
use crate::Result;
use crate::base::{Flow, GO_ON, POSITIONS_PER_BATCH, Sink, or_stop, send};
use crate::pattern::Overlapping;
use crate::plan::{Haystack, Literal, cost};
use crate::scan::{Call, TextReader, for_each_window};
use crate::segment::Found;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Any,
    Ascending,
}

/// The occurrences of a string in a segment, ready to be counted or listed.
pub(crate) struct Lookup<'a> {
    scope: Scope<'a>,
    bytes: Cow<'a, [u8]>,
    /// `None` if the index was not to be used, or would have cost more than a scan.
    hits: Option<Found>,
}

impl<'a> Lookup<'a> {
    /// Looks `bytes` up, unless that would cost more than a scan.
    pub(crate) fn new(scope: Scope<'a>, bytes: &'a [u8]) -> Result<Self> {
        Self::within_budget(scope, bytes.into(), &mut scope.budget_nanos())
    }

    /// [`Lookup::new`] for each of a few `strings`, which is quicker than one by one.
    pub(crate) fn each(scope: Scope<'a>, strings: &[&'a [u8]]) -> Result<Vec<Self>> {
        let Some(found) = scope.segment.find(strings, scope.call.control, &mut scope.budget_nanos())? else {
            return strings.iter().map(|bytes| Self::new(scope, bytes)).collect();
        };
        let lookups = strings.iter().zip(found);
        Ok(lookups.map(|(&bytes, hits)| Lookup { scope, bytes: bytes.into(), hits: Some(hits) }).collect())
    }

    /// Looks `bytes` up, unless that would use up `nanos_left`.
    fn within_budget(scope: Scope<'a>, bytes: Cow<'a, [u8]>, nanos_left: &mut u64) -> Result<Self> {
        let hits = scope.segment.find_one(&bytes, scope.call.control, nanos_left)?;
        Ok(Lookup { scope, bytes, hits })
    }

    /// What the index counts: occurrences that lie wholly in the segment, removed text included.
    pub(crate) fn indexed_count(&self) -> Option<u64> {
        self.hits.as_ref().map(Found::count)
    }

    /// [`Lookup::indexed_count`], unless that may have taken a separator for a zero byte.
    pub(crate) fn exact_count(&self) -> Option<u64> {
        self.hits.as_ref().filter(|hits| hits.is_exact(&self.bytes)).map(Found::count)
    }

    /// The number of occurrences that lie within a document.
    pub(crate) fn count(&self) -> Result<u64> {
        if let Some(indexed) = self.exact_count()
            && let Some(removed) = self.count_in_removed_text(indexed)?
        {
            return Ok(indexed.saturating_sub(removed) + self.count_at_seam()?);
        }
        self.scope.call.tally(self.bytes.len(), |sink| self.list(Order::Any, sink))
    }

    fn count_at_seam(&self) -> Result<u64> {
        self.scope.call.tally(self.bytes.len(), |sink| self.list_seam(sink))
    }

    /// How many of the `indexed` hits lie in removed text, unless listing them all is the cheaper way to tell.
    fn count_in_removed_text(&self, indexed: u64) -> Result<Option<u64>> {
        let store = self.scope.call.store;
        let segment = self.scope.segment;
        let positions = self.scope.positions();
        if segment.removed == 0 {
            return Ok(Some(0));
        }
        let documents = store.documents_within(&positions)?;
        let costs = segment.costs();
        let reading_nanos = costs.reading(segment.removed + documents.len() as u64);
        let is_listing_cheaper = indexed * costs.listed_hit < reading_nanos;
        // A scan cannot tell the separators in removed text from zero bytes.
        if is_listing_cheaper || self.bytes.contains(&0) {
            return Ok(None);
        }
        let mut count = 0;
        let mut gap_start = positions.start;
        for document in documents {
            let document = store.documents().positions(document)?;
            count += self.count_by_scan(gap_start, document.start.min(positions.end))?;
            gap_start = gap_start.max(document.end + 1);
        }
        Ok(Some(count + self.count_by_scan(gap_start, positions.end)?))
    }

    /// The occurrences that lie wholly between two positions.
    fn count_by_scan(&self, start: u64, end: u64) -> Result<u64> {
        let mut count = 0;
        let starts = start..(end + 1).saturating_sub(self.bytes.len() as u64);
        let _ = scan(self.scope.call, &self.bytes, starts, &mut |found| {
            count += found.len() as u64;
            Ok(GO_ON)
        })?;
        Ok(count)
    }

    /// Lists the occurrences' positions. Some may be in removed text, or take a separator for a zero
    /// byte: a [`DocumentFinder`](crate::store::DocumentFinder) weeds those out.
    pub(crate) fn list(&self, order: Order, sink: &mut Sink) -> Result<Flow> {
        let positions = self.scope.positions();
        match order {
            Order::Ascending => self.list_in_order_from(positions.start, sink),
            Order::Any if self.is_selective(0) => self.list_from_index(sink),
            Order::Any => scan(self.scope.call, &self.bytes, positions, sink),
        }
    }

    /// [`Lookup::list`] in order, from a position of the segment on.
    pub(crate) fn list_in_order_from(&self, start: u64, sink: &mut Sink) -> Result<Flow> {
        if !self.is_selective(cost::SORTED_HIT) {
            return scan(self.scope.call, &self.bytes, start..self.scope.positions().end, sink);
        }
        list_sorted(self.scope, [self], &mut |positions| {
            let earlier = positions.partition_point(|&position| position < start);
            sink(&positions[earlier..])
        })
    }

    fn is_selective(&self, nanos_each: u64) -> bool {
        self.indexed_count().is_some_and(|hits| self.scope.is_selective(hits, nanos_each))
    }

    fn list_from_index(&self, sink: &mut Sink) -> Result<Flow> {
        if let Some(hits) = &self.hits {
            let Scope { call, segment, .. } = self.scope;
            or_stop!(segment.list(hits, self.scope.positions().start, call.control, sink)?);
        }
        self.list_seam(sink)
    }

    fn list_seam(&self, sink: &mut Sink) -> Result<Flow> {
        scan(self.scope.call, &self.bytes, self.scope.seam(self.bytes.len())?, sink)
    }
}

impl<'a> Haystack for Scope<'a> {
    type Lookup = Lookup<'a>;

    fn scan_budget_nanos(self) -> u64 {
        self.budget_nanos()
    }

    fn lookup_nanos(self) -> u64 {
        self.costs().count
    }

    fn look_up(self, bytes: Vec<u8>, nanos_left: &mut u64) -> Result<Option<Literal<Lookup<'a>>>> {
        let lookup = Lookup::within_budget(self, bytes.clone().into(), nanos_left)?;
        let Some(indexed) = lookup.indexed_count() else { return Ok(None) };
        Ok(Some(Literal { bytes, hits: indexed + lookup.count_at_seam()?, lookup }))
    }
}

/// Lists in order the positions at which any of `lookups` occurs. The index must have found each.
pub(crate) fn list_sorted<'l>(
    scope: Scope,
    lookups: impl IntoIterator<Item = &'l Lookup<'l>>,
    sink: &mut Sink,
) -> Result<Flow> {
    let mut lease = scope.call.control.empty_lease();
    let mut all = Vec::new();
    for lookup in lookups {
        let _ = lookup.list_from_index(&mut |positions| {
            lease.reserve(&mut all, positions.len())?;
            all.extend_from_slice(positions);
            Ok(GO_ON)
        })?;
    }
    all.sort_unstable();
    for positions in all.chunks(POSITIONS_PER_BATCH) {
        scope.call.control.check()?;
        or_stop!(sink(positions)?);
    }
    Ok(GO_ON)
}

/// Lists, in order and in linear time, the occurrences of `pattern` that start within `starts`.
pub(super) fn scan(call: Call, pattern: &[u8], starts: Range<u64>, sink: &mut Sink) -> Result<Flow> {
    if starts.is_empty() {
        return Ok(GO_ON);
    }
    scan_with(TextReader::new(call), &Overlapping::new(pattern), &[starts], sink)
}

pub(super) fn scan_with(
    reader: TextReader,
    pattern: &Overlapping,
    stretches: &[Range<u64>],
    sink: &mut Sink,
) -> Result<Flow> {
    for_each_window(reader, stretches, pattern.len(), |window| {
        send(pattern.find(window.text).map(|start| window.position + start as u64), sink)
    })
}
