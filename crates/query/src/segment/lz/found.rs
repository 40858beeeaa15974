//! The occurrences that lie wholly in one segment: those in its LZ-index, and those that touch plain text.

use lzindex_format::PlainStretches;

use super::body::Body;
use super::cost::PLAIN_BYTES_PER_NANO;
use super::search::Hits;
use crate::Result;
use crate::base::{Control, Flow, Leased, Sink};
use crate::pattern::Overlapping;
use crate::plan::cost::SORTED_HIT;
use crate::segment::decoded::NoCache;

/// Those in the LZ-index, and the offsets of the others.
type Found = (Hits, Leased<Vec<u32>>);

impl Body<'_> {
    /// Lists `hits`, counting the segment's start as `first`.
    pub(crate) fn list(&self, hits: &Hits, first: u64, control: &Control, sink: &mut Sink) -> Result<Flow> {
        let mut places = Vec::new();
        hits.list(&self.lz, control, &mut |offsets| {
            places.clear();
            if self.plain.is_none() {
                places.extend(offsets.iter().map(|offset| first + u64::from(offset.0)));
            } else {
                for &offset in offsets {
                    places.push(first + self.distance_to(offset)? as u64);
                }
            }
            sink(&places)
        })
    }

    pub(crate) fn find(
        &self,
        strings: &[&[u8]],
        control: &Control,
        nanos_left: &mut u64,
    ) -> Result<Option<Vec<Found>>> {
        let Some(all_indexed) = Hits::search_each(&self.lz, strings, control, nanos_left)? else {
            return Ok(None);
        };
        let mut found = Vec::with_capacity(strings.len());
        for (bytes, indexed) in strings.iter().zip(all_indexed) {
            let plain = match &self.plain {
                Some(plain) => self.find_plain(plain, bytes, control, nanos_left)?,
                None => Some(Vec::new()),
            };
            let Some(plain) = plain else { return Ok(None) };
            let lease = control.lease(indexed.held_bytes() + size_of::<u32>() * plain.capacity())?;
            found.push((indexed, lease.with(plain)));
        }
        Ok(Some(found))
    }

    /// The occurrences that overlap a plain stretch. Each belongs to the first that it overlaps.
    fn find_plain(
        &self,
        plain: &PlainStretches,
        bytes: &[u8],
        control: &Control,
        nanos_left: &mut u64,
    ) -> Result<Option<Vec<u32>>> {
        let beyond = bytes.len() - 1;
        let searcher = Overlapping::new(bytes);
        let mut found = Vec::new();
        let mut around = Vec::new();
        let mut previous_end = 0;
        for number in 0..plain.count() {
            control.check()?;
            let stretch = plain.get(number)?;
            let found_before = found.len();
            plain.prefetch(stretch.plain_range());
            let text = plain.read(stretch.plain_range())?;
            let mut nanos = text.len() as u64 / PLAIN_BYTES_PER_NANO;
            found.extend(searcher.find(text).map(|start| (stretch.offset + start) as u32));

            // Decoding is slow, and an occurrence over an end of the stretch must have that end's byte.
            let entering = stretch.offset.saturating_sub(beyond).max(previous_end)..stretch.offset;
            let leaving = stretch.end().saturating_sub(beyond).max(stretch.offset)..stretch.end();
            for (starts, byte) in [(entering, text[0]), (leaving, text[text.len() - 1])] {
                if !starts.is_empty() && bytes.contains(&byte) {
                    nanos += self.costs().reading(2 * bytes.len() as u64);
                    if nanos >= *nanos_left {
                        break;
                    }
                    around.clear();
                    self.read(
                        starts.start..self.text_len.min(starts.end + beyond),
                        &mut NoCache,
                        &mut around,
                    )?;
                    found.extend(searcher.find(&around).map(|start| (starts.start + start) as u32));
                }
            }
            previous_end = stretch.end();
            *nanos_left = nanos_left.saturating_sub(nanos + SORTED_HIT * (found.len() - found_before) as u64);
            if *nanos_left == 0 || found.len() > self.text_len {
                return Ok(None);
            }
        }
        Ok(Some(found))
    }
}
