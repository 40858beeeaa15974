//! Counting and finding line feeds. The index knows the phrase that holds each, so this decodes a phrase at most.

use std::ops::Range;

use lzindex_common::count_newlines;
use lzindex_format::MISPLACED_STRETCH;
use lzindex_succinct::Damaged;

use crate::Result;
use crate::segment::TextCache;
use crate::segment::lz::PhraseId;
use crate::segment::lz::body::{Body, Part};

impl Body<'_> {
    pub(crate) fn newlines_before(&self, offset: usize, cache: &mut impl TextCache) -> Result<u64> {
        let (offset, plain_before) = match self.part_at(offset)? {
            Part::Indexed { offsets, plain_before } => (offsets.start, plain_before),
            Part::Plain { separator, range, .. } => (separator, range.start),
        };
        let index = &self.lz;
        let phrase = index.ends.phrase_at(offset)?;
        let mut newlines = index.newlines.before(phrase)? as u64;
        if index.newlines.before(PhraseId(phrase.0 + 1))? as u64 > newlines {
            let mut text = Vec::new();
            self.read_indexed(index.ends.start(phrase)?..offset, cache, &mut text)?;
            newlines += count_newlines(&text);
        }
        Ok(newlines + self.plain_newlines_before(plain_before)?)
    }

    /// There are several numbers if the string is inside a phrase that has line feeds.
    pub(crate) fn newlines_before_string(&self, offset: usize, len: usize) -> Result<Range<u64>> {
        let index = &self.lz;
        let Part::Indexed { offsets, plain_before } = self.part_at(offset)? else {
            return Ok(0..self.text_len as u64);
        };
        let phrase = index.ends.phrase_at(offsets.start)?;
        let mut fewest = index.newlines.before(phrase)?;
        let mut most = fewest;
        if fewest < index.newlines.len() && index.newlines.phrase_of(fewest)? == phrase {
            most = index.newlines.before(PhraseId(phrase.0 + 1))?;
            if index.ends.end(phrase)?.0 as usize
                <= (offsets.start.0 as usize + len).min(offsets.end.0 as usize)
            {
                fewest = most;
            }
        }
        let plain = self.plain_newlines_before(plain_before)?;
        Ok(plain + fewest as u64..plain + most as u64 + 1)
    }

    fn plain_newlines_before(&self, plain_bytes: usize) -> Result<u64> {
        let Some(plain) = &self.plain else { return Ok(0) };
        Ok(plain.newlines.count_below(plain_bytes as u32)? as u64)
    }

    pub(crate) fn around_newline(&self, mut number: usize) -> Result<Range<usize>> {
        // A phrase can hold the separator for a plain stretch, which must not be read on its account.
        let mut bounds = 0..self.text_len;
        if let Some(plain) = &self.plain {
            let begun = plain.count_begun(|stretch| stretch.newlines_before <= number as u64)?;
            if begun < plain.count() {
                bounds.end = bounds.end.min(plain.get(begun)?.offset);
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
                    let distance = stretch.offset + within;
                    return Ok(distance..distance + 1);
                }
                number = number.checked_sub(end).ok_or(Damaged(MISPLACED_STRETCH))?;
                bounds.start = stretch.end();
            }
        }
        let phrase = self.lz.newlines.phrase_of(number)?;
        let start = self.distance_to(self.lz.ends.start(phrase)?)?.max(bounds.start);
        Ok(start..self.distance_to(self.lz.ends.end(phrase)?)?.min(bounds.end))
    }
}
