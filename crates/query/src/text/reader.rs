//! Reading any stretch of positions.

use std::ops::Range;

use lzindex_succinct::{Damaged, Spelled, ensure};

use super::dictionary::{Dictionary, MISFIT};
use crate::control::Control;
use crate::numbers::{Offset, PhraseId};
use crate::store::Store;
use crate::{Result, cost};

/// How much text to decode at a time when streaming: it stays in the second-level cache.
pub(crate) const READ_SIZE: usize = 128 << 10;
/// The most phrases that are spelled at once.
const PHRASES_PER_ROUND: u32 = 256;
/// The phrases around an estimate of the first one whose cache lines of Node a short read needs.
const PREFETCHED_PHRASES: [isize; 3] = [-8, 8, 24];

/// Reads text by spelling phrases from LZTrie. When it has read much of a segment, or is told that it
/// will, it unpacks that segment's [`Dictionary`] and copies phrases from there.
pub(crate) struct TextReader<'s> {
    store: &'s Store<'s>,
    control: &'s Control,
    spelled: Spelled,
    expected: Range<u64>,
    /// The segment that was last read, and the bytes that were taken from it since it was entered.
    last_segment: usize,
    bytes_read: usize,
    dictionary: Option<(usize, Dictionary)>,
}

impl<'s> TextReader<'s> {
    pub(crate) fn new(store: &'s Store<'s>, control: &'s Control) -> Self {
        TextReader {
            store,
            control,
            spelled: Spelled::default(),
            expected: 0..0,
            last_segment: 0,
            bytes_read: 0,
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
        if self.last_segment != number {
            self.last_segment = number;
            self.bytes_read = 0;
        }
        self.bytes_read += len;
        let pays = cost::unpacking_pays(&segment.lz, self.bytes_read.max(expected as usize));
        if pays && !segment.is_suspect && self.dictionary_of(number).is_none() {
            // Free the old one first: they are large.
            self.dictionary = None;
            self.dictionary = Some((number, Dictionary::unpack(&segment.lz, self.control)?));
        }
        Ok(())
    }

    fn dictionary_of(&self, segment: usize) -> Option<&Dictionary> {
        match &self.dictionary {
            Some((unpacked, dictionary)) if *unpacked == segment => Some(dictionary),
            _ => None,
        }
    }

    fn read_within(&mut self, number: usize, offsets: Range<Offset>, out: &mut Vec<u8>) -> Result<()> {
        let index = &self.store.segments[number].lz;
        // Four dependent cache misses become one.
        let estimate = index.ends.estimate(offsets.start);
        for distance in PREFETCHED_PHRASES {
            index.node_map.prefetch(estimate.saturating_add_signed(distance));
        }
        let (first, last) = index.ends.phrases_over(offsets.clone())?;
        let mut skip =
            offsets.start.0.checked_sub(index.ends.start(first)?.0).ok_or(Damaged(MISFIT))? as usize;
        let mut left = (offsets.end.0 - offsets.start.0) as usize;
        ensure(first <= last && (last.0 - first.0) as usize <= left, MISFIT)?;

        if let Some(dictionary) = self.dictionary_of(number) {
            return dictionary.copy(index, first..=last, skip, left, out);
        }
        out.reserve(left);
        for round in (first.0..=last.0).step_by(PHRASES_PER_ROUND as usize) {
            ensure(left > 0, MISFIT)?;
            let phrases = round..(last.0 + 1).min(round + PHRASES_PER_ROUND);
            let nodes = index.node_map.nodes(phrases.map(PhraseId))?;
            index.lz_trie.spell(nodes, &[], &mut self.spelled)?;
            let letters = self.spelled.letters().get(skip..).ok_or(Damaged(MISFIT))?;
            let letters = &letters[..left.min(letters.len())];
            out.extend(letters.iter().map(|&letter| index.alphabet.byte(letter)));
            left -= letters.len();
            skip = 0;
        }
        Ok(ensure(left == 0, MISFIT)?)
    }
}
