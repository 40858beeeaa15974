//! Finding where a node's subtree ends.

use super::view::{BLOCK, Location, Trie};
use crate::cpu::{Cpu, dispatch};
use crate::error::{Result, ensure};
use crate::parens::{WINDOW, sibling_closes};

/// A node that is still open after so many parentheses has more than a block of descendants.
const LONG_SCAN: usize = (2 * BLOCK).next_multiple_of(WINDOW);

/// A node and its descendants: a range of preorder numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Subtree {
    /// The node's own preorder number.
    pub root: u32,
    /// The number after its last descendant's.
    pub end: u32,
    /// The node's distance from the trie's root.
    pub depth: u32,
}

impl Trie<'_> {
    /// The subtree of each of `nodes`, overlapping the cache misses.
    pub fn subtrees(&self, nodes: &[u32]) -> Result<Vec<Subtree>> {
        dispatch(
            #[inline(always)]
            |cpu| {
                for &node in nodes {
                    self.prefetch_location(cpu, node as usize);
                }
                let mut subtrees = Vec::with_capacity(nodes.len());
                for &node in nodes {
                    let Location { open, depth, .. } = self.locate(cpu, node as usize)?;
                    let end = self.subtree_end(cpu, node as usize, open, depth)?;
                    ensure(end > node as usize && end <= self.nodes(), "a subtree runs outside its trie")?;
                    subtrees.push(Subtree { root: node, end: end as u32, depth: depth as u32 });
                }
                Ok(subtrees)
            },
        )
    }

    /// Scans for the node's closing parenthesis, and asks the crown if that is far.
    #[inline(always)]
    fn subtree_end(&self, cpu: Cpu, node: usize, open: usize, depth: usize) -> Result<usize> {
        let mut from = open;
        let mut excess = 0;
        loop {
            let closes = sibling_closes(cpu, self.parens.bits_from(from)?, WINDOW, &mut excess);
            if closes != 0 {
                let close = from + closes.trailing_zeros() as usize;
                let size = (close + 1 - open) / 2;
                return Ok(node + size);
            }
            from += WINDOW;
            if from - open == LONG_SCAN {
                // The next block starts at a descendant. If the node is in the crown, it is that one's
                // anchor or above it.
                let descendant = self.block_start(node / BLOCK + 1)?;
                if descendant.anchor_depth >= depth {
                    let mut crown_node = descendant.anchor;
                    for _ in depth..descendant.anchor_depth {
                        crown_node = self.crown_up.index(crown_node)? >> self.letters.width();
                    }
                    return Ok(self.crown_subtree(crown_node)?.end as usize);
                }
            }
        }
    }
}
