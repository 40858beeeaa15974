use lzindex_format::limits::MAX_PHRASES;
use lzindex_format::{Alphabet, Block, Structure};
use lzindex_succinct::{Result, ensure};

use super::boundaries::{Newlines, PhraseEnds};
use super::lz_trie::LzTrie;
use super::node_map::NodeMap;
use super::range::Range;
use super::rev_trie::RevTrie;

/// The paper's index of one text. It knows nothing of documents or of other segments.
pub(crate) struct LzIndex<'a> {
    text_len: usize,
    pub(crate) alphabet: Alphabet,
    pub(crate) lz_trie: LzTrie<'a>,
    pub(crate) rev_trie: RevTrie<'a>,
    pub(crate) node_map: NodeMap<'a>,
    pub(crate) range: Range<'a>,
    pub(crate) ends: PhraseEnds<'a>,
    pub(crate) newlines: Newlines<'a>,
}

impl<'a> LzIndex<'a> {
    pub(super) fn new(block: &Block<'a>, text_len: usize) -> Result<Self> {
        let [present] = block.parts(Structure::Alphabet)?;
        let index = LzIndex {
            text_len,
            alphabet: Alphabet::new(present.as_bytes()?)?,
            lz_trie: LzTrie::new(block)?,
            rev_trie: RevTrie::new(block)?,
            node_map: NodeMap::new(block)?,
            range: Range::new(block)?,
            ends: PhraseEnds::new(block)?,
            newlines: Newlines::new(block)?,
        };
        let phrases = index.phrases();
        let agree = [index.node_map.phrases(), index.range.points(), index.ends.phrases()] == [phrases; 3];
        // The empty phrase and the one with the end letter need no text.
        let possible = (2..=MAX_PHRASES).contains(&phrases) && phrases <= text_len + 2;
        ensure(agree && possible, "a segment's structures differ in their number of phrases")?;
        ensure(index.newlines.len() <= text_len, "a segment has more line feeds than text")?;
        Ok(index)
    }

    /// The number of phrases, the empty one included.
    pub(crate) fn phrases(&self) -> usize {
        self.lz_trie.nodes()
    }

    pub(crate) fn text_len(&self) -> usize {
        self.text_len
    }
}
