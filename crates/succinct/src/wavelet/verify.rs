//! Checking the wavelet tree, by decoding its points and building it again.

use super::level::ARITY;
use super::view::WaveletRange;
use crate::cpu::dispatch;
use crate::error::{Result, ensure};
use crate::int_vec::ensure_rebuilt;
use crate::pages::Pages;

const INCONSISTENT: &str = "Range is inconsistent";

impl WaveletRange<'_> {
    /// The `y` of every `x`, after checking that it is a permutation and that every part agrees with it.
    pub fn verified(&self) -> Result<Pages<u32>> {
        let mut ys = self.decode_leaves()?;
        let mut scratch = Pages::zeroed(self.points());
        for level in (0..self.depth).rev() {
            self.decode_level(level, &ys, &mut scratch)?;
            std::mem::swap(&mut ys, &mut scratch);
        }
        scratch.copy_from_slice(&ys);
        let rebuilt = Self::build(scratch, self.leaves.width());
        let [lines, run_counts] = self.levels.parts();
        ensure_rebuilt([lines, run_counts, self.leaves], rebuilt, INCONSISTENT)?;
        Ok(ys)
    }

    /// The `y` at each position of the leaves, after checking that each occurs once.
    fn decode_leaves(&self) -> Result<Pages<u32>> {
        let leaf_bits = self.leaves.width();
        let mut ys = Pages::zeroed(self.points());
        let mut seen = vec![false; self.points()];
        for (position, slot) in ys.iter_mut().enumerate() {
            let first_y = (position >> leaf_bits) << leaf_bits;
            let y = first_y | self.leaves.index(position)?;
            ensure(seen.get(y) == Some(&false), INCONSISTENT)?;
            seen[y] = true;
            *slot = y as u32;
        }
        Ok(ys)
    }

    /// Fills in the `ys` of a level from those `below` it. A node's digits say how to merge its children.
    fn decode_level(&self, number: u32, below: &[u32], ys: &mut [u32]) -> Result<()> {
        let level = self.levels.level(number);
        let span = self.child_span(number) as usize;
        dispatch(
            #[inline(always)]
            |cpu| {
                let mut position = 0;
                for (node, children) in ys.chunks_mut(ARITY * span).zip(below.chunks(ARITY * span)) {
                    let mut next: [usize; ARITY] = std::array::from_fn(|digit| digit * span);
                    for y in node {
                        let (digit, _) = level.digit_and_rank(cpu, position)?;
                        let digit = digit as usize;
                        let child_end = children.len().min((digit + 1) * span);
                        ensure(next[digit] < child_end, INCONSISTENT)?;
                        *y = children[next[digit]];
                        next[digit] += 1;
                        position += 1;
                    }
                }
                Ok(())
            },
        )
    }
}
