//! The stored parts of a trie, and finding a node among them.
//!
//! A node opens at twice its preorder number, less its depth: each earlier node has opened, and all but
//! its ancestors have closed. So any two of number, position and depth give the third.

use std::ops::Range;

use crate::bits::select_one;
use crate::cpu::{Cpu, Guarded, dispatch_on};
use crate::error::{Result, ensure, minus};
use crate::ints::{Ints, MAX_PAIR_WIDTH, bits_for, low_mask};

/// The deepest that a node may be.
pub const MAX_DEPTH: usize = u16::MAX as usize;
/// Nodes per entry of the block directory.
pub(super) const BLOCK: usize = 64;
/// The bits of a directory entry that say how far below the crown its node is.
pub(super) const HEIGHT_BITS: u32 = 7;
/// A subtree of so many nodes is always in the crown, which keeps heights within their bits.
pub const MAX_CROWN_SIZE: u32 = 1 << HEIGHT_BITS;
/// The depths and letters of so many nodes stay in the first-level cache.
const NODES_PER_RUN: usize = 2048;
/// Two node numbers must fit one read.
const NODE_LIMIT: usize = 1 << MAX_PAIR_WIDTH;

pub(super) const UNBALANCED: &str = "a trie's parentheses are unbalanced";
pub(super) const IMPOSSIBLE_DEPTH: &str = "a node has an impossible depth";

/// A trie in `2 + log2(letters)` bits a node (Munro and Raman 1997), and one or two more for speed.
///
/// Searches for a parent or child are far only among the few nodes with large subtrees. Those, the
/// *crown*, are repeated in a table with explicit links. What remains is a scan of a word or two of
/// parentheses, found through a directory with an entry for every 64th node.
#[derive(Clone, Copy)]
pub struct Trie<'a> {
    pub(super) parens: Ints<'a>,
    pub(super) letters: Ints<'a>,
    /// Per block, of its first node: `(depth << HEIGHT_BITS | height) << crown_bits | anchor`.
    pub(super) blocks: Ints<'a>,
    /// Per crown node, in breadth-first order: `parent << letter bits | letter`.
    pub(super) crown_up: Ints<'a>,
    /// Per crown node, and once more: its children in the crown are from this entry up to the next.
    pub(super) crown_first_child: Ints<'a>,
    /// Per crown node: `end << node_bits | preorder`.
    pub(super) crown_subtrees: Ints<'a>,
    /// The crown's letters again, at 16 bits, so that a vector compares sixteen siblings at once.
    pub(super) crown_letters: Ints<'a>,
    crown_bits: u32,
    pub(super) node_bits: u32,
}

/// A range of node numbers. Unlike a `Range`, it is `Copy`.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) end: u32,
}

/// What the directory knows about the first node of a block.
#[derive(Clone, Copy)]
pub(super) struct BlockStart {
    /// The position of its opening parenthesis.
    pub(super) open: usize,
    /// The crown number of its lowest ancestor in the crown, which may be itself.
    pub(super) anchor: usize,
    pub(super) anchor_depth: usize,
}

/// Where a node is among the parentheses.
#[derive(Clone, Copy)]
pub(super) struct Location {
    pub(super) block: BlockStart,
    /// The position of its opening parenthesis.
    pub(super) open: usize,
    pub(super) depth: usize,
}

/// Some nodes that follow each other in preorder. Reusing one spares its allocations.
#[derive(Default)]
pub struct NodeRun {
    depths: Vec<u16>,
    letters: Vec<u16>,
}

impl NodeRun {
    /// The depth of the one at `index`.
    #[inline(always)]
    pub fn depth(&self, index: usize) -> usize {
        self.depths[index].into()
    }

    /// The depth and letter of each.
    #[inline(always)]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, u16)> {
        self.depths.iter().zip(&self.letters).map(|(&depth, &letter)| (depth.into(), letter))
    }
}

impl Guarded for Trie<'_> {
    #[inline(always)]
    fn has_guard(&self) -> bool {
        self.parens.has_guard()
    }

    #[inline(always)]
    fn without_guard(self) -> Self {
        Trie {
            parens: self.parens.without_guard(),
            letters: self.letters.without_guard(),
            blocks: self.blocks.without_guard(),
            crown_up: self.crown_up.without_guard(),
            crown_first_child: self.crown_first_child.without_guard(),
            crown_subtrees: self.crown_subtrees.without_guard(),
            crown_letters: self.crown_letters.without_guard(),
            ..self
        }
    }
}

impl<'a> Trie<'a> {
    /// Views the parts.
    pub fn new(parts: [Ints<'a>; 7]) -> Result<Self> {
        let [parens, letters, blocks, crown_up, crown_first_child, crown_subtrees, crown_letters] = parts;
        let nodes = letters.len();
        let crown_len = crown_up.len();
        let sizes_fit =
            (1..NODE_LIMIT).contains(&nodes) && (1..=nodes).contains(&crown_len) && parens.len() == 2 * nodes;
        let widths_fit = parens.width() == 1
            && letters.width() < u16::BITS
            && crown_first_child.width() <= MAX_PAIR_WIDTH
            && crown_letters.width() == u16::BITS;
        ensure(sizes_fit && widths_fit, "a trie has the wrong shape")?;

        let crown_bits = bits_for(crown_len as u64 - 1);
        let node_bits = bits_for(nodes as u64);
        let fields_fit = blocks.width() <= crown_bits + HEIGHT_BITS + bits_for(MAX_DEPTH as u64)
            && crown_up.width() <= crown_bits + letters.width()
            && crown_subtrees.width() <= 2 * node_bits;
        ensure(fields_fit, "a trie's directory has the wrong width")?;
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
        (0..self.crown_up.len()).map(|crown_node| Ok(self.crown_subtree(crown_node)?.start))
    }

    /// Calls `visit` with the number, depth and letter of every node, in preorder.
    pub fn for_each_node(&self, mut visit: impl FnMut(usize, usize, u16) -> Result<()>) -> Result<()> {
        let mut run = NodeRun::default();
        let mut max_depth = 0;
        for first in (0..self.nodes()).step_by(NODES_PER_RUN) {
            self.read_run(first..self.nodes().min(first + NODES_PER_RUN), &mut run)?;
            for (node, (depth, letter)) in (first..).zip(run.iter()) {
                let has_one_root = (depth == 0) == (node == 0);
                ensure(depth <= max_depth && has_one_root, UNBALANCED)?;
                visit(node, depth, letter)?;
                max_depth = depth + 1;
            }
        }
        Ok(())
    }

    /// Replaces `run` by `nodes`. On a damaged trie their depths may be any.
    pub fn read_run(&self, nodes: Range<usize>, run: &mut NodeRun) -> Result<()> {
        let first = nodes.start;
        run.depths.resize(nodes.len(), 0);
        run.letters.resize(nodes.len(), 0);
        dispatch_on(
            self,
            #[inline(always)]
            |trie, cpu| {
                let Trie { parens, letters, .. } = trie;
                let first_open = trie.locate(cpu, first)?.open;
                let mut word = first_open / 64;
                let mut opens = parens.word(word)? & !low_mask(first_open as u32 % 64);
                for (depth, node) in run.depths.iter_mut().zip(first..) {
                    while opens == 0 {
                        word += 1;
                        opens = parens.word(word)?;
                    }
                    *depth = (2 * node).wrapping_sub(word * 64 + opens.trailing_zeros() as usize) as u16;
                    opens &= opens - 1;
                }
                letters.unpack(first, &mut run.letters, |letter| letter as u16)
            },
        )
    }

    #[inline(always)]
    pub(super) fn block_start(&self, block: usize) -> Result<BlockStart> {
        let entry = self.blocks.peek(block)?;
        let anchor = (entry & low_mask(self.crown_bits)) as usize;
        let depth_and_height = entry >> self.crown_bits;
        let height = (depth_and_height & low_mask(HEIGHT_BITS)) as usize;
        let depth = (depth_and_height >> HEIGHT_BITS) as usize;
        Ok(BlockStart { open: minus(2 * BLOCK * block, depth)?, anchor, anchor_depth: minus(depth, height)? })
    }

    /// Prefetches what [`Trie::locate`] reads, and the parentheses round it.
    #[inline(always)]
    pub(super) fn prefetch_location(&self, cpu: Cpu, node: usize) {
        const BLOCK_BYTES: usize = 2 * BLOCK / 8;
        /// The bytes on either side that allow for the unknown depth, and for a scan that leaves the block.
        const MARGIN: usize = 12;
        let block = node / BLOCK;
        self.blocks.prefetch_on(cpu, block);
        let first_byte = block * BLOCK_BYTES;
        self.parens.prefetch_byte(cpu, first_byte.wrapping_sub(MARGIN));
        self.parens.prefetch_byte(cpu, first_byte + BLOCK_BYTES + MARGIN);
    }

    #[inline(always)]
    pub(super) fn locate(&self, cpu: Cpu, node: usize) -> Result<Location> {
        let block = self.block_start(node / BLOCK)?;
        let open = select_one(cpu, &self.parens, block.open, node % BLOCK)?;
        let depth = (2 * node).wrapping_sub(open);
        ensure(depth <= MAX_DEPTH, IMPOSSIBLE_DEPTH)?;
        Ok(Location { block, open, depth })
    }

    /// The preorder numbers in a crown node's subtree.
    #[inline(always)]
    pub(super) fn crown_subtree(&self, crown_node: usize) -> Result<Span> {
        let entry = self.crown_subtrees.peek(crown_node)?;
        Ok(Span { start: (entry & low_mask(self.node_bits)) as u32, end: (entry >> self.node_bits) as u32 })
    }
}
