//! A trie as balanced parentheses and letters, both in preorder.

mod build;
mod descend;
mod spell;

pub use build::TrieNode;
pub use descend::{Descent, Trail};
pub use spell::Spelled;

use crate::bits::select_one;
use crate::cpu::{Cpu, dispatch};
use crate::error::minus;
use crate::ints::low_mask;
use crate::parens::{WINDOW, sibling_closes};
use crate::{Ints, Result, bits_for, ensure, prefetch_at};

/// The deepest that a node may be.
pub const MAX_DEPTH: usize = u16::MAX as usize;
/// Nodes per entry of the block directory.
const BLOCK: usize = 64;
/// The bits of a directory entry that say how far below the crown its node is.
const HEIGHT_BITS: u32 = 7;
/// A subtree of so many nodes is always in the crown, which keeps heights within their bits.
pub const MAX_CROWN_SIZE: u32 = 1 << HEIGHT_BITS;

/// A trie in `2 + log2(letters)` bits a node (Munro and Raman 1997), and one or two more for speed.
///
/// Searches for a parent or child are far only among the few nodes with large subtrees. Those, the
/// *crown*, are repeated in a table with explicit links. What remains is a scan of a word or two of
/// parentheses, found through a directory with an entry for every 64th node.
#[derive(Clone, Copy)]
pub struct Trie<'a> {
    parens: Ints<'a>,
    letters: Ints<'a>,
    blocks: Ints<'a>,
    /// Per crown node, in breadth-first order: `parent << letter bits | letter`.
    crown_up: Ints<'a>,
    crown_first_child: Ints<'a>,
    /// Per crown node: `end << node_bits | preorder`.
    crown_subtrees: Ints<'a>,
    /// The crown's letters again, at 16 bits, so that a vector compares sixteen siblings at once.
    crown_letters: Ints<'a>,
    crown_bits: u32,
    node_bits: u32,
}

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

/// What the directory knows about the first node of a block.
#[derive(Clone, Copy)]
struct BlockStart {
    /// The position of its opening parenthesis.
    open: usize,
    /// Its lowest ancestor in the crown, which may be itself.
    anchor: usize,
    anchor_depth: usize,
}

impl<'a> Trie<'a> {
    /// Views the parts.
    pub fn new(parts: [Ints<'a>; 7]) -> Result<Self> {
        let [parens, letters, blocks, crown_up, crown_first_child, crown_subtrees, crown_letters] = parts;
        let nodes = letters.len();
        let sizes = (1..1 << 28).contains(&nodes) && (1..=nodes).contains(&crown_up.len());
        let widths = parens.width() == 1
            && letters.width() < 16
            && crown_first_child.width() <= 28
            && crown_letters.width() == 16;
        ensure(sizes && widths && parens.len() == 2 * nodes, "a trie has the wrong shape")?;
        let (crown_bits, node_bits) = (bits_for(crown_up.len() as u64 - 1), bits_for(nodes as u64));
        let fields = blocks.width() <= crown_bits + HEIGHT_BITS + bits_for(MAX_DEPTH as u64)
            && crown_up.width() <= crown_bits + letters.width()
            && crown_subtrees.width() <= 2 * node_bits;
        ensure(fields, "a trie's directory has the wrong width")?;
        Ok(Trie {
            parens,
            letters,
            blocks,
            crown_up,
            crown_first_child,
            crown_subtrees,
            crown_letters,
            crown_bits,
            node_bits,
        })
    }

    /// The number of nodes, the root included.
    pub fn nodes(&self) -> usize {
        self.letters.len()
    }

    /// The preorder number of each crown node.
    pub fn crown(&self) -> impl ExactSizeIterator<Item = Result<u32>> {
        (0..self.crown_up.len()).map(|crown_node| Ok(self.crown_subtree(crown_node)?.0))
    }

    /// The subtree of each of `nodes`, overlapping the cache misses.
    pub fn subtrees(&self, nodes: &[u32]) -> Result<Vec<Subtree>> {
        dispatch(
            #[inline(always)]
            |cpu| {
                nodes.iter().for_each(|&node| self.prefetch_place(node as usize));
                let mut subtrees = Vec::with_capacity(nodes.len());
                for &node in nodes {
                    let (_, open, depth) = self.place(cpu, node as usize)?;
                    let end = self.subtree_end(cpu, node as usize, open, depth)?;
                    ensure(end > node as usize && end <= self.nodes(), "a subtree runs outside its trie")?;
                    subtrees.push(Subtree { root: node, end: end as u32, depth: depth as u32 });
                }
                Ok(subtrees)
            },
        )
    }

    /// Calls `visit` with the number, depth and letter of every node, in preorder.
    #[inline]
    pub fn for_each_node(&self, mut visit: impl FnMut(usize, usize, u16) -> Result<()>) -> Result<()> {
        dispatch(
            #[inline(always)]
            |_| {
                let (mut node, mut deepest_next) = (0, 0);
                for word in 0..self.parens.len().div_ceil(64) {
                    let [mut opens] = self.parens.words(word)?;
                    while opens != 0 {
                        let depth = minus(2 * node, word * 64 + opens.trailing_zeros() as usize)?;
                        let nested = depth <= deepest_next && (depth == 0) == (node == 0);
                        ensure(nested && depth <= MAX_DEPTH, "a trie's parentheses are unbalanced")?;
                        visit(node, depth, self.letters.get(node)? as u16)?;
                        (node, deepest_next, opens) = (node + 1, depth + 1, opens & (opens - 1));
                    }
                }
                ensure(node == self.nodes(), "a trie's parentheses are unbalanced")
            },
        )
    }

    #[inline(always)]
    fn block_start(&self, block: usize) -> Result<BlockStart> {
        let entry = self.blocks.peek(block)?;
        let anchor = (entry & low_mask(self.crown_bits)) as usize;
        let height = (entry >> self.crown_bits & low_mask(HEIGHT_BITS)) as usize;
        let depth = (entry >> self.crown_bits >> HEIGHT_BITS) as usize;
        Ok(BlockStart { open: minus(2 * BLOCK * block, depth)?, anchor, anchor_depth: minus(depth, height)? })
    }

    /// Prefetches what [`Trie::place`] reads. A node opens at twice its number, less its depth.
    #[inline(always)]
    fn prefetch_place(&self, node: usize) {
        self.blocks.prefetch(node / BLOCK);
        let near = node / BLOCK * (2 * BLOCK / 8);
        prefetch_at(self.parens.stored(), near.wrapping_sub(12));
        prefetch_at(self.parens.stored(), near + 28);
    }

    /// A node's block, the position of its opening parenthesis, and its depth.
    #[inline(always)]
    fn place(&self, cpu: Cpu, node: usize) -> Result<(BlockStart, usize, usize)> {
        let block = self.block_start(node / BLOCK)?;
        let open = select_one(cpu, &self.parens, block.open, node % BLOCK)?;
        let depth = (2 * node).wrapping_sub(open);
        ensure(depth <= MAX_DEPTH, "a node has an impossible depth")?;
        Ok((block, open, depth))
    }

    #[inline(always)]
    fn subtree_end(&self, cpu: Cpu, node: usize, open: usize, depth: usize) -> Result<usize> {
        let (mut from, mut excess) = (open, 0);
        loop {
            let closes = sibling_closes(cpu, self.parens.bits_from(from)?, WINDOW, &mut excess);
            if closes != 0 {
                return Ok(node + (from + closes.trailing_zeros() as usize + 1 - open) / 2);
            }
            from += WINDOW;
            // More than a block of descendants so far, so the next block starts among them.
            if from - open == 3 * WINDOW {
                let mut below = self.block_start(node / BLOCK + 1)?;
                if below.anchor_depth >= depth {
                    for _ in depth..below.anchor_depth {
                        below.anchor = self.crown_up.index(below.anchor)? >> self.letters.width();
                    }
                    return Ok(self.crown_subtree(below.anchor)?.1 as usize);
                }
            }
        }
    }

    #[inline(always)]
    fn crown_subtree(&self, crown_node: usize) -> Result<(u32, u32)> {
        let entry = self.crown_subtrees.peek(crown_node)?;
        Ok(((entry & low_mask(self.node_bits)) as u32, (entry >> self.node_bits) as u32))
    }
}
