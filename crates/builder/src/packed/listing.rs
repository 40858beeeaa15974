//! Listing the frames that hold each gram, within a budget.
//!
//! A bit is set for each frame and each value of a gram's hash. Neighbouring values then share a bucket, as many
//! as it takes for the lists to fit: the fewer the buckets, the shorter the lists, and the more a search decodes.

use std::ops::Range;

use lzindex_common::map_parts;
use lzindex_format::packed::{GramRule, ListsWriter, bucket_of};
use lzindex_succinct::{IntVec, Pages, prefetch_at};

use super::compressing::sample;

/// With fewer buckets than so many times the grams of a frame, they would rule out hardly any.
const MIN_BUCKETS_PER_GRAM: f64 = 1.3;
/// A list of a greater share of the frames is replaced by that of all, which takes no room.
const MAX_DENSITY: f64 = 0.75;
/// A frame that keeps this share of its length is compressed already. Every search decodes it, which is only a copy.
const MAX_LISTED_SHARE: f64 = 0.9;
/// A shorter one keeps its length for other reasons.
const MIN_UNLISTED_LEN: usize = 1024;
/// A gram has so many bits of information, by the frequencies of the bytes.
const GRAM_BITS: f64 = 16.0;
/// Where a frame has one in so many of all such grams, as in DNA, they get so many bits.
const CROWDED_SHARE: usize = 4;
const CROWDED_GRAM_BITS: f64 = 20.0;
/// However rare its bytes, a gram has so many.
const MIN_GRAM_LEN: u8 = 3;
/// Frequencies and crowding are taken from so many frames.
const SAMPLED_FRAMES: usize = 256;
/// The size of the lists is estimated from one in so many buckets.
const SAMPLED_BUCKETS: usize = 32;
/// The number of buckets falls by this factor until they fit.
const STEP: f64 = 0.8;
/// Finding a list takes about so many bits.
const BITS_PER_BUCKET: usize = 9;
/// The values of the hash whose bits are in one cache line.
const VALUES_PER_LINE: usize = 512;
/// Rows are fetched so many ahead.
const LOOKAHEAD: usize = 8;

/// The parts of the structure, unless no frame is worth listing. Each frame has at most `frame_len` bytes.
/// The lists may take `budget_share` of what their frames do.
pub(super) fn build(
    text: &[u8],
    frames: &[Range<usize>],
    compressed_lens: &[usize],
    frame_len: usize,
    budget_share: f64,
    threads: usize,
) -> Option<Vec<IntVec>> {
    let mut listed = Vec::new();
    let mut unlisted = Vec::new();
    let mut budget_bits = 0.0;
    for ((offsets, &compressed_len), number) in frames.iter().zip(compressed_lens).zip(0..) {
        if offsets.len() >= MIN_UNLISTED_LEN
            && compressed_len as f64 >= MAX_LISTED_SHARE * offsets.len() as f64
        {
            unlisted.push(number);
        } else {
            listed.push((number, offsets.clone()));
            budget_bits += budget_share * (8 * compressed_len) as f64;
        }
    }
    if listed.is_empty() {
        return None;
    }
    // A row takes about as much memory as its frame.
    let hash_bits = (8 * frame_len).max(VALUES_PER_LINE).ilog2();
    let sampled: Vec<_> = sample(&listed, SAMPLED_FRAMES).cloned().collect();
    let mut weights = weigh(text, &sampled, GRAM_BITS);
    let mean_grams = Matrix::fill(text, &sampled, &weights, hash_bits, threads).mean_grams();
    if CROWDED_SHARE as f64 * mean_grams > GRAM_BITS.exp2() {
        weights = weigh(text, &sampled, CROWDED_GRAM_BITS);
    }
    let matrix = Matrix::fill(text, &listed, &weights, hash_bits, threads);

    let fewest = (MIN_BUCKETS_PER_GRAM * matrix.mean_grams()) as usize + 1;
    let mut buckets = 1 << hash_bits;
    while buckets > fewest && matrix.estimated_bits(frames.len(), buckets) as f64 > budget_bits {
        buckets = fewest.max((STEP * buckets as f64) as usize);
    }
    let mut writer = matrix.write(frames.len(), buckets, buckets);
    writer.push(&unlisted);
    Some(writer.finish(&weights, hash_bits))
}

/// The weight of each byte, such that a gram has `gram_bits` of information.
fn weigh(text: &[u8], frames: &[(u32, Range<usize>)], gram_bits: f64) -> [u8; 256] {
    let mut counts = [0u32; 256];
    for (_, offsets) in frames {
        for byte in &text[offsets.clone()] {
            counts[usize::from(byte.to_ascii_lowercase())] += 1;
        }
    }
    let total: f64 = counts.iter().map(|&count| f64::from(count)).sum();
    let heaviest = (GramRule::FULL_WEIGHT - 1) / (MIN_GRAM_LEN - 1);
    std::array::from_fn(|byte| {
        let bits = (total / f64::from(counts[usize::from((byte as u8).to_ascii_lowercase())])).log2();
        ((bits / gram_bits * f64::from(GramRule::FULL_WEIGHT)).round() as u8)
            .clamp(GramRule::MIN_WEIGHT, heaviest)
    })
}

/// A row for each frame, with a bit for each value of the hash.
struct Matrix {
    words: Pages<u64>,
    hash_bits: u32,
    /// By row.
    frames: Vec<u32>,
}

impl Matrix {
    fn fill(
        text: &[u8],
        frames: &[(u32, Range<usize>)],
        weights: &[u8],
        hash_bits: u32,
        threads: usize,
    ) -> Self {
        let rule = GramRule::new(weights).expect("the weights are within their bounds");
        let row_len = (1 << hash_bits) / u64::BITS as usize;
        let mut words = Pages::<u64>::zeroed(frames.len() * row_len);
        map_parts(threads, frames.iter().zip(words.chunks_mut(row_len)), |((_, offsets), row)| {
            rule.for_each_listed(text, offsets.clone(), |hash| {
                let value = (hash >> (u32::BITS - hash_bits)) as usize;
                row[value / 64] |= 1 << (value % 64);
            });
        });
        Matrix { words, hash_bits, frames: frames.iter().map(|&(number, _)| number).collect() }
    }

    fn mean_grams(&self) -> f64 {
        self.words.iter().map(|word| u64::from(word.count_ones())).sum::<u64>() as f64
            / self.frames.len() as f64
    }

    fn estimated_bits(&self, frames: usize, buckets: usize) -> usize {
        let sampled = buckets.div_ceil(SAMPLED_BUCKETS);
        self.write(frames, buckets, sampled).bit_len() * buckets / sampled + BITS_PER_BUCKET * buckets
    }

    /// The lists of the `first` so many of the `buckets`, in a segment of so many `frames`.
    fn write(&self, frames: usize, buckets: usize, first: usize) -> ListsWriter {
        let row_len = self.words.len() / self.frames.len();
        let all: Vec<u32> = (0..frames as u32).collect();
        let values = 1 << self.hash_bits;
        let first_value_of = |bucket: usize| (bucket * values).div_ceil(buckets);
        let mut writer = ListsWriter::new(frames);
        // The buckets of about one cache line of each row are read at a time.
        let mut lists: Vec<Vec<u32>> = vec![Vec::new(); (VALUES_PER_LINE * buckets).div_ceil(values)];
        for first_bucket in (0..first).step_by(lists.len()) {
            let end_bucket = first.min(first_bucket + lists.len());
            let own = first_value_of(first_bucket)..first_value_of(end_bucket);
            for (row, &frame) in self.frames.iter().enumerate() {
                prefetch_at(&self.words, (row + LOOKAHEAD) * row_len + own.end / 64);
                for number in own.start / 64..own.end.div_ceil(64) {
                    let mut word = self.words[row * row_len + number];
                    while word != 0 {
                        let value = 64 * number + word.trailing_zeros() as usize;
                        word &= word - 1;
                        let bucket = bucket_of(
                            (value as u32) << (u32::BITS - self.hash_bits),
                            self.hash_bits,
                            buckets,
                        );
                        if let Some(list) =
                            lists[..end_bucket - first_bucket].get_mut(bucket.wrapping_sub(first_bucket))
                            && list.last() != Some(&frame)
                        {
                            list.push(frame);
                        }
                    }
                }
            }
            for list in &mut lists[..end_bucket - first_bucket] {
                writer.push(if list.len() as f64 > MAX_DENSITY * frames as f64 { &all } else { list });
                list.clear();
            }
        }
        writer
    }
}
