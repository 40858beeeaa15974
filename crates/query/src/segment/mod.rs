//! One segment: a whole LZ-index of a stretch of the text.

mod boundaries;
mod lz_trie;
mod node_map;
mod range;
mod rev_trie;

use lzindex_format::limits::MAX_PHRASES;
use lzindex_format::{Alphabet, Block, SegmentEntry, Structure};
use lzindex_succinct::{Result, ensure};

use crate::numbers::Offset;
pub(crate) use boundaries::{Newlines, PhraseEnds};
pub(crate) use lz_trie::{Fit, LzTrie, Node, Paths};
pub(crate) use node_map::NodeMap;
pub(crate) use range::{Range, Rectangles};
pub(crate) use rev_trie::{Ending, RevTrie};

pub(crate) struct Segment<'a> {
    pub(crate) block: Block<'a>,
    pub(crate) positions: std::ops::Range<u64>,
    /// How many of the positions belong to no document.
    pub(crate) removed: u64,
    /// Known to be damaged. A document of it is then always read in the same way, whatever else is read
    /// with it, so that one which has come out whole will again.
    pub(crate) is_suspect: bool,
    /// The line feeds in all earlier segments.
    newlines_before: u64,
    pub(crate) alphabet: Alphabet,
    pub(crate) lz_trie: LzTrie<'a>,
    pub(crate) rev_trie: RevTrie<'a>,
    pub(crate) node_map: NodeMap<'a>,
    pub(crate) range: Range<'a>,
    pub(crate) ends: PhraseEnds<'a>,
    pub(crate) newlines: Newlines<'a>,
}

impl<'a> Segment<'a> {
    pub(crate) fn new(block: Block<'a>, entry: &SegmentEntry, newlines_before: u64) -> Result<Self> {
        let [present] = block.parts(Structure::Alphabet)?;
        let segment = Segment {
            positions: entry.positions.clone(),
            removed: entry.removed,
            is_suspect: false,
            newlines_before,
            alphabet: Alphabet::new(present.as_bytes()?)?,
            lz_trie: LzTrie::new(&block)?,
            rev_trie: RevTrie::new(&block)?,
            node_map: NodeMap::new(&block)?,
            range: Range::new(&block)?,
            ends: PhraseEnds::new(&block)?,
            newlines: Newlines::new(&block)?,
            block,
        };
        let phrases = segment.phrases();
        let agree =
            [segment.node_map.phrases(), segment.range.points(), segment.ends.phrases()] == [phrases; 3];
        let possible = (2..=MAX_PHRASES).contains(&phrases) && phrases <= segment.text_len() + 2;
        ensure(agree && possible, "a segment's structures differ in their number of phrases")?;
        ensure(segment.newlines.len() <= segment.text_len(), "a segment has more line feeds than text")?;
        Ok(segment)
    }

    /// The number of phrases, the empty one included.
    pub(crate) fn phrases(&self) -> usize {
        self.lz_trie.nodes()
    }

    pub(crate) fn text_len(&self) -> usize {
        (self.positions.end - self.positions.start) as usize
    }

    /// The numbers of this segment's line feeds, among those of the whole text.
    pub(crate) fn newline_numbers(&self) -> std::ops::Range<u64> {
        self.newlines_before..self.newlines_before + self.newlines.len() as u64
    }

    /// The offset of `position`, or of the segment's nearer end if it lies outside.
    pub(crate) fn offset(&self, position: u64) -> Offset {
        Offset((position.clamp(self.positions.start, self.positions.end) - self.positions.start) as u32)
    }

    pub(crate) fn position(&self, offset: Offset) -> u64 {
        self.positions.start + u64::from(offset.0)
    }
}
