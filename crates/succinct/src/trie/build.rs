//! From a list of nodes to the stored parts.

use bytemuck::{Pod, Zeroable};

use super::view::{BLOCK, HEIGHT_BITS, MAX_CROWN_SIZE, Trie};
use crate::counting_sort::counts_to_starts;
use crate::int_vec::IntVec;
use crate::ints::{bits_for, low_mask};

/// One node of a trie to be stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct TrieNode {
    /// The nodes in its subtree, itself included.
    pub size: u32,
    /// Its distance from the root.
    pub depth: u16,
    /// The letter on the edge from its parent; 0 for the root.
    pub letter: u16,
}

impl Trie<'_> {
    /// The parts for `nodes`, given in preorder with siblings in ascending order of letter.
    ///
    /// The crown takes the root and every node whose subtree has `crown_size` nodes or more: 1 to 128.
    pub fn build(nodes: &[TrieNode], letter_bits: u32, crown_size: u32) -> [IntVec; 7] {
        assert!((1..=MAX_CROWN_SIZE).contains(&crown_size));
        let mut crown = CrownWriter::new(nodes, letter_bits, crown_size);
        let mut blocks = Vec::with_capacity(nodes.len().div_ceil(BLOCK));
        let mut anchor_depth = 0;
        for (preorder, node) in nodes.iter().enumerate() {
            let depth = usize::from(node.depth);
            if node.is_in_crown(crown_size) {
                crown.push(preorder, node);
                anchor_depth = depth;
            } else {
                anchor_depth = anchor_depth.min(depth - 1);
            }
            if preorder % BLOCK == 0 {
                let height = depth - anchor_depth;
                let depth_and_height = (depth << HEIGHT_BITS) | height;
                let anchor = crown.latest_at(anchor_depth);
                blocks.push(((depth_and_height << crown.crown_bits) | anchor) as u64);
            }
        }

        let opens = nodes.iter().enumerate().map(|(preorder, node)| 2 * preorder - usize::from(node.depth));
        let parens = IntVec::with_ones(2 * nodes.len(), opens);
        let letters = IntVec::pack_long(letter_bits, nodes.iter().map(|node| node.letter.into()));
        let blocks = IntVec::pack_tight(blocks.into_iter());
        let [crown_up, crown_first_child, crown_subtrees, crown_letters] = crown.finish();
        [parens, letters, blocks, crown_up, crown_first_child, crown_subtrees, crown_letters]
    }
}

impl TrieNode {
    fn is_in_crown(&self, crown_size: u32) -> bool {
        self.size >= crown_size || self.depth == 0
    }
}

/// Takes the crown's nodes in preorder, and stores them in breadth-first order. That is preorder
/// within each depth, so a counting sort by depth numbers them.
struct CrownWriter {
    next_at_depth: Vec<usize>,
    up: Vec<u64>,
    child_counts: Vec<usize>,
    subtrees: Vec<u64>,
    crown_bits: u32,
    letter_bits: u32,
    node_bits: u32,
}

impl CrownWriter {
    fn new(nodes: &[TrieNode], letter_bits: u32, crown_size: u32) -> Self {
        let max_depth = nodes.iter().map(|node| node.depth).max().unwrap_or(0);
        let mut next_at_depth = vec![0; usize::from(max_depth) + 1];
        for node in nodes {
            if node.is_in_crown(crown_size) {
                next_at_depth[usize::from(node.depth)] += 1;
            }
        }
        let len = counts_to_starts(&mut next_at_depth);
        let crown_bits = bits_for(len as u64 - 1);
        let node_bits = bits_for(nodes.len() as u64);
        CrownWriter {
            next_at_depth,
            up: vec![0; len],
            child_counts: vec![0; len + 1],
            subtrees: vec![0; len],
            crown_bits,
            letter_bits,
            node_bits,
        }
    }

    /// The crown number of the last node that was pushed at `depth`.
    fn latest_at(&self, depth: usize) -> usize {
        self.next_at_depth[depth] - 1
    }

    fn push(&mut self, preorder: usize, node: &TrieNode) {
        let depth = usize::from(node.depth);
        let number = self.next_at_depth[depth];
        self.next_at_depth[depth] += 1;
        let end = preorder + node.size as usize;
        self.subtrees[number] = ((end << self.node_bits) | preorder) as u64;
        if depth > 0 {
            let parent = self.latest_at(depth - 1);
            self.up[number] = ((parent as u64) << self.letter_bits) | u64::from(node.letter);
            self.child_counts[parent] += 1;
        }
    }

    fn finish(mut self) -> [IntVec; 4] {
        counts_to_starts(&mut self.child_counts);
        // The root is no node's child, so the children are numbered from 1.
        let first_children = self.child_counts.iter().map(|&before| before as u64 + 1);
        let letters = self.up.iter().map(|up| up & low_mask(self.letter_bits));
        [
            IntVec::pack(self.crown_bits + self.letter_bits, self.up.iter().copied()),
            IntVec::pack_tight(first_children),
            IntVec::pack(2 * self.node_bits, self.subtrees.into_iter()),
            IntVec::pack(u16::BITS, letters),
        ]
    }
}
