//! From a permutation to the stored parts.

use super::level::{
    ARITY, DIGIT_BITS, DIGITS_PER_LINE, GROUPS_PER_LINE, LINES_PER_RUN, Planes, WORDS_PER_LINE, encode_line,
    lines_per_level,
};
use super::view::{WaveletRange, depth_for};
use crate::int_vec::IntVec;
use crate::ints::low_mask;
use crate::pages::Pages;

impl WaveletRange<'_> {
    /// The parts for the permutation `ys`, with its low `leaf_bits` bits (at most 24) left to the leaves.
    pub fn build(mut ys: Pages<u32>, leaf_bits: u32) -> [IntVec; 3] {
        let depth = depth_for(ys.len(), leaf_bits);
        let mut levels = LevelWriter::new(ys.len(), depth);
        let mut below = Pages::zeroed(ys.len());
        for levels_below in (0..depth).rev() {
            let shift = leaf_bits + DIGIT_BITS * levels_below;
            levels.push(&ys, shift);
            partition(&ys, shift, &mut below);
            std::mem::swap(&mut ys, &mut below);
        }
        let [lines, run_counts] = levels.finish();
        let leaves = IntVec::pack_long(leaf_bits, ys.iter().map(|&y| u64::from(y) & low_mask(leaf_bits)));
        [lines, run_counts, leaves]
    }
}

/// Deals the `ys` of each node out to its children, by the digit at `shift`, and keeps their order.
fn partition(ys: &[u32], shift: u32, below: &mut [u32]) {
    let span = 1 << shift;
    for (node, children) in ys.chunks(ARITY * span).zip(below.chunks_mut(ARITY * span)) {
        let mut next: [usize; ARITY] = std::array::from_fn(|digit| digit * span);
        for &y in node {
            let digit = (y >> shift) as usize % ARITY;
            children[next[digit]] = y;
            next[digit] += 1;
        }
    }
}

/// Writes levels one after another.
struct LevelWriter {
    words: Vec<u64>,
    run_counts: Vec<u64>,
}

impl LevelWriter {
    fn new(digits: usize, levels: u32) -> Self {
        let words = WORDS_PER_LINE * lines_per_level(digits) * levels as usize;
        LevelWriter { words: Vec::with_capacity(words), run_counts: Vec::new() }
    }

    /// Adds the level whose digits are bits `shift` and `shift + 1` of `ys`.
    fn push(&mut self, ys: &[u32], shift: u32) {
        let mut counts = [0; ARITY];
        let mut counts_at_run = counts;
        for line in 0..lines_per_level(ys.len()) {
            if line % LINES_PER_RUN == 0 {
                counts_at_run = counts;
                self.run_counts.extend(counts);
            }
            let counts_in_run = std::array::from_fn(|digit| (counts[digit] - counts_at_run[digit]) as u16);

            let start = line * DIGITS_PER_LINE;
            let end = ys.len().min(start + DIGITS_PER_LINE);
            let mut groups = [Planes::default(); GROUPS_PER_LINE];
            for (planes, ys) in groups.iter_mut().zip(ys[start..end].chunks(64)) {
                *planes = Planes { low: bit_plane(ys, shift), high: bit_plane(ys, shift + 1) };
                for (digit, count) in counts.iter_mut().enumerate() {
                    let occurrences = planes.equal_to(digit as u32) & low_mask(ys.len() as u32);
                    *count += u64::from(occurrences.count_ones());
                }
            }
            self.words.extend(encode_line(counts_in_run, groups));
        }
    }

    fn finish(self) -> [IntVec; 2] {
        let len = self.words.len();
        [IntVec::from_words(self.words, len, u64::BITS), IntVec::pack(u32::BITS, self.run_counts.into_iter())]
    }
}

/// Bit number `bit` of each of up to 64 `ys`, the first lowest.
fn bit_plane(ys: &[u32], bit: u32) -> u64 {
    let mut plane = 0;
    for &y in ys.iter().rev() {
        plane = (plane << 1) | u64::from((y >> bit) & 1);
    }
    plane
}
