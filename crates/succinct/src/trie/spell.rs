//! Reading the letters between the root and a node.

use super::{BlockStart, Trie};
use crate::batch::advance_together;
use crate::cpu::dispatch;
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
#[derive(Clone, Copy)]
struct Climb {
    crown_node: u32,
    /// The place after that of the node's letter.
    place: u32,
    /// Letters from this place on belong to ancestors of the block's first node only.
    wanted_end: u32,
    string_start: u32,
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
                let mut climbs = [Climb { crown_node: 0, place: 0, wanted_end: 0, string_start: 0 }; STEP];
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
                        let left = self.spell_nearby(block, open, skipped, &mut letters[start..])?;
                        let (crown_node, place) =
                            (block.anchor as u32, (start + block.anchor_depth).wrapping_sub(skipped) as u32);
                        climbs[climbing] = Climb {
                            crown_node,
                            place,
                            wanted_end: (start + left) as u32,
                            string_start: start as u32,
                        };
                        climbing += usize::from(left > 0);
                    }
                    self.climb(&mut climbs[..climbing], letters)?;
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
            let mut opens = ancestor_opens(self.parens.bits_from(from)? << shift, &mut pending) >> shift;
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
    fn climb(&self, climbs: &mut [Climb], letters: &mut [u16]) -> Result<()> {
        let (crown_up, letter_bits, letter_mask) =
            (self.crown_up, self.letters.width(), low_mask(self.letters.width()));
        advance_together(
            climbs,
            #[inline(always)]
            |climb| {
                let up = crown_up.peek(climb.crown_node as usize)?;
                // An unwanted letter lands where a wanted one will overwrite it.
                letters[climb.place.min(climb.wanted_end) as usize - 1] = (up & letter_mask) as u16;
                (climb.crown_node, climb.place) = ((up >> letter_bits) as u32, climb.place - 1);
                crown_up.prefetch(climb.crown_node as usize);
                Ok(climb.place > climb.string_start)
            },
        )
    }
}
