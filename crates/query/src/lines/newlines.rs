//! What the index knows about line feeds without decoding: the phrase that holds each.

use std::ops::Range;

use lzindex_succinct::Damaged;

use crate::Result;
use crate::numbers::PhraseId;
use crate::segment::Segment;
use crate::store::Store;
use crate::text::TextReader;

/// A phrase, as a place in the whole text.
#[derive(Clone, Copy)]
struct Phrase<'s> {
    segment: &'s Segment<'s>,
    id: PhraseId,
}

impl<'s> Phrase<'s> {
    /// The phrase that holds `position`.
    fn at(store: &'s Store, position: u64) -> Result<Self> {
        let segment =
            store.segments.get(store.segment_at(position)).ok_or(Damaged("a line is outside the text"))?;
        Ok(Phrase { segment, id: segment.lz.ends.phrase_at(segment.offset(position))? })
    }

    /// The phrase of the line feed that has `number` others before it in the whole text.
    fn of_newline(store: &'s Store, number: u64) -> Result<Option<Self>> {
        let holder = store.segments.partition_point(|segment| segment.newline_numbers().end <= number);
        let Some(segment) = store.segments.get(holder) else { return Ok(None) };
        let id = segment.lz.newlines.phrase_of((number - segment.newline_numbers().start) as usize)?;
        Ok(Some(Phrase { segment, id }))
    }

    fn start(self) -> Result<u64> {
        Ok(self.segment.position(self.segment.lz.ends.start(self.id)?))
    }

    fn end(self) -> Result<u64> {
        Ok(self.segment.position(self.segment.lz.ends.end(self.id)?).min(self.segment.positions.end))
    }

    /// The numbers of the phrase's line feeds. If it has none, the number of the next.
    fn newlines(self) -> Result<Range<u64>> {
        let before = |phrase| Ok::<_, Damaged>(self.segment.lz.newlines.before(phrase)? as u64);
        let first = self.segment.newline_numbers().start;
        Ok(first + before(self.id)?..first + before(PhraseId(self.id.0 + 1))?)
    }
}

/// The number of line feeds before `position` in the whole text. Decodes one phrase at most.
pub(super) fn newlines_before(store: &Store, reader: &mut TextReader, position: u64) -> Result<u64> {
    let phrase = Phrase::at(store, position)?;
    let newlines = phrase.newlines()?;
    let mut text = Vec::new();
    if !newlines.is_empty() {
        reader.read(phrase.start()?..position, &mut text)?;
    }
    Ok(newlines.start + count_newlines(&text))
}

/// The position after the line feed numbered `number`, or `None` if that is past `limit`.
pub(super) fn after_newline(
    store: &Store,
    reader: &mut TextReader,
    number: u64,
    limit: u64,
) -> Result<Option<u64>> {
    let Some(phrase) = Phrase::of_newline(store, number)? else { return Ok(None) };
    let start = phrase.start()?;
    let mut text = Vec::new();
    reader.read(start..phrase.end()?.min(limit), &mut text)?;
    let earlier = number.saturating_sub(phrase.newlines()?.start) as usize;
    Ok(memchr::memchr_iter(b'\n', &text).nth(earlier).map(|at| start + at as u64 + 1))
}

/// A position at most a phrase before the line that has `newlines` line feeds before it.
pub(super) fn before_line(store: &Store, newlines: u64) -> Result<u64> {
    if newlines == 0 {
        return Ok(0);
    }
    Phrase::of_newline(store, newlines - 1)?.map_or(Ok(0), Phrase::start)
}

/// A position at or after the line feed numbered `number`, and at most a phrase beyond it.
pub(super) fn past_newline(store: &Store, number: u64) -> Result<u64> {
    Phrase::of_newline(store, number)?.map_or(Ok(store.text_end()), Phrase::end)
}

pub(super) fn count_newlines(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}
