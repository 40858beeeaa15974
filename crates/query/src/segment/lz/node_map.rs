use lzindex_format::{Block, Structure};
use lzindex_succinct::{Ints, Permutation, Result};

use super::lz_trie::LzTrie;
use super::numbers::{PhraseId, Preorder};
use super::paths::CrownNode;

/// The paper's Node, from a phrase to its place in LZTrie; and its inverse, the paper's `ids`.
pub(crate) struct NodeMap<'a> {
    pub(crate) permutation: Permutation<'a>,
    /// Where `ids` is not stored whole: its values for the crown of LZTrie, which every search asks for.
    pub(crate) crown_ids: Option<Ints<'a>>,
}

impl<'a> NodeMap<'a> {
    pub(super) fn new(block: &Block<'a>) -> Result<Self> {
        let [node] = block.parts(Structure::Node)?;
        if block.has(Structure::Ids) {
            let [ids] = block.parts(Structure::Ids)?;
            return Ok(NodeMap { permutation: Permutation::with_inverse(node, ids)?, crown_ids: None });
        }
        let [marks, ranks, back, crown_ids] = block.parts(Structure::Shortcuts)?;
        Ok(NodeMap {
            permutation: Permutation::with_shortcuts(node, [marks, ranks, back])?,
            crown_ids: Some(crown_ids),
        })
    }

    pub(super) fn phrases(&self) -> usize {
        self.permutation.forward().len()
    }

    /// Whether [`NodeMap::ids`] is one read a phrase.
    pub(crate) fn is_fast(&self) -> bool {
        self.crown_ids.is_none()
    }

    /// The preorder number of each of `phrases`, looked up together.
    #[inline]
    pub(crate) fn nodes(&self, phrases: impl Iterator<Item = PhraseId>) -> Result<Vec<Preorder>> {
        let mut numbers: Vec<u32> = phrases.map(|phrase| phrase.0).collect();
        self.permutation.apply_each(&mut numbers)?;
        Ok(numbers.into_iter().map(Preorder).collect())
    }

    /// Fills `nodes` with those of the phrases from `first` on.
    pub(crate) fn read_nodes(&self, first: PhraseId, nodes: &mut [Preorder]) -> Result<()> {
        self.permutation.forward().unpack(first.0 as usize, nodes, |node| Preorder(node as u32))
    }

    #[inline]
    pub(crate) fn prefetch(&self, phrase: usize) {
        self.permutation.forward().prefetch(phrase);
    }

    #[inline]
    pub(crate) fn node(&self, phrase: PhraseId) -> Result<Preorder> {
        Ok(Preorder(self.permutation.forward().get(phrase.0 as usize)? as u32))
    }

    /// The phrase at each of `nodes`, looked up together.
    pub(crate) fn ids(&self, nodes: impl Iterator<Item = Preorder>) -> Result<Vec<PhraseId>> {
        let mut numbers: Vec<u32> = nodes.map(|node| node.0).collect();
        self.permutation.invert_each(&mut numbers)?;
        Ok(numbers.into_iter().map(PhraseId).collect())
    }

    /// [`NodeMap::ids`] for `nodes` of the crown of `lz_trie`.
    pub(crate) fn crown_ids(
        &self,
        lz_trie: &LzTrie,
        nodes: impl Iterator<Item = CrownNode>,
    ) -> Result<Vec<PhraseId>> {
        let mut numbers: Vec<u32> = nodes.map(|node| node.0).collect();
        if let Some(crown_ids) = self.crown_ids {
            crown_ids.get_each(&mut numbers)?;
            return Ok(numbers.into_iter().map(PhraseId).collect());
        }
        for number in &mut numbers {
            *number = lz_trie.0.crown_preorder(*number)?;
        }
        self.ids(numbers.into_iter().map(Preorder))
    }
}
