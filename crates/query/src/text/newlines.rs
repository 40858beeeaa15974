//! Counting and finding line feeds. The index knows the phrase that holds each, so this decodes a phrase at most.

use std::ops::Range;

use lzindex_common::count_newlines;
use lzindex_format::StoredPosition;
use lzindex_succinct::Damaged;

use super::reader::TextReader;
use super::stored_reader::StoredReader;
use crate::Result;
use crate::numbers::{Offset, PhraseId};
use crate::segment::{Segment, SegmentPart};
use crate::store::Store;

const OUTSIDE: Damaged = Damaged("a line is outside the text");

/// The number of line feeds before `position` in the whole text.
pub(crate) fn newlines_before(store: &Store, reader: &mut TextReader, position: u64) -> Result<u64> {
    let place = store.stored_place(position)?;
    let newlines = stored_newlines_before(store, &mut reader.stored, place.position)?;
    Ok(newlines.wrapping_add(place.extra_newlines).min(position))
}

/// The number of line feeds before `position` in the whole stored text.
pub(crate) fn stored_newlines_before(
    store: &Store,
    reader: &mut StoredReader,
    position: StoredPosition,
) -> Result<u64> {
    if position == store.stored_end() {
        return Ok(store.stored_newlines());
    }
    let number = store.segment_at(position);
    let segment = store.segments.get(number).ok_or(OUTSIDE)?;
    let (offset, plain_before) = match segment.part_at(position)? {
        SegmentPart::Indexed { offsets, plain_before } => (offsets.start, plain_before),
        SegmentPart::Plain { separator, range, .. } => (separator, range.start),
    };
    let index = &segment.lz;
    let phrase = index.ends.phrase_at(offset)?;
    let mut newlines = index.newlines.before(phrase)? as u64;
    if index.newlines.before(PhraseId(phrase.0 + 1))? as u64 > newlines {
        let mut text = Vec::new();
        reader.read_indexed(number, index.ends.start(phrase)?..offset, &mut text)?;
        newlines += count_newlines(&text);
    }
    if let Some(plain) = &segment.plain {
        newlines += plain.newlines.count_below(plain_before as u32)? as u64;
    }
    Ok(segment.newline_numbers.start + newlines)
}

/// The numbers of line feeds that the stored text may have before a string of `len` bytes without any, which
/// lies so far into `segment`. Nothing is decoded, so there are several if it is inside a phrase that has some.
pub(crate) fn newlines_before_literal(segment: &Segment, distance: u64, len: usize) -> Result<Range<u64>> {
    let SegmentPart::Indexed { offsets, plain_before } = segment.part_at(segment.stored.start + distance)?
    else {
        return Ok(segment.newline_numbers.start..segment.newline_numbers.end + 1);
    };
    let index = &segment.lz;
    let phrase = index.ends.phrase_at(offsets.start)?;
    let mut fewest = index.newlines.before(phrase)?;
    let mut most = fewest;
    if fewest < index.newlines.len() && index.newlines.phrase_of(fewest)? == phrase {
        most = index.newlines.before(PhraseId(phrase.0 + 1))?;
        if index.ends.end(phrase)?.0 as usize <= (offsets.start.0 as usize + len).min(offsets.end.0 as usize)
        {
            fewest = most;
        }
    }
    let mut earlier = segment.newline_numbers.start;
    if let Some(plain) = &segment.plain {
        earlier += plain.newlines.count_below(plain_before as u32)? as u64;
    }
    Ok(earlier + fewest as u64..earlier + most as u64 + 1)
}

/// Stored text of at most a phrase that holds the stored line feed with `number` others before it.
fn around_stored_newline(store: &Store, number: u64) -> Result<Range<StoredPosition>> {
    let holder = store.segments.partition_point(|segment| segment.newline_numbers.end <= number);
    let segment = store.segments.get(holder).ok_or(OUTSIDE)?;
    let distances = around_newline_of(segment, (number - segment.newline_numbers.start) as usize)?;
    Ok(segment.stored.start + distances.start..segment.stored.start + distances.end)
}

/// The same within one segment, as distances from its start.
fn around_newline_of(segment: &Segment, mut number: usize) -> Result<Range<u64>> {
    // A phrase can hold the separator for a plain stretch, which must not be read on its account.
    let mut bounds = 0..segment.text_len() as u64;
    if let Some(plain) = &segment.plain {
        let begun = plain.count_begun(|stretch| stretch.newlines_before <= number as u64)?;
        if begun < plain.count() {
            bounds.end = bounds.end.min(plain.get(begun)?.offset as u64);
        }
        if begun > 0 {
            let stretch = plain.get(begun - 1)?;
            let plain_end = stretch.plain_range().end;
            let first = plain.newlines.count_below(stretch.plain_before as u32)?;
            let end = plain.newlines.count_below(plain_end as u32)?;
            let plain_number = first + (number - stretch.newlines_before as usize);
            if plain_number < end {
                let within =
                    (plain.newlines.get(plain_number)? as usize).saturating_sub(stretch.plain_before);
                let distance = (stretch.offset + within) as u64;
                return Ok(distance..distance + 1);
            }
            number = number.checked_sub(end).ok_or(OUTSIDE)?;
            bounds.start = stretch.end() as u64;
        }
    }
    let phrase = segment.lz.newlines.phrase_of(number)?;
    let distance_to = |offset: Offset| segment.distance_to(offset);
    let start = distance_to(segment.lz.ends.start(phrase)?)?.max(bounds.start);
    Ok(start..distance_to(segment.lz.ends.end(phrase)?)?.min(bounds.end))
}

/// Positions about a phrase long that hold the line feed numbered `number`, if there is one.
fn around_newline(store: &Store, number: u64) -> Result<Option<Range<u64>>> {
    let Some(newline) = store.stored_newline(number)? else { return Ok(None) };
    let stored = around_stored_newline(store, newline.number)?;
    let position = |stored: StoredPosition| stored.0.saturating_add_signed(newline.distance as i64);
    Ok(Some(position(stored.start)..position(stored.end)))
}

/// The position after the line feed numbered `number`, or `None` if that is past `limit`.
pub(crate) fn after_newline(
    store: &Store,
    reader: &mut TextReader,
    number: u64,
    limit: u64,
) -> Result<Option<u64>> {
    let Some(newline) = store.stored_newline(number)? else { return Ok(None) };
    let stored = around_stored_newline(store, newline.number)?;
    if stored.start.0.saturating_add_signed(newline.distance as i64) >= limit {
        return Ok(None);
    }
    let earlier =
        newline.number.saturating_sub(stored_newlines_before(store, &mut reader.stored, stored.start)?);
    let mut text = Vec::new();
    reader.stored.read(stored.clone(), &mut text)?;
    let Some(offset) = memchr::memchr_iter(b'\n', &text).nth(earlier as usize) else { return Ok(None) };
    let after = (stored.start.0 + offset as u64 + 1).wrapping_add(newline.distance);
    Ok(if after <= limit { Some(after) } else { None })
}

/// A position at most a phrase before the line that has `newlines` line feeds before it.
pub(crate) fn before_line(store: &Store, newlines: u64) -> Result<u64> {
    if newlines == 0 {
        return Ok(0);
    }
    Ok(around_newline(store, newlines - 1)?.map_or(0, |around| around.start))
}

/// A position at or after the line feed numbered `number`, and at most a phrase beyond it.
pub(crate) fn past_newline(store: &Store, number: u64) -> Result<u64> {
    Ok(around_newline(store, number)?.map_or(store.text_end(), |around| around.end))
}
