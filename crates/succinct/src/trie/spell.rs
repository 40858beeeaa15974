//! Reading the letters between the root and a node.
//!
//! A string is filled from its end. A scan back through the parentheses gives the node's nearest
//! ancestors, until it meets the path from its block's anchor to the root. The crown's links give the rest.

use super::view::{Location, Trie, UNBALANCED};
use crate::batch::BATCH;
use crate::cpu::{Cpu, dispatch_on};
use crate::error::{Result, ensure};
use crate::ints::low_mask;
use crate::parens::{WINDOW, ancestor_opens};

/// Each node prefetches several lines, so fewer than a whole batch are in flight.
const GROUP: usize = BATCH / 4;
/// The letters of so many nodes can be counted in 32 bits, however deep they are.
const MAX_NODES: usize = 1 << 15;
/// Room for so many letters a node is reserved at once.
const RESERVED_LEN: usize = 24;
/// Few strings are longer.
const SHORT_LEN: usize = 32;
/// A node's ancestors below the crown are mostly within so many nodes before it.
const ANCESTOR_DISTANCE: usize = 48;

/// The strings of some nodes, end to end. Reusing one spares its allocations.
#[derive(Default)]
pub struct Spelled {
    letters: Vec<u16>,
    ends: Vec<usize>,
}

/// A walk up the crown.
#[derive(Clone, Copy, Default)]
struct Climb {
    crown_node: usize,
    /// The first so many nodes are ancestors of the block's first node only.
    unwanted: u32,
    /// The others fill the letters in `start..end`.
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
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.letters[start..self.ends[index]]
    }
}

impl Trie<'_> {
    /// Replaces `out` by the strings of up to 32,768 `nodes`. Each costs about five cache misses, all
    /// overlapped. If `tails` has a length for a node, only so many letters from its end are spelled,
    /// and none if it is shorter.
    pub fn spell(&self, nodes: &[u32], tails: &[usize], out: &mut Spelled) -> Result<()> {
        assert!(nodes.len() <= MAX_NODES, "the letters must be countable in 32 bits");
        let Spelled { letters, ends } = out;
        letters.clear();
        ends.clear();
        ends.reserve(nodes.len());
        letters.reserve(nodes.len() * RESERVED_LEN + SHORT_LEN);
        dispatch_on(
            self,
            #[inline(always)]
            |trie, cpu| {
                let mut climbs = [Climb::default(); GROUP];
                for group in nodes.chunks(GROUP) {
                    for &node in group {
                        trie.prefetch_location(cpu, node as usize);
                        trie.letters.prefetch_on(cpu, node as usize);
                        trie.letters.prefetch_on(cpu, (node as usize).wrapping_sub(ANCESTOR_DISTANCE));
                    }
                    let mut kept = 0;
                    for &node in group {
                        let location = trie.locate(cpu, node as usize)?;
                        let Location { block, depth, .. } = location;
                        trie.crown_up.prefetch_on(cpu, block.anchor);

                        let start = letters.len();
                        let skipped = letters_before_tail(depth, tails.get(ends.len()));
                        // A fixed length is two stores, and most strings then need only be cut.
                        letters.extend([0; SHORT_LEN]);
                        letters.resize(start + depth - skipped, 0);
                        ends.push(letters.len());
                        let left = trie.spell_nearby(cpu, location, skipped, &mut letters[start..])?;

                        // Stored either way, which spares a branch that cannot be predicted.
                        climbs[kept] = Climb {
                            crown_node: block.anchor,
                            unwanted: block.anchor_depth.saturating_sub(skipped + left) as u32,
                            start: start as u32,
                            end: (start + left) as u32,
                        };
                        kept += usize::from(left > 0);
                    }
                    trie.climb(&climbs[..kept], letters)?;
                }
                Ok(())
            },
        )
    }

    /// Announces that so many `nodes` will be spelled, in case they come from disk.
    pub fn expect_spelling(&self, nodes: usize) {
        for part in [self.parens, self.letters, self.blocks, self.crown_up] {
            part.expect_reads(nodes);
        }
    }

    /// Fills `string`, which leaves out the first `skipped` letters, from its end. Scans back from the node
    /// until the ancestors that remain are those of the block's anchor. Returns how many letters that leaves.
    #[inline(always)]
    fn spell_nearby(
        &self,
        cpu: Cpu,
        location: Location,
        skipped: usize,
        string: &mut [u16],
    ) -> Result<usize> {
        let Location { block, open, .. } = location;
        // A copy can stay in registers, whatever is written to `string`.
        let letters = self.letters;
        let mut left = string.len();
        let mut to = open + 1;
        let mut pending_closes = 0;
        while left > 0 {
            let is_before_block = to <= block.open;
            if is_before_block && skipped + left <= block.anchor_depth {
                break;
            }
            ensure(to > 0, UNBALANCED)?;
            let from = to.saturating_sub(WINDOW);
            // At the very start, the window is filled up with closes from below.
            let filler = WINDOW - (to - from);
            let window = self.parens.bits_from(from)? << filler;
            let mut opens = ancestor_opens(cpu, window, &mut pending_closes) >> filler;
            while opens != 0 && left > 0 {
                let bit = opens.ilog2() as usize;
                let depth = skipped + left;
                let ancestor = (from + bit + depth) / 2;
                string[left - 1] = letters.peek(ancestor)? as u16;
                left -= 1;
                opens ^= 1 << bit;
            }
            to = from;
        }
        Ok(left)
    }

    #[inline(always)]
    fn climb(&self, climbs: &[Climb], letters: &mut [u16]) -> Result<()> {
        let crown_up = self.crown_up;
        let letter_bits = self.letters.width();
        let letter_mask = low_mask(letter_bits);
        // The loops' lengths do not wait for the reads, so the processor overlaps several climbs.
        for &Climb { mut crown_node, unwanted, start, end } in climbs {
            for _ in 0..unwanted {
                crown_node = (crown_up.peek(crown_node)? >> letter_bits) as usize;
            }
            for letter in letters[start as usize..end as usize].iter_mut().rev() {
                let up = crown_up.peek(crown_node)?;
                *letter = (up & letter_mask) as u16;
                crown_node = (up >> letter_bits) as usize;
            }
        }
        Ok(())
    }
}

/// How many letters of a string of length `len` are left out.
#[inline(always)]
fn letters_before_tail(len: usize, tail: Option<&usize>) -> usize {
    match tail {
        // If the string is shorter than the tail, this wraps round and all of it is left out.
        Some(&tail) => len.wrapping_sub(tail).min(len),
        None => 0,
    }
}
