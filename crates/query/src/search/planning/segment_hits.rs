//! The occurrences that lie wholly in one segment: those in its LZ-index, and those that touch plain text.

use lzindex_format::{PlainStretches, StoredPosition};

use super::call::{Call, POSITIONS_PER_BATCH, Sink};
use super::scan::{Overlapping, StoredScanner};
use crate::control::Control;
use crate::flow::{Flow, GO_ON, or_stop};
use crate::memory::Lease;
use crate::search::paper::Hits;
use crate::segment::Segment;
use crate::{Result, cost};

pub(crate) struct SegmentHits {
    indexed: Hits,
    /// Distances from the segment's start. These may take a separator for a zero byte.
    plain: Vec<u32>,
    _lease: Lease,
}

impl SegmentHits {
    /// Searches `segment`, or gives up once that is estimated to have used up `nanos_left`.
    pub(crate) fn search(
        call: Call,
        segment: &Segment,
        bytes: &[u8],
        nanos_left: &mut u64,
    ) -> Result<Option<Self>> {
        match Hits::search_each(&segment.lz, &[bytes], call.control, nanos_left)?
            .and_then(|mut hits| hits.pop())
        {
            Some(indexed) => Self::with_plain(call, segment, bytes, indexed, nanos_left),
            None => Ok(None),
        }
    }

    /// Adds the hits in plain text to the `indexed` ones, or gives up likewise.
    pub(super) fn with_plain(
        call: Call,
        segment: &Segment,
        bytes: &[u8],
        indexed: Hits,
        nanos_left: &mut u64,
    ) -> Result<Option<Self>> {
        let plain = match &segment.plain {
            Some(plain) => search_plain(call, segment, plain, bytes, nanos_left)?,
            None => Some(Vec::new()),
        };
        let Some(plain) = plain else { return Ok(None) };
        let lease = call.control.lease(indexed.held_bytes() + size_of::<u32>() * plain.capacity())?;
        Ok(Some(SegmentHits { indexed, plain, _lease: lease }))
    }

    pub(crate) fn count(&self) -> u64 {
        self.indexed.count() + self.plain.len() as u64
    }

    /// Whether no hit of `bytes` can have a separator in it.
    pub(crate) fn are_exact(&self, bytes: &[u8]) -> bool {
        self.plain.is_empty() || !bytes.contains(&0)
    }

    /// Lists the hits in no particular order, counting the segment's start as `first`.
    pub(crate) fn list(
        &self,
        segment: &Segment,
        control: &Control,
        first: u64,
        sink: &mut Sink,
    ) -> Result<Flow> {
        let mut places = Vec::new();
        or_stop!(self.indexed.list(&segment.lz, control, &mut |offsets| {
            places.clear();
            if segment.plain.is_none() {
                places.extend(offsets.iter().map(|offset| first + u64::from(offset.0)));
            } else {
                for &offset in offsets {
                    places.push(first + segment.distance_to(offset)?);
                }
            }
            sink(&places)
        })?);
        for distances in self.plain.chunks(POSITIONS_PER_BATCH) {
            places.clear();
            places.extend(distances.iter().map(|&distance| first + u64::from(distance)));
            or_stop!(sink(&places)?);
        }
        Ok(GO_ON)
    }
}

/// The occurrences that overlap a plain stretch. Each belongs to the first that it overlaps.
fn search_plain(
    call: Call,
    segment: &Segment,
    plain: &PlainStretches,
    bytes: &[u8],
    nanos_left: &mut u64,
) -> Result<Option<Vec<u32>>> {
    let beyond = bytes.len() - 1;
    let searcher = Overlapping::new(bytes);
    let mut scanner = StoredScanner::new(call, bytes, segment.stored.end);
    let stored = |offset: usize| segment.stored.start + offset.min(segment.text_len()) as u64;
    let mut found = Vec::new();
    let mut previous_end = 0;
    for number in 0..plain.count() {
        call.control.check()?;
        let stretch = plain.get(number)?;
        let found_before = found.len();
        plain.prefetch(stretch.plain_range());
        let text = plain.read(stretch.plain_range())?;
        let mut nanos = text.len() as u64 / cost::PLAIN_BYTES_PER_NANO;
        found.extend(searcher.find(text).map(|start| (stretch.offset + start) as u32));

        // Decoding is slow, and an occurrence over an end of the stretch must have that end's byte.
        let entering = stretch.offset.saturating_sub(beyond).max(previous_end)..stretch.offset;
        let leaving = stretch.end().saturating_sub(beyond).max(stretch.offset)..stretch.end();
        for (starts, byte) in [(entering, text[0]), (leaving, text[text.len() - 1])] {
            if !starts.is_empty() && bytes.contains(&byte) {
                nanos += cost::comparing(2 * bytes.len());
                let _ = scanner.scan(stored(starts.start)..stored(starts.end), |start: StoredPosition| {
                    found.push((start - segment.stored.start) as u32);
                    Ok(GO_ON)
                })?;
            }
        }
        previous_end = stretch.end();
        *nanos_left =
            nanos_left.saturating_sub(nanos + cost::SORTED_HIT * (found.len() - found_before) as u64);
        if *nanos_left == 0 || found.len() > segment.text_len() {
            return Ok(None);
        }
    }
    Ok(Some(found))
}
