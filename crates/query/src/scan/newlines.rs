//! Counting and finding the line feeds of the whole text, with hardly any of it decoded.

use std::ops::Range;

use lzindex_format::StoredPosition;
use lzindex_succinct::Damaged;

use super::reader::TextReader;
use crate::Result;
use crate::store::Store;

/// The most positions to fetch for at once.
pub(crate) const FETCHED_TOGETHER: usize = 1024;

impl TextReader<'_> {
    /// The number of line feeds before `position`.
    pub(crate) fn newlines_before(&mut self, position: u64) -> Result<u64> {
        let place = self.store.stored_place(position)?;
        let newlines = self.stored.newlines_before(place.position)?;
        Ok(newlines.wrapping_add(place.extra_newlines).min(position))
    }

    /// The position after the line feed numbered `number`, or `None` if that is past `limit`.
    pub(crate) fn after_newline(&mut self, number: u64, limit: u64) -> Result<Option<u64>> {
        let Some(newline) = self.store.stored_newline(number)? else { return Ok(None) };
        let stored = around_stored_newline(self.store, newline.number)?;
        if stored.start.0.saturating_add_signed(newline.distance as i64) >= limit {
            return Ok(None);
        }
        if stored.start + 1 == stored.end {
            return Ok(Some(stored.end.0.wrapping_add(newline.distance)).filter(|&after| after <= limit));
        }
        let earlier = newline.number.saturating_sub(self.stored.newlines_before(stored.start)?);
        let mut text = Vec::new();
        self.stored.read(stored.clone(), &mut text)?;
        let Some(offset) = memchr::memchr_iter(b'\n', &text).nth(earlier as usize) else { return Ok(None) };
        let after = (stored.start.0 + offset as u64 + 1).wrapping_add(newline.distance);
        Ok(if after <= limit { Some(after) } else { None })
    }
}

/// A little stored text that holds the stored line feed with `number` others before it.
fn around_stored_newline(store: &Store, number: u64) -> Result<Range<StoredPosition>> {
    let holder = store.segments.partition_point(|segment| segment.newline_numbers.end <= number);
    let segment = store.segments.get(holder).ok_or(Damaged("a line is outside the text"))?;
    let offsets = segment.around_newline((number - segment.newline_numbers.start) as usize)?;
    Ok(segment.stored.start + offsets.start as u64..segment.stored.start + offsets.end as u64)
}

/// A few positions that hold the line feed numbered `number`, if there is one.
fn around_newline(store: &Store, number: u64) -> Result<Option<Range<u64>>> {
    let Some(newline) = store.stored_newline(number)? else { return Ok(None) };
    let stored = around_stored_newline(store, newline.number)?;
    let position = |stored: StoredPosition| stored.0.saturating_add_signed(newline.distance as i64);
    Ok(Some(position(stored.start)..position(stored.end)))
}

/// A position shortly before the line that has `newlines` line feeds before it.
pub(crate) fn before_line(store: &Store, newlines: u64) -> Result<u64> {
    if newlines == 0 {
        return Ok(0);
    }
    Ok(around_newline(store, newlines - 1)?.map_or(0, |around| around.start))
}

/// A position at or shortly after the line feed numbered `number`.
pub(crate) fn past_newline(store: &Store, number: u64) -> Result<u64> {
    Ok(around_newline(store, number)?.map_or(store.text_end(), |around| around.end))
}

/// Fetches from disk what it takes to number the line at each of `positions`, and if `with_text` to read it.
pub(crate) fn fetch_lines(store: &Store, positions: &[u64], with_text: bool) -> Result<()> {
    let mut places = Vec::new();
    for &position in positions {
        places.push(store.stored_place(position)?.position);
    }
    places.sort_unstable();
    for places in places.chunk_by(|&a, &b| store.segment_at(a) == store.segment_at(b)) {
        if let Some(segment) = store.segments.get(store.segment_at(places[0])) {
            let offsets: Vec<_> =
                places.iter().map(|&place| (place - segment.stored.start) as usize).collect();
            segment.fetch_lines(&offsets, with_text)?;
        }
    }
    Ok(())
}
