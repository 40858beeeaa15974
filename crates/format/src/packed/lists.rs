//! For each *bucket* of grams, the frames that may hold one of them.
//!
//! A list is stored by binary interpolative coding (Moffat and Stuiver 2000), which gains from the way that a word
//! gathers in neighbouring frames, or as a bit for each frame if that is no longer.

use std::ops::Range;

use lzindex_succinct::{EliasFano, IntVec, Ints, Result, ensure};

use super::frame_set::FrameSet;
use super::grams::GramRule;
use crate::{Block, Structure};

const UNREADABLE: &str = "a list of frames is unreadable";

/// The bucket of a gram's `hash`, of which the top `hash_bits` count. Neighbouring values of those share one.
#[inline]
pub fn bucket_of(hash: u32, hash_bits: u32, buckets: usize) -> usize {
    ((hash as usize >> (u32::BITS - hash_bits)) * buckets) >> hash_bits
}

/// Collects a segment's lists: one for each bucket, and then that of the frames whose grams are not listed.
pub struct ListsWriter {
    frames: u32,
    words: Vec<u64>,
    bit_len: usize,
    starts: Vec<u32>,
}

impl ListsWriter {
    /// For a segment of so many `frames`.
    pub fn new(frames: usize) -> Self {
        ListsWriter { frames: frames as u32, words: Vec::new(), bit_len: 0, starts: vec![0] }
    }

    /// The bits of the lists so far.
    pub fn bit_len(&self) -> usize {
        self.bit_len
    }

    /// Adds the next list, which is in order.
    pub fn push(&mut self, list: &[u32]) {
        let start = self.bit_len;
        if let Some(width) = list.len().checked_ilog2() {
            // Elias's gamma code.
            self.put(1 << width, width + 1);
            self.put(list.len() as u32 - (1 << width), width);
            self.put_between(list, 0..self.frames);
        }
        if self.bit_len - start >= self.frames as usize {
            self.words.truncate(start / 64 + 1);
            self.words[start / 64] &= (1 << (start % 64)) - 1;
            self.bit_len = start + self.frames as usize;
            self.words.resize(self.bit_len / 64 + 1, 0);
            for bit in list.iter().map(|&frame| start + frame as usize) {
                self.words[bit / 64] |= 1 << (bit % 64);
            }
        }
        self.starts.push(self.bit_len as u32);
    }

    /// The middle one, then those before it, then those after it.
    fn put_between(&mut self, list: &[u32], bounds: Range<u32>) {
        if list.is_empty() || list.len() == bounds.len() {
            return;
        }
        let middle = list.len() / 2;
        let value = list[middle] - bounds.start - middle as u32;
        let (width, short_codes) = minimal_code((bounds.len() - list.len() + 1) as u32);
        if value < short_codes {
            self.put(value, width);
        } else {
            let code = value + short_codes;
            self.put(code >> 1 | (code & 1) << width, width + 1);
        }
        self.put_between(&list[..middle], bounds.start..list[middle]);
        self.put_between(&list[middle + 1..], list[middle] + 1..bounds.end);
    }

    #[inline]
    fn put(&mut self, value: u32, width: u32) {
        let word = self.bit_len / 64;
        if self.words.len() < word + 2 {
            self.words.resize(word + 2, 0);
        }
        let shifted = u128::from(value) << (self.bit_len % 64);
        self.words[word] |= shifted as u64;
        self.words[word + 1] |= (shifted >> 64) as u64;
        self.bit_len += width as usize;
    }

    /// The parts of the structure, with the `weights` and the `hash_bits` by which grams were put into buckets.
    pub fn finish(self, weights: &[u8], hash_bits: u32) -> Vec<IntVec> {
        let bytes: Vec<u8> =
            self.words.iter().flat_map(|word| word.to_le_bytes()).take(self.bit_len.div_ceil(8)).collect();
        let mut parts = vec![
            IntVec::pack(8, [hash_bits.into()].into_iter()),
            IntVec::from_bytes(weights),
            IntVec::from_bytes(&bytes),
        ];
        parts.extend(EliasFano::build(&self.starts));
        parts
    }
}

/// For so many `values`: the width of the shorter codes, and how many get those. The others have a bit more.
#[inline]
fn minimal_code(values: u32) -> (u32, u32) {
    let width = values.ilog2();
    (width, (2 << width) - values)
}

/// The lists of one segment, read in place.
#[derive(Clone, Copy)]
pub struct GramLists<'a> {
    frames: usize,
    hash_bits: Ints<'a>,
    weights: Ints<'a>,
    bytes: Ints<'a>,
    /// By list, and once more: its first bit.
    starts: EliasFano<'a>,
}

impl<'a> GramLists<'a> {
    /// Views the lists of a segment's `block`, which has so many `frames`, if it has any.
    pub fn new(block: &Block<'a>, frames: usize) -> Result<Option<Self>> {
        if !block.has(Structure::Grams) {
            return Ok(None);
        }
        let [hash_bits, weights, bytes, starts @ ..] = block.parts::<7>(Structure::Grams)?;
        bytes.ensure_bytes()?;
        let starts = EliasFano::new(starts)?;
        ensure((3..=u32::MAX as usize).contains(&starts.len()), "the lists of frames have the wrong shape")?;
        Ok(Some(GramLists { frames, hash_bits, weights, bytes, starts }))
    }

    /// The rule for the segment's grams.
    pub fn rule(&self) -> Result<GramRule<'a>> {
        GramRule::new(self.weights.as_bytes()?)
    }

    /// The number of buckets. The list with this number has the frames whose grams are not listed.
    pub fn buckets(&self) -> usize {
        self.starts.len() - 2
    }

    /// How many bits of a hash choose its bucket.
    pub fn hash_bits(&self) -> Result<u32> {
        let bits = self.hash_bits.get(0)?;
        ensure((1..u32::BITS.into()).contains(&bits), "the width of the grams' hashes is impossible")?;
        Ok(bits as u32)
    }

    /// Checks where the lists start against itself.
    pub fn verify_starts(&self) -> Result<()> {
        self.starts.verified().map(drop)
    }

    /// Calls `visit` with each frame of a list, in no particular order.
    #[inline]
    pub fn for_each_frame(&self, list: usize, mut visit: impl FnMut(usize)) -> Result<()> {
        let bits = self.starts.get(list)? as usize..self.starts.get(list + 1)? as usize;
        ensure(bits.start <= bits.end && bits.len() <= self.frames, UNREADABLE)?;
        let bytes = self.bytes.read(bits.start / 8..bits.end.div_ceil(8))?;
        let mut reader = BitReader { bytes, position: bits.start % 8 };
        if bits.len() == self.frames {
            for frame in 0..self.frames {
                if reader.take(1) == 1 {
                    visit(frame);
                }
            }
        } else if !bits.is_empty() {
            let width = reader.peek().trailing_zeros();
            ensure(width <= self.frames.ilog2(), UNREADABLE)?;
            reader.position += width as usize + 1;
            let count = (1 << width) + reader.take(width);
            ensure(count as usize <= self.frames, UNREADABLE)?;
            reader.take_between(count, 0..self.frames as u32, &mut visit);
            ensure(reader.position == bits.start % 8 + bits.len(), UNREADABLE)?;
        }
        Ok(())
    }

    /// The frames of a list.
    pub fn get(&self, list: usize) -> Result<FrameSet> {
        let mut frames = FrameSet::empty(self.frames);
        self.for_each_frame(list, |frame| frames.insert(frame))?;
        Ok(frames)
    }
}

/// Past the end it reads zeros.
struct BitReader<'b> {
    bytes: &'b [u8],
    position: usize,
}

impl BitReader<'_> {
    #[inline]
    fn peek(&self) -> u32 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = rest
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|at| *rest.get(at).unwrap_or(&0)));
        (u64::from_le_bytes(word) >> (self.position % 8)) as u32
    }

    #[inline]
    fn take(&mut self, width: u32) -> u32 {
        let value = self.peek() & ((1 << width) - 1);
        self.position += width as usize;
        value
    }

    /// Whatever the bits are, this gives `count` distinct frames within `bounds`.
    fn take_between(&mut self, count: u32, bounds: Range<u32>, visit: &mut impl FnMut(usize)) {
        if count == 0 {
            return;
        } else if count as usize == bounds.len() {
            return bounds.for_each(|frame| visit(frame as usize));
        }
        let (width, short_codes) = minimal_code(bounds.len() as u32 - count + 1);
        let mut value = self.take(width);
        if value >= short_codes {
            value = (value << 1 | self.take(1)) - short_codes;
        }
        let middle = bounds.start + count / 2 + value;
        visit(middle as usize);
        self.take_between(count / 2, bounds.start..middle, visit);
        self.take_between(count - count / 2 - 1, middle + 1..bounds.end, visit);
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;
    use crate::BlockWriter;

    #[test]
    fn lists_of_any_density_come_back() {
        let mut rng = SmallRng::seed_from_u64(2);
        for frames in (1..70).chain([500]) {
            let lists: Vec<Vec<u32>> = [0.0, 0.02, 0.5, 0.2, 0.97, 1.0, 0.5]
                .map(|density| (0..frames as u32).filter(|_| rng.random_bool(density)).collect())
                .into();
            let mut writer = ListsWriter::new(frames);
            lists.iter().for_each(|list| writer.push(list));
            let mut block = BlockWriter::default();
            block.push(Structure::Grams, writer.finish(&[9; 256], 8));
            let mut bytes = Vec::new();
            block.write_to(&mut bytes).unwrap();

            let stored = GramLists::new(&Block::open_unchecked(&bytes, 0).unwrap(), frames).unwrap().unwrap();
            for (number, list) in lists.iter().enumerate() {
                assert!(stored.get(number).unwrap().iter().eq(list.iter().map(|&frame| frame as usize)));
            }
        }
    }
}
