//! Checking a trie, by decoding its nodes and building it again.

use super::build::TrieNode;
use super::view::{MAX_CROWN_SIZE, Trie};
use crate::error::{Result, ensure};
use crate::int_vec::ensure_rebuilt;
use crate::pages::Pages;

impl Trie<'_> {
    /// All the nodes, after checking that they form a trie and that every part agrees with them.
    pub fn verified(&self) -> Result<Pages<TrieNode>> {
        let nodes = self.decode()?;
        let rebuilt = Self::build(&nodes, self.letters.width(), self.crown_size(&nodes)?);
        let stored = [
            self.parens,
            self.letters,
            self.blocks,
            self.crown_up,
            self.crown_first_child,
            self.crown_subtrees,
            self.crown_letters,
        ];
        ensure_rebuilt(stored, rebuilt, "a trie's crown or directory is wrong")?;
        Ok(nodes)
    }

    /// The nodes that the parentheses and letters describe.
    fn decode(&self) -> Result<Pages<TrieNode>> {
        let mut decoded = Pages::<TrieNode>::zeroed(self.nodes());
        let nodes = &mut *decoded;
        // The last node and its ancestors, by depth.
        let mut path: Vec<usize> = Vec::new();
        self.for_each_node(|node, depth, letter| {
            let follows_sibling = path.get(depth).is_none_or(|&sibling| nodes[sibling].letter < letter);
            let is_root_with_letter = node == 0 && letter != 0;
            ensure(follows_sibling && !is_root_with_letter, "a trie's letters are out of order")?;
            for &closed in &path[depth..] {
                nodes[closed].size = (node - closed) as u32;
            }
            path.truncate(depth);
            // Unless a later node closes it, its subtree reaches the end.
            let size = (self.nodes() - node) as u32;
            nodes[node] = TrieNode { size, depth: depth as u16, letter };
            path.push(node);
            Ok(())
        })?;
        Ok(decoded)
    }

    /// The smallest subtree in the stored crown. The root is left out, since it is there at any size.
    fn crown_size(&self, nodes: &[TrieNode]) -> Result<u32> {
        let mut smallest = MAX_CROWN_SIZE;
        for member in self.crown().skip(1) {
            let size = nodes.get(member? as usize).map_or(1, |node| node.size);
            smallest = smallest.min(size);
        }
        Ok(smallest)
    }
}
