//! One segment: a whole LZ-index of a stretch of the stored text.

mod boundaries;
mod lz_index;
mod lz_trie;
mod node_map;
mod range;
mod rev_trie;
mod stretch;

pub(crate) use lz_index::LzIndex;
pub(crate) use lz_trie::{Fit, Node, Paths};
pub(crate) use range::Rectangles;
pub(crate) use rev_trie::{Ending, RevTrie};
pub(crate) use stretch::{Segment, SegmentPart};
