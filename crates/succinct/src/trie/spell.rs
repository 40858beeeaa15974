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
    climbs: Vec<Climb>,
}

/// A walk up the crown.
#[derive(Clone, Copy)]
struct Climb {
    crown_node: u32,
    depth: u16,
    /// Nodes deeper than this are ancestors of the block's first node only.
    wanted_depth: u16,
    string_start: usize,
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
    /// Replaces `out` by the strings of `nodes`. Each costs about five cache misses, all overlapped.
    pub fn spell(&self, nodes: &[u32], out: &mut Spelled) -> Result<()> {
        let Spelled { letters, ends, climbs } = out;
        letters.clear();
        ends.clear();
        ends.reserve(nodes.len());
        letters.reserve(nodes.len() * 24);
        climbs.reserve(nodes.len().min(BATCH / 4));
        dispatch(
            #[inline(always)]
            |cpu| {
                for nodes in nodes.chunks(BATCH / 4) {
                    for &node in nodes {
                        self.prefetch_place(node as usize);
                        self.letters.prefetch(node as usize);
                        self.letters.prefetch((node as usize).saturating_sub(48));
                    }
                    climbs.clear();
                    for &node in nodes {
                        let (block, open, depth) = self.place(cpu, node as usize)?;
                        self.crown_up.prefetch(block.anchor);
                        let string_start = letters.len();
                        letters.resize(string_start + depth, 0);
                        ends.push(letters.len());
                        let left = self.spell_nearby(block, open, &mut letters[string_start..])?;
                        if left > 0 {
                            let (crown_node, depth) = (block.anchor as u32, block.anchor_depth as u16);
                            climbs.push(Climb { crown_node, depth, wanted_depth: left as u16, string_start });
                        }
                    }
                    advance_together(
                        climbs,
                        #[inline(always)]
                        |climb| {
                            let up = self.crown_up.get(climb.crown_node as usize)?;
                            // An unwanted letter lands where a wanted one will overwrite it.
                            let place =
                                climb.string_start + usize::from(climb.depth.min(climb.wanted_depth)) - 1;
                            letters[place] = (up & low_mask(self.letters.width())) as u16;
                            (climb.crown_node, climb.depth) =
                                ((up >> self.letters.width()) as u32, climb.depth - 1);
                            self.crown_up.prefetch(climb.crown_node as usize);
                            Ok(climb.depth > 0)
                        },
                    )?;
                }
                Ok(())
            },
        )
    }

    /// Fills `string` from its end by scanning back from `open`, until the ancestors that remain are
    /// those of the block's anchor. Returns how many letters that leaves.
    #[inline(always)]
    fn spell_nearby(&self, block: BlockStart, open: usize, string: &mut [u16]) -> Result<usize> {
        let (mut depth, mut top, mut pending) = (string.len(), open + 1, 0);
        while depth > 0 && (top > block.open || depth > block.anchor_depth) {
            ensure(top > 0, "a trie's parentheses are unbalanced")?;
            let from = top.saturating_sub(WINDOW);
            // At the very start, the window is filled up with closes from below.
            let shift = WINDOW - (top - from);
            let mut opens = ancestor_opens(self.parens.bits_from(from)? << shift, &mut pending) >> shift;
            while opens != 0 && depth > 0 {
                let bit = opens.ilog2() as usize;
                string[depth - 1] = self.letters.get((from + bit + depth) / 2)? as u16;
                (depth, opens) = (depth - 1, opens ^ 1 << bit);
            }
            top = from;
        }
        Ok(depth)
    }
}
