use super::level::LevelWriter;
use super::{WaveletRange, depth_for};
use crate::ints::low_mask;
use crate::{IntVec, Pages};

impl WaveletRange<'_> {
    /// The parts for the permutation `ys`, with its low `leaf_bits` bits (at most 24) left to the leaves.
    pub fn build(mut ys: Pages<u32>, leaf_bits: u32) -> [IntVec; 3] {
        let depth = depth_for(ys.len(), leaf_bits);
        let mut levels = LevelWriter::new(ys.len(), depth);
        let mut partitioned = Pages::zeroed(ys.len());
        for shift in (0..depth).rev().map(|below| leaf_bits + 2 * below) {
            levels.push(&ys, shift);
            for (node, children) in ys.chunks(4 << shift).zip(partitioned.chunks_mut(4 << shift)) {
                let mut next = [0, 1, 2, 3].map(|digit: usize| digit << shift);
                for &y in node {
                    let next = &mut next[(y >> shift) as usize % 4];
                    children[*next] = y;
                    *next += 1;
                }
            }
            std::mem::swap(&mut ys, &mut partitioned);
        }
        let [lines, run_counts] = levels.finish();
        [lines, run_counts, IntVec::pack(leaf_bits, ys.iter().map(|&y| u64::from(y) & low_mask(leaf_bits)))]
    }
}
