use lzindex_format::{Block, Structure};
use lzindex_succinct::{Permutation, Result};

use crate::numbers::{PhraseId, Preorder};

/// The paper's Node, from a phrase to its place in LZTrie; and its inverse, the paper's `ids`.
pub(crate) struct NodeMap<'a>(Permutation<'a>);

impl<'a> NodeMap<'a> {
    pub(super) fn new(block: &Block<'a>) -> Result<Self> {
        let [node] = block.parts(Structure::Node)?;
        if block.has(Structure::Ids) {
            let [ids] = block.parts(Structure::Ids)?;
            Permutation::with_inverse(node, ids).map(Self)
        } else {
            Permutation::with_shortcuts(node, block.parts(Structure::Shortcuts)?).map(Self)
        }
    }

    pub(super) fn phrases(&self) -> usize {
        self.0.forward().len()
    }

    /// Whether [`NodeMap::ids`] is one read a phrase.
    pub(crate) fn is_fast(&self) -> bool {
        self.0.has_whole_inverse()
    }

    /// The preorder number of each of `phrases`, looked up together.
    #[inline]
    pub(crate) fn nodes(&self, phrases: impl Iterator<Item = PhraseId> + Clone) -> Result<Vec<Preorder>> {
        phrases.clone().for_each(|phrase| self.0.forward().prefetch(phrase.0 as usize));
        let mut nodes = Vec::with_capacity(phrases.size_hint().0);
        for phrase in phrases {
            nodes.push(self.node(phrase)?);
        }
        Ok(nodes)
    }

    #[inline]
    pub(crate) fn node(&self, phrase: PhraseId) -> Result<Preorder> {
        Ok(Preorder(self.0.forward().get(phrase.0 as usize)? as u32))
    }

    /// The phrase at each of `nodes`, looked up together.
    pub(crate) fn ids(&self, nodes: impl Iterator<Item = Preorder>) -> Result<Vec<PhraseId>> {
        let mut numbers: Vec<u32> = nodes.map(|node| node.0).collect();
        self.0.invert_each(&mut numbers)?;
        Ok(numbers.into_iter().map(PhraseId).collect())
    }
}
