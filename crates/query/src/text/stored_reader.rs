//! Reading any stretch of the stored text.

use std::ops::Range;
use std::sync::Arc;

use lzindex_format::StoredPosition;
use lzindex_succinct::{Damaged, Spelled, ensure};

use super::dictionary::{Dictionary, MISFIT};
use crate::control::Control;
use crate::decoded::DecodedText;
use crate::numbers::{Offset, PhraseId};
use crate::segment::{LzIndex, Segment, SegmentPart};
use crate::store::Store;
use crate::{Result, cost};

/// How much text to decode at a time when streaming: it stays in the second-level cache.
pub(crate) const READ_SIZE: usize = 128 << 10;
/// The most phrases that are spelled at once.
const PHRASES_PER_ROUND: u32 = 256;
/// The phrases around an estimate of the first one whose cache lines of Node a short read needs.
const PREFETCHED_PHRASES: [isize; 3] = [-8, 8, 24];

/// The most segments whose reads are counted.
const MAX_USAGES: usize = 64;
/// Copies lead back and forth between segments, so a reader keeps so much text unpacked, or one segment.
const MAX_UNPACKED_BYTES: usize = 384 << 20;
/// A reader looks at the deadline after work that is worth spelling so many bytes.
const BYTES_BETWEEN_CHECKS: usize = 4096;
/// Each read counts as so many bytes more.
const BYTES_PER_READ: usize = (cost::SHORT_READ / cost::SPELLED_BYTE) as usize;

/// Reads text by spelling phrases from LZTrie. When it has read much of a segment, or is told that it
/// will, it unpacks that segment and copies from there.
pub(crate) struct StoredReader<'s> {
    store: &'s Store<'s>,
    control: &'s Control,
    spelled: Spelled,
    expected: Range<StoredPosition>,
    /// The segment that was read last comes first.
    usages: Vec<Usage>,
    unchecked_bytes: usize,
}

struct Usage {
    segment: usize,
    bytes_read: usize,
    reads: u64,
    unpacked: Option<Unpacked>,
}

enum Unpacked {
    Dictionary(Dictionary),
    /// All its indexed text.
    Text(DecodedText),
}

impl<'s> StoredReader<'s> {
    pub(crate) fn new(store: &'s Store<'s>, control: &'s Control) -> Self {
        StoredReader {
            store,
            control,
            spelled: Spelled::default(),
            expected: Range::default(),
            usages: Vec::new(),
            unchecked_bytes: BYTES_BETWEEN_CHECKS,
        }
    }

    /// Announces that all of `stored` will be read.
    pub(crate) fn expect(&mut self, stored: Range<StoredPosition>) {
        self.expected = stored;
    }

    /// Appends the text at `stored`. A separator reads as a zero byte.
    pub(crate) fn read(&mut self, mut stored: Range<StoredPosition>, out: &mut Vec<u8>) -> Result<()> {
        while !stored.is_empty() {
            if self.unchecked_bytes >= BYTES_BETWEEN_CHECKS {
                self.control.check()?;
                self.unchecked_bytes = 0;
            }
            let number = self.store.segment_at(stored.start);
            let segment =
                self.store.segments.get(number).ok_or(Damaged("a read starts past the end of the text"))?;
            let wanted = ((stored.end.min(segment.stored.end) - stored.start) as usize).min(READ_SIZE);
            let before = out.len();
            match segment.part_at(stored.start)? {
                SegmentPart::Plain { stretches, range, .. } => {
                    out.extend_from_slice(stretches.read(range.start..range.end.min(range.start + wanted))?);
                }
                SegmentPart::Indexed { offsets, .. } => {
                    let end = offsets.end.min(Offset(offsets.start.0 + wanted as u32));
                    self.read_indexed(number, offsets.start..end, out)?;
                }
            }
            stored.start += (out.len() - before) as u64;
            self.unchecked_bytes += BYTES_PER_READ + (out.len() - before);
        }
        Ok(())
    }

    /// Appends the text at `offsets` of a segment's LZ-index.
    pub(crate) fn read_indexed(
        &mut self,
        number: usize,
        offsets: Range<Offset>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let segment = &self.store.segments[number];
        ensure(offsets.start <= offsets.end && offsets.end.0 as usize <= segment.lz.text_len(), MISFIT)?;
        if offsets.is_empty() {
            return Ok(());
        }
        self.turn_to(number);
        if self.usages[0].unpacked.is_none() {
            self.usages[0].bytes_read += BYTES_PER_READ + (offsets.end.0 - offsets.start.0) as usize;
            self.unpack_if_worthwhile(segment)?;
        } else if self.store.has_copies && matches!(self.usages[0].unpacked, Some(Unpacked::Dictionary(_))) {
            // Many short copies make many short reads.
            self.usages[0].reads += 1;
            if cost::reads_outweigh_decoding(segment, self.usages[0].reads) {
                self.decode(segment)?;
            }
        }
        match &self.usages[0].unpacked {
            Some(Unpacked::Text(text)) => {
                out.extend_from_slice(&text[offsets.start.0 as usize..offsets.end.0 as usize])
            }
            Some(Unpacked::Dictionary(dictionary)) => copy(&segment.lz, dictionary, offsets, out)?,
            None => spell(&segment.lz, offsets, &mut self.spelled, out)?,
        }
        Ok(())
    }

    /// Makes the usage of `segment` the first.
    fn turn_to(&mut self, segment: usize) {
        if let Some(known) = self.usages.iter().position(|usage| usage.segment == segment) {
            self.usages[..=known].rotate_right(1);
            return;
        }
        let mut unpacked = None;
        if let Some(decoded) = &self.control.decoded
            && self.store.segments[segment].weight > 0
        {
            unpacked = decoded.get(segment).map(Unpacked::Text);
        }
        self.usages.truncate(MAX_USAGES - 1);
        self.usages.insert(0, Usage { segment, bytes_read: 0, reads: 0, unpacked });
        if self.usages[0].unpacked.is_some() {
            self.make_room();
        }
    }

    /// Unpacks `segment`, whose usage is the first.
    fn unpack_if_worthwhile(&mut self, segment: &Segment) -> Result<()> {
        let expected_end = self.expected.end.min(segment.stored.end);
        let expected = expected_end.0.saturating_sub(self.expected.start.max(segment.stored.start).0);
        if segment.is_suspect
            || !cost::unpacking_pays(&segment.lz, self.usages[0].bytes_read.max(expected as usize))
        {
            return Ok(());
        }
        self.make_room();
        if cost::decoding_pays(segment) {
            return self.decode(segment);
        }
        self.usages[0].unpacked = Some(Unpacked::Dictionary(Dictionary::unpack(&segment.lz, self.control)?));
        Ok(())
    }

    /// Gets all the indexed text of `segment`, whose usage is the first.
    fn decode(&mut self, segment: &Segment) -> Result<()> {
        let usage = &mut self.usages[0];
        let unpacked = usage.unpacked.take();
        let decode = || match unpacked {
            Some(Unpacked::Dictionary(dictionary)) => decode_whole(&segment.lz, &dictionary, self.control),
            _ => decode_whole(&segment.lz, &Dictionary::unpack(&segment.lz, self.control)?, self.control),
        };
        usage.unpacked = Some(Unpacked::Text(match &self.control.decoded {
            Some(decoded) => decoded.get_or_decode(usage.segment, decode)?,
            None => Arc::new(decode()?),
        }));
        Ok(())
    }

    /// Frees what was unpacked longest ago, until the first usage's segment fits too.
    fn make_room(&mut self) {
        let limit = if self.store.has_copies { MAX_UNPACKED_BYTES } else { 0 };
        let mut bytes = self.store.segments[self.usages[0].segment].lz.text_len();
        for usage in self.usages[1..].iter_mut().filter(|usage| usage.unpacked.is_some()) {
            bytes += self.store.segments[usage.segment].lz.text_len();
            if bytes > limit {
                usage.unpacked = None;
                usage.bytes_read = 0;
                usage.reads = 0;
            }
        }
    }
}

/// The phrases that some text lies in.
struct Phrases {
    first: PhraseId,
    last: PhraseId,
    /// The letters of the first that come before the text.
    skip: usize,
    len: usize,
}

fn phrases_over(index: &LzIndex, offsets: Range<Offset>) -> Result<Phrases> {
    // Four dependent cache misses become one.
    let estimate = index.ends.estimate(offsets.start);
    for distance in PREFETCHED_PHRASES {
        index.node_map.prefetch(estimate.saturating_add_signed(distance));
    }
    let (first, last) = index.ends.phrases_over(offsets.clone())?;
    let skip = offsets.start.0.checked_sub(index.ends.start(first)?.0).ok_or(Damaged(MISFIT))? as usize;
    let len = (offsets.end.0 - offsets.start.0) as usize;
    ensure(first <= last && (last.0 - first.0) as usize <= len, MISFIT)?;
    Ok(Phrases { first, last, skip, len })
}

fn spell(index: &LzIndex, offsets: Range<Offset>, spelled: &mut Spelled, out: &mut Vec<u8>) -> Result<()> {
    let Phrases { first, last, mut skip, len: mut left } = phrases_over(index, offsets)?;
    out.reserve(left);
    for round in (first.0..=last.0).step_by(PHRASES_PER_ROUND as usize) {
        ensure(left > 0, MISFIT)?;
        let phrases = round..(last.0 + 1).min(round + PHRASES_PER_ROUND);
        let nodes = index.node_map.nodes(phrases.map(PhraseId))?;
        index.lz_trie.spell(nodes, &[], spelled)?;
        let letters = spelled.letters().get(skip..).ok_or(Damaged(MISFIT))?;
        let letters = &letters[..left.min(letters.len())];
        out.extend(letters.iter().map(|&letter| index.alphabet.byte(letter)));
        left -= letters.len();
        skip = 0;
    }
    Ok(ensure(left == 0, MISFIT)?)
}

fn copy(index: &LzIndex, dictionary: &Dictionary, offsets: Range<Offset>, out: &mut Vec<u8>) -> Result<()> {
    let Phrases { first, last, skip, len } = phrases_over(index, offsets)?;
    dictionary.copy(index, first..=last, skip, len, out)
}

fn decode_whole(index: &LzIndex, dictionary: &Dictionary, control: &Control) -> Result<Vec<u8>> {
    let mut text = Vec::with_capacity(index.text_len() + READ_SIZE);
    for start in (0..index.text_len()).step_by(READ_SIZE) {
        control.check()?;
        let end = index.text_len().min(start + READ_SIZE);
        copy(index, dictionary, Offset(start as u32)..Offset(end as u32), &mut text)?;
    }
    Ok(text)
}
