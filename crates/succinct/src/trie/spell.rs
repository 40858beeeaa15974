//! Reading the letters between the root and a node.

use super::{BlockStart, Trie};
use crate::cpu::{Cpu, dispatch};
use crate::ints::low_mask;
use crate::parens::{WINDOW, ancestor_opens};
use crate::{BATCH, Result, ensure};

/// The strings of some nodes, end to end. Reusing one spares its allocations.
#[derive(Default)]
pub struct Spelled {
    letters: Vec<u16>,
    ends: Vec<usize>,
}

/// A walk up the crown.
#[derive(Clone, Copy, Default)]
struct Climb {
    crown_node: u64,
    /// The first so many nodes are ancestors of the block's first node only.
    unwanted: u32,
    /// The letters that the others fill.
    start: u32,
    end: u32,
}

impl Spelled {
    /// All the strings, one after another.
    pub fn letters(&self) -> &[u16] {
        &self.letters
    }

    /// The string of the node that was given at `index`.
    pub fn string(&self, index: usize) -> &[u16] {
        &self.letters[index.checked_sub(1).map_or(0, |previous| self.ends[previous])..self.ends[index]]
    }
}

impl Trie<'_> {
    /// Replaces `out` by the strings of up to 32,768 `nodes`. Each costs about five cache misses, all
    /// overlapped. If `tails` has a length for a node, only so many letters from its end are spelled,
    /// and none if it is shorter.
    pub fn spell(&self, nodes: &[u32], tails: &[usize], out: &mut Spelled) -> Result<()> {
        const STEP: usize = BATCH / 4;
        assert!(nodes.len() <= 1 << 15, "the letters must be countable in 32 bits");
        let Spelled { letters, ends } = out;
        letters.clear();
        ends.clear();
        ends.reserve(nodes.len());
        letters.reserve(nodes.len() * 24 + 32);
        dispatch(
            #[inline(always)]
            |cpu| {
                let mut climbs = [Climb::default(); STEP];
                for nodes in nodes.chunks(STEP) {
                    for &node in nodes {
                        self.prefetch_place(node as usize);
                        self.letters.prefetch(node as usize);
                        self.letters.prefetch((node as usize).wrapping_sub(48));
                    }
                    let mut climbing = 0;
                    for &node in nodes {
                        let (block, open, depth) = self.place(cpu, node as usize)?;
                        self.crown_up.prefetch(block.anchor);
                        let (start, skipped) = (
                            letters.len(),
                            tails.get(ends.len()).map_or(0, |&len| depth.wrapping_sub(len).min(depth)),
                        );
                        // A fixed length is two stores, and most strings then need only be cut.
                        letters.extend([0; 32]);
                        letters.resize(start + depth - skipped, 0);
                        ends.push(letters.len());
                        let left = self.spell_nearby(cpu, block, open, skipped, &mut letters[start..])?;
                        climbs[climbing] = Climb {
                            crown_node: block.anchor as u64,
                            unwanted: block.anchor_depth.saturating_sub(skipped + left) as u32,
                            start: start as u32,
                            end: (start + left) as u32,
                        };
                        climbing += usize::from(left > 0);
                    }
                    self.climb(&climbs[..climbing], letters)?;
                }
                Ok(())
            },
        )
    }

    /// Fills `string`, which leaves out the first `skipped` letters, from its end. Scans back from `open`
    /// until the ancestors that remain are those of the block's anchor. Returns how many letters that leaves.
    #[inline(always)]
    fn spell_nearby(
        &self,
        cpu: Cpu,
        block: BlockStart,
        open: usize,
        skipped: usize,
        string: &mut [u16],
    ) -> Result<usize> {
        let (mut left, mut top, mut pending, letters) = (string.len(), open + 1, 0, self.letters);
        while left > 0 && (top > block.open || skipped + left > block.anchor_depth) {
            ensure(top > 0, "a trie's parentheses are unbalanced")?;
            let from = top.saturating_sub(WINDOW);
            // At the very start, the window is filled up with closes from below.
            let shift = WINDOW - (top - from);
            let mut opens = ancestor_opens(cpu, self.parens.bits_from(from)? << shift, &mut pending) >> shift;
            while opens != 0 && left > 0 {
                let bit = opens.ilog2() as usize;
                string[left - 1] = letters.peek((from + skipped + bit + left) / 2)? as u16;
                (left, opens) = (left - 1, opens ^ 1 << bit);
            }
            top = from;
        }
        Ok(left)
    }

    #[inline(always)]
    fn climb(&self, climbs: &[Climb], letters: &mut [u16]) -> Result<()> {
        let (crown_up, letter_bits, letter_mask) =
            (self.crown_up, self.letters.width(), low_mask(self.letters.width()));
        // The loops' lengths do not wait for the reads, so the processor overlaps several climbs.
        for &Climb { mut crown_node, unwanted, start, end } in climbs {
            for _ in 0..unwanted {
                crown_node = crown_up.peek(crown_node as usize)? >> letter_bits;
            }
            for letter in letters[start as usize..end as usize].iter_mut().rev() {
                let up = crown_up.peek(crown_node as usize)?;
                (*letter, crown_node) = ((up & letter_mask) as u16, up >> letter_bits);
            }
        }
        Ok(())
    }
}
