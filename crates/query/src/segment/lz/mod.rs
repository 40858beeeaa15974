//! Navarro's LZ-index, as one kind of segment.
//!
//! Its structures are [`lz_trie`], [`rev_trie`], [`node_map`] and [`range`]. [`search`] has the three kinds of
//! occurrence, [`text`] gets the text back, and [`mod@verify`] checks the structures against each other.

mod body;
mod boundaries;
mod cost;
mod found;
mod lz_index;
mod lz_trie;
mod node_map;
mod numbers;
mod paths;
mod range;
mod rev_trie;
mod search;
mod text;
mod verify;

pub(super) use body::{Body, TEXT_STRUCTURES};
use lz_index::LzIndex;
use lz_trie::Node;
use numbers::{Offset, PhraseId, Preorder, Rank};
use paths::{AllPaths, CrownNode, Paths};
use range::Rectangles;
use rev_trie::{Ending, RevTrie};
pub(super) use search::Hits;
pub(crate) use text::{Decoder, LineCounter};
pub(super) use verify::{verify, verify_text};
