//! Reading any stretch of positions.

use std::ops::Range;

use lzindex_succinct::{Damaged, Spelled, ensure};

use super::dictionary::Dictionary;
use crate::Result;
use crate::control::Control;
use crate::numbers::{Offset, PhraseId};
use crate::segment::Segment;
use crate::store::Store;

/// How much text to decode at a time when streaming: it stays in the second-level cache.
pub(crate) const READ_SIZE: usize = 128 << 10;
/// Unpacking a segment's dictionary costs about as much as spelling one part in this many of its text.
const UNPACKING_SHARE: usize = 16;

/// An estimate of what it costs to decode and scan all of `segment`.
pub(crate) fn decoding_nanos(segment: &Segment) -> u64 {
    (200_000 + 40 * segment.phrases() + segment.text_len()) as u64
}

/// Reads text by spelling phrases from LZTrie. When it has read much of a segment, or is told that it
/// will, it unpacks that segment's [`Dictionary`] and copies phrases from there.
pub(crate) struct TextReader<'s> {
    store: &'s Store<'s>,
    control: &'s Control,
    spelled: Spelled,
    expected: Range<u64>,
    /// The segment that reads were last counted for, and the bytes that they took from it.
    busiest: (usize, usize),
    dictionary: Option<(usize, Dictionary)>,
}

impl<'s> TextReader<'s> {
    pub(crate) fn new(store: &'s Store<'s>, control: &'s Control) -> Self {
        TextReader {
            store,
            control,
            spelled: Spelled::default(),
            expected: 0..0,
            busiest: (0, 0),
            dictionary: None,
        }
    }

    /// Announces that all of `positions` will be read.
    pub(crate) fn expect(&mut self, positions: Range<u64>) {
        self.expected = positions;
    }

    /// Appends the text at `positions`. A separator reads as a zero byte.
    pub(crate) fn read(&mut self, mut positions: Range<u64>, out: &mut Vec<u8>) -> Result<()> {
        while !positions.is_empty() {
            self.control.check()?;
            let number = self.store.segment_at(positions.start);
            let segment =
                self.store.segments.get(number).ok_or(Damaged("a read starts past the end of the text"))?;
            let end = positions.end.min(positions.start + READ_SIZE as u64);
            let offsets = segment.offset(positions.start)..segment.offset(end);
            self.unpack_if_worthwhile(number, (offsets.end.0 - offsets.start.0) as usize)?;
            positions.start = segment.position(offsets.end);
            self.read_within(number, offsets, out)?;
        }
        Ok(())
    }

    fn unpack_if_worthwhile(&mut self, number: usize, len: usize) -> Result<()> {
        let segment = &self.store.segments[number];
        let expected =
            segment.offset(self.expected.end).0.saturating_sub(segment.offset(self.expected.start).0);
        self.busiest = (number, len + if self.busiest.0 == number { self.busiest.1 } else { 0 });
        let worthwhile = self.busiest.1.max(expected as usize) > 1024 + segment.text_len() / UNPACKING_SHARE;
        if worthwhile
            && !segment.is_suspect
            && self.dictionary.as_ref().is_none_or(|(unpacked, _)| *unpacked != number)
        {
            // Free the old one first: they are large.
            self.dictionary = None;
            self.dictionary = Some((number, Dictionary::unpack(segment, self.control)?));
        }
        Ok(())
    }

    fn read_within(&mut self, number: usize, offsets: Range<Offset>, out: &mut Vec<u8>) -> Result<()> {
        const MISFIT: &str = "the phrases' lengths disagree with their offsets";
        let segment = &self.store.segments[number];
        // Four dependent cache misses become one.
        let guess = segment.ends.estimate(offsets.start);
        [guess.saturating_sub(8), guess + 8, guess + 24]
            .into_iter()
            .for_each(|phrase| segment.node_map.prefetch(phrase));
        let (first, last) = segment.ends.phrases_over(offsets.clone())?;
        let skip = offsets.start.0.checked_sub(segment.ends.start(first)?.0).ok_or(Damaged(MISFIT))? as usize;
        let len = (offsets.end.0 - offsets.start.0) as usize;
        ensure(first <= last && (last.0 - first.0) as usize <= len, MISFIT)?;

        if let Some((_, dictionary)) = self.dictionary.as_ref().filter(|(unpacked, _)| *unpacked == number) {
            return dictionary.copy(segment, first..=last, skip, len, out);
        }
        let (mut skip, mut left) = (skip, len);
        out.reserve(len);
        for batch in (first.0..=last.0).step_by(256) {
            ensure(left > 0, MISFIT)?;
            let nodes = segment.node_map.nodes((batch..last.0.min(batch + 255) + 1).map(PhraseId))?;
            segment.lz_trie.spell(nodes, &[], &mut self.spelled)?;
            let letters = self.spelled.letters().get(skip..).ok_or(Damaged(MISFIT))?;
            let letters = &letters[..left.min(letters.len())];
            out.extend(letters.iter().map(|&letter| segment.alphabet.byte(letter)));
            (skip, left) = (0, left - letters.len());
        }
        Ok(ensure(left == 0, MISFIT)?)
    }
}
