use bytemuck::{Pod, Zeroable};

use super::{BLOCK, HEIGHT_BITS, MAX_CROWN_SIZE, Trie};
use crate::int_vec::ensure_rebuilt;
use crate::{IntVec, Pages, Result, bits_for, ensure};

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
    /// All the nodes, after checking that they form a trie and that every part agrees with them.
    pub fn verified(&self) -> Result<Pages<TrieNode>> {
        let mut decoded = Pages::<TrieNode>::zeroed(self.nodes());
        let (nodes, mut path) = (&mut *decoded, Vec::<usize>::new());
        self.for_each_node(|node, depth, letter| {
            let in_order = path.get(depth).is_none_or(|&sibling| nodes[sibling].letter < letter);
            ensure(in_order && (node > 0 || letter == 0), "a trie's letters are out of order")?;
            path.drain(depth..).for_each(|closed| nodes[closed].size = (node - closed) as u32);
            nodes[node] = TrieNode { size: (self.nodes() - node) as u32, depth: depth as u16, letter };
            path.push(node);
            Ok(())
        })?;
        let mut crown_size = MAX_CROWN_SIZE;
        for member in self.crown().skip(1) {
            crown_size = crown_size.min(nodes.get(member? as usize).map_or(1, |node| node.size));
        }
        let Trie {
            parens, letters, blocks, crown_up, crown_first_child, crown_subtrees, crown_letters, ..
        } = *self;
        let stored = [parens, letters, blocks, crown_up, crown_first_child, crown_subtrees, crown_letters];
        ensure_rebuilt(
            stored,
            Self::build(nodes, letters.width(), crown_size),
            "a trie's crown or directory is wrong",
        )?;
        Ok(decoded)
    }

    /// The parts for `nodes`, given in preorder with siblings in ascending order of letter.
    ///
    /// The crown takes the root and every node whose subtree has `crown_size` nodes or more: 1 to 128.
    pub fn build(nodes: &[TrieNode], letter_bits: u32, crown_size: u32) -> [IntVec; 7] {
        assert!((1..=MAX_CROWN_SIZE).contains(&crown_size));
        let in_crown = |node: &TrieNode| node.size >= crown_size || node.depth == 0;

        // Breadth-first order is preorder within each depth, so a counting sort by depth numbers the crown.
        let mut next_at_depth =
            vec![0; nodes.iter().map(|node| usize::from(node.depth) + 1).max().unwrap_or(1)];
        nodes
            .iter()
            .filter(|node| in_crown(node))
            .for_each(|node| next_at_depth[usize::from(node.depth)] += 1);
        let mut crown_len = 0;
        for next in &mut next_at_depth {
            crown_len += std::mem::replace(next, crown_len);
        }
        let (crown_bits, node_bits) = (bits_for(crown_len as u64 - 1), bits_for(nodes.len() as u64));

        let mut parens = IntVec::zeroed(2 * nodes.len(), 1);
        let mut blocks = Vec::with_capacity(nodes.len().div_ceil(BLOCK));
        let mut up = IntVec::zeroed(crown_len, crown_bits + letter_bits);
        let mut crown_letters = IntVec::zeroed(crown_len, 16);
        let mut subtrees = IntVec::zeroed(crown_len, 2 * node_bits);
        let mut children = vec![0; crown_len + 1];
        let mut anchor_depth = 0;
        for (preorder, node) in nodes.iter().enumerate() {
            let depth = usize::from(node.depth);
            parens.fill(2 * preorder - depth, 1);
            if in_crown(node) {
                let number = next_at_depth[depth];
                next_at_depth[depth] += 1;
                subtrees.fill(number, ((preorder + node.size as usize) << node_bits | preorder) as u64);
                if depth > 0 {
                    let parent = next_at_depth[depth - 1] - 1;
                    up.fill(number, (parent << letter_bits) as u64 | u64::from(node.letter));
                    crown_letters.fill(number, node.letter.into());
                    children[parent] += 1;
                }
                anchor_depth = depth;
            } else {
                anchor_depth = anchor_depth.min(depth - 1);
            }
            if preorder % BLOCK == 0 {
                let anchor = next_at_depth[anchor_depth] - 1;
                blocks.push(((depth << HEIGHT_BITS | (depth - anchor_depth)) << crown_bits | anchor) as u64);
            }
        }
        let mut first_child = 1;
        for count in &mut children {
            first_child += std::mem::replace(count, first_child);
        }

        let letters = IntVec::pack(letter_bits, nodes.iter().map(|node| node.letter.into()));
        [
            parens,
            letters,
            IntVec::pack_tight(blocks.into_iter()),
            up,
            IntVec::pack_tight(children.into_iter()),
            subtrees,
            crown_letters,
        ]
    }
}
