use super::level::LevelWriter;
use super::{WaveletRange, depth_for};
use crate::cpu::dispatch;
use crate::int_vec::ensure_rebuilt;
use crate::ints::low_mask;
use crate::{IntVec, Pages, Result, ensure};

impl WaveletRange<'_> {
    /// The `y` of every `x`, after checking that it is a permutation and that every part agrees with it.
    pub fn verified(&self) -> Result<Pages<u32>> {
        const INCONSISTENT: &str = "Range is inconsistent";
        let (points, leaf_bits) = (self.points(), self.leaves.width());
        // From the leaves up, each level's values are a merge of those of the level below.
        let (mut ys, mut below) = (Pages::<u32>::zeroed(points), Pages::<u32>::zeroed(points));
        let mut seen = vec![false; points];
        for (place, y) in ys.iter_mut().enumerate() {
            *y = (place >> leaf_bits << leaf_bits | self.leaves.index(place)?) as u32;
            ensure(
                seen.get_mut(*y as usize).is_some_and(|seen| !std::mem::replace(seen, true)),
                INCONSISTENT,
            )?;
        }
        for number in (0..self.depth).rev() {
            std::mem::swap(&mut ys, &mut below);
            let (level, span) = (self.levels.level(number), 1 << (leaf_bits + 2 * (self.depth - number - 1)));
            dispatch(
                #[inline(always)]
                |cpu| {
                    for ((node, children), first) in
                        ys.chunks_mut(4 * span).zip(below.chunks(4 * span)).zip((0..).step_by(4 * span))
                    {
                        let mut next = [0, span, 2 * span, 3 * span];
                        for (y, place) in node.iter_mut().zip(first..) {
                            let digit = level.digit_and_rank(cpu, place)?.0 as usize;
                            ensure(next[digit] < children.len().min((digit + 1) * span), INCONSISTENT)?;
                            *y = children[next[digit]];
                            next[digit] += 1;
                        }
                    }
                    Ok(())
                },
            )?;
        }
        below.copy_from_slice(&ys);
        let [lines, run_counts] = self.levels.parts();
        ensure_rebuilt([lines, run_counts, self.leaves], Self::build(below, leaf_bits), INCONSISTENT)?;
        Ok(ys)
    }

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
