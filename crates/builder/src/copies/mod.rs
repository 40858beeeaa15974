//! Finding repeats of earlier text.
//!
//! About one position in 16 is an *anchor*, by its content alone, so a repeat has the same anchors as its
//! source. A table gives the earlier places of each, and the text there is compared in both directions.

mod anchors;
mod auto;
mod depth;
mod finder;
mod history;
mod matching;
mod old_index;
mod skimming;
mod spool;
mod window;

pub(crate) use depth::{Piece, push_pieces, shallow_pieces};
pub(crate) use finder::{Decided, Finder};
pub(crate) use history::History;
pub(crate) use old_index::OldIndex;
pub(crate) use window::Match;
