use std::ops::Range;

use lzindex_format::{Block, Structure};
use lzindex_succinct::{NodeRun, Result, Spelled, Subtree, Trie};

use super::numbers::Preorder;

/// The trie of the phrases. Every node is a phrase, and its subtree holds the phrases that start with it.
pub(crate) struct LzTrie<'a>(pub(crate) Trie<'a>);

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

    /// The subtree and length of each of `phrases`.
    pub(crate) fn nodes_at(&self, phrases: &[Preorder]) -> Result<Vec<Node>> {
        Ok(self.0.subtrees(bytemuck::cast_slice(phrases))?.into_iter().map(Node).collect())
    }

    /// Replaces `out` by the letters of `phrases`; where `tails` has a length, by so many last letters or none.
    pub(crate) fn spell(&self, phrases: &[Preorder], tails: &[usize], out: &mut Spelled) -> Result<()> {
        self.0.spell(bytemuck::cast_slice(phrases), tails, out)
    }

    /// Replaces `run` by the length and last letter of each phrase of `preorders`.
    pub(crate) fn read_run(&self, preorders: Range<usize>, run: &mut NodeRun) -> Result<()> {
        self.0.read_run(preorders, run)
    }
}
