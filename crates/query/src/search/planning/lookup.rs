//! One string in one segment: by the index, or by a scan where that is cheaper.

use std::borrow::Cow;
use std::ops::Range;

use super::findings::Findings;
use super::scan::scan;
use crate::control::{Control, or_stop};
use crate::segment::Segment;
use crate::store::{DocumentFinder, Store};
use crate::text::decoding_nanos;
use crate::{Flow, GO_ON, Plan, Result};

/// Takes the positions of some occurrences.
pub(crate) type Sink<'s> = dyn FnMut(&[u64]) -> Result<Flow> + 's;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Any,
    Ascending,
}

/// A segment to be searched. An occurrence belongs to the segment in which it starts.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub(crate) store: &'a Store<'a>,
    pub(crate) control: &'a Control,
    pub(crate) segment: &'a Segment<'a>,
}

/// The occurrences of a string in a segment, ready to be counted or listed.
pub(crate) struct Lookup<'a> {
    place: Place<'a>,
    bytes: Cow<'a, [u8]>,
    /// `None` if the index was not to be used, or would have cost more than a scan.
    findings: Option<Findings>,
}

impl<'a> Place<'a> {
    pub(crate) fn new(store: &'a Store, control: &'a Control, segment: usize) -> Self {
        Place { store, control, segment: &store.segments[segment] }
    }

    /// How long the index may take before a scan would have been better.
    pub(crate) fn budget_nanos(self) -> u64 {
        match self.control.plan {
            Plan::Scan => 0,
            Plan::Index => u64::MAX,
            Plan::Cheapest => decoding_nanos(self.segment),
        }
    }

    /// Looks `bytes` up, unless that would use up `nanos_left`.
    pub(crate) fn look_up(self, bytes: Cow<'a, [u8]>, nanos_left: &mut u64) -> Result<Lookup<'a>> {
        let findings = Findings::search(self.segment, &bytes, self.control, nanos_left)?;
        Ok(Lookup { place: self, bytes, findings })
    }

    /// An estimate of what it costs to list one occurrence.
    pub(super) fn listing_nanos(self) -> u64 {
        if self.segment.node_map.is_fast() { 50 } else { 200 }
    }

    /// Whether listing so many `hits` from the index, and then spending `nanos_each` on each, beats a scan.
    pub(crate) fn is_selective(self, hits: u64, nanos_each: u64) -> bool {
        // The second bound limits the memory that sorting takes.
        let cheap =
            hits.saturating_mul(self.listing_nanos() + nanos_each) <= self.budget_nanos() && hits <= 1 << 24;
        cheap || self.control.plan == Plan::Index
    }

    /// Where `len` bytes of one document can start in this segment and end in a later one.
    pub(super) fn seam(self, len: usize) -> Result<Range<u64>> {
        let (Range { start, end }, mut finder) =
            (self.segment.positions.clone(), DocumentFinder::new(self.store));
        if end == self.store.text_end() || finder.find(end - 1, 2)?.is_none() {
            return Ok(0..0);
        }
        let (document, beyond) = (finder.positions(), len as u64 - 1);
        Ok(end.saturating_sub(beyond).max(start).max(document.start)
            ..end.min(document.end.saturating_sub(beyond)))
    }

    /// How many of the positions that `list` gives start `len` bytes of one document.
    pub(super) fn tally(self, len: usize, list: impl FnOnce(&mut Sink) -> Result<Flow>) -> Result<u64> {
        let (mut count, mut finder) = (0, DocumentFinder::new(self.store));
        let _ = list(&mut |positions| {
            finder.visit_each(positions, len, |_| {
                count += 1;
                GO_ON
            })
        })?;
        Ok(count)
    }
}

impl Lookup<'_> {
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// What the index counts: occurrences that lie wholly in the segment, removed text included.
    pub(super) fn inside(&self) -> Option<u64> {
        self.findings.as_ref().map(Findings::count)
    }

    /// The number of occurrences that lie within a document.
    pub(crate) fn count(&self) -> Result<u64> {
        if let Some(inside) = self.inside()
            && let Some(removed) = self.count_in_removed_text(inside)?
        {
            return Ok(inside.saturating_sub(removed) + self.count_at_seam()?);
        }
        self.place.tally(self.bytes.len(), |sink| self.list(Order::Any, sink))
    }

    pub(super) fn count_at_seam(&self) -> Result<u64> {
        self.place.tally(self.bytes.len(), |sink| self.list_seam(sink))
    }

    /// How many of those `inside` lie in removed text, unless listing them all is the cheaper way to tell.
    fn count_in_removed_text(&self, inside: u64) -> Result<Option<u64>> {
        let (Place { store, segment, .. }, mut count) = (self.place, 0);
        if segment.removed == 0 {
            return Ok(Some(0));
        }
        let documents = store.documents_within(&segment.positions)?;
        // A scan cannot tell the separators in removed text from zero bytes.
        if self.bytes.contains(&0) || 10 * inside < segment.removed + documents.len() as u64 {
            return Ok(None);
        }
        let (mut gap_start, end) = (segment.positions.start, segment.positions.end);
        for document in documents.map(|document| store.documents().positions(document)).chain([Ok(end..end)])
        {
            let document = document?;
            let starts = gap_start..(document.start.min(end) + 1).saturating_sub(self.bytes.len() as u64);
            let _ = scan(self.place, &self.bytes, starts, &mut |found| {
                count += found.len() as u64;
                Ok(GO_ON)
            })?;
            gap_start = gap_start.max(document.end + 1);
        }
        Ok(Some(count))
    }

    /// Lists the occurrences' positions. Some may be in removed text, or take a separator for a zero
    /// byte: a [`DocumentFinder`] weeds those out.
    pub(crate) fn list(&self, order: Order, sink: &mut Sink) -> Result<Flow> {
        match order {
            Order::Ascending => self.list_in_order_from(self.place.segment.positions.start, sink),
            Order::Any if self.is_selective(0) => self.list_from_index(sink),
            Order::Any => scan(self.place, &self.bytes, self.place.segment.positions.clone(), sink),
        }
    }

    /// [`Lookup::list`] in order, from a position of the segment on.
    pub(super) fn list_in_order_from(&self, start: u64, sink: &mut Sink) -> Result<Flow> {
        const SORTING_NANOS: u64 = 20;
        if !self.is_selective(SORTING_NANOS) {
            return scan(self.place, &self.bytes, start..self.place.segment.positions.end, sink);
        }
        let from_start =
            &mut |positions: &[u64]| sink(&positions[positions.partition_point(|&at| at < start)..]);
        list_sorted(self.place, std::slice::from_ref(self), from_start)
    }

    fn is_selective(&self, nanos_each: u64) -> bool {
        self.inside().is_some_and(|hits| self.place.is_selective(hits, nanos_each))
    }

    fn list_from_index(&self, sink: &mut Sink) -> Result<Flow> {
        if let Some(findings) = &self.findings {
            or_stop!(findings.list(self.place.segment, self.place.control, sink)?);
        }
        self.list_seam(sink)
    }

    fn list_seam(&self, sink: &mut Sink) -> Result<Flow> {
        scan(self.place, &self.bytes, self.place.seam(self.bytes.len())?, sink)
    }
}

/// Lists in order the positions at which any of `lookups` occurs. The index must have found each.
pub(crate) fn list_sorted(place: Place, lookups: &[Lookup], sink: &mut Sink) -> Result<Flow> {
    let mut all = Vec::new();
    for lookup in lookups {
        let _ = lookup.list_from_index(&mut |positions| {
            all.extend_from_slice(positions);
            Ok(GO_ON)
        })?;
    }
    all.sort_unstable();
    for positions in all.chunks(1024) {
        place.control.check()?;
        or_stop!(sink(positions)?);
    }
    Ok(GO_ON)
}
