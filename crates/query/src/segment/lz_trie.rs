use std::ops::Range;

use lzindex_format::{Block, Structure};
use lzindex_succinct::{Result, Spelled, Subtree, Trie};

use crate::numbers::Preorder;

/// The trie of the phrases. Every node is a phrase, and its subtree holds the phrases that start with it.
pub(crate) struct LzTrie<'a>(Trie<'a>);

/// A phrase with its subtree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node(Subtree);

impl Node {
    pub(crate) fn preorder(self) -> Preorder {
        Preorder(self.0.root)
    }

    /// The phrases that start with this one, itself included.
    pub(crate) fn subtree(self) -> Range<Preorder> {
        Preorder(self.0.root)..Preorder(self.0.end)
    }

    /// The phrase's length.
    pub(crate) fn depth(self) -> usize {
        self.0.depth as usize
    }
}

impl<'a> LzTrie<'a> {
    pub(super) fn new(block: &Block<'a>) -> Result<Self> {
        Trie::new(block.parts(Structure::LzTrie)?).map(Self)
    }

    pub(crate) fn nodes(&self) -> usize {
        self.0.nodes()
    }

    /// For each of `starts`, the phrases that `pattern` goes on with from there. Sorted by start, then length.
    pub(crate) fn phrases_from(&self, pattern: &[u16], starts: Range<usize>) -> Result<Vec<(usize, Node)>> {
        let mut found = Vec::with_capacity(starts.len() * 12);
        let letter = |string: usize, depth: usize| pattern.get(starts.start + string + depth).copied();
        let descents =
            self.0.descend(starts.len(), letter, |string, node| found.push((string, Node(node))))?;

        // The descents advance together, so their nodes arrive interleaved.
        let (mut firsts, mut total) = (Vec::with_capacity(descents.len()), 0);
        for descent in &descents {
            firsts.push(total);
            total += descent.reached.depth as usize;
        }
        let mut sorted = found.clone();
        for (string, node) in found {
            sorted[firsts[string] + node.depth() - 1] = (starts.start + string, node);
        }
        Ok(sorted)
    }

    /// The subtree and length of each of `phrases`.
    pub(crate) fn nodes_at(&self, phrases: Vec<Preorder>) -> Result<Vec<Node>> {
        Ok(self.0.subtrees(&numbers(phrases))?.into_iter().map(Node).collect())
    }

    /// Replaces `out` by the letters of `phrases`.
    pub(crate) fn spell(&self, phrases: Vec<Preorder>, out: &mut Spelled) -> Result<()> {
        self.0.spell(&numbers(phrases), out)
    }

    /// Calls `visit` with the preorder number, length and last letter of every phrase, in preorder.
    #[inline]
    pub(crate) fn for_each_node(&self, visit: impl FnMut(usize, usize, u16) -> Result<()>) -> Result<()> {
        self.0.for_each_node(visit)
    }
}

/// Reuses the allocation, so this costs nothing.
fn numbers(phrases: Vec<Preorder>) -> Vec<u32> {
    phrases.into_iter().map(|preorder| preorder.0).collect()
}
