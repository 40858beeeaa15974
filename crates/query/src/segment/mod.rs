//! One segment: a whole LZ-index of a stretch of the stored text.

mod boundaries;
mod lz_index;
mod lz_trie;
mod node_map;
mod paths;
mod range;
mod rev_trie;
mod stretch;

pub(crate) use lz_index::LzIndex;
pub(crate) use lz_trie::Node;
pub(crate) use paths::{AllPaths, CrownNode, Paths};
pub(crate) use range::Rectangles;
pub(crate) use rev_trie::{Ending, RevTrie};
pub(crate) use stretch::{Segment, SegmentPart};
