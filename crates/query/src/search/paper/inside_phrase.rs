//! Occurrences inside one phrase.
//!
//! Such a phrase has a prefix that ends with the pattern, and that prefix is a phrase too. So each
//! pair of a phrase that ends with the pattern and a node of its LZTrie subtree is one occurrence.

use std::ops::{ControlFlow, Range};

use lzindex_succinct::{BATCH, Damaged};

use super::findings::Candidate;
use super::listing::{Listing, stop_or_fail};
use crate::control::or_stop;
use crate::numbers::{PhraseId, Preorder, Rank};
use crate::segment::{Ending, Node, Rectangles, Segment};
use crate::{Flow, GO_ON, Result};

#[derive(Default)]
pub(super) struct InsidePhrase {
    pattern_len: usize,
    /// The phrases that end with the pattern, if they are many.
    ranks: Option<Range<Rank>>,
    /// The same, if they are few.
    nodes: Vec<Node>,
    count: u64,
}

impl InsidePhrase {
    /// Takes either the pattern's `exact` ending, or the `enders` that were found in its bucket.
    pub(super) fn new(
        segment: &Segment,
        pattern_len: usize,
        exact: Option<&Ending>,
        enders: &[Candidate],
    ) -> Result<Self> {
        let nodes =
            segment.lz_trie.nodes_at(segment.node_map.nodes(enders.iter().map(Candidate::phrase))?)?;
        let count = match exact {
            Some(ending) => segment.rev_trie.subtree_sizes(ending)?.into(),
            None => nodes.iter().map(|node| u64::from(node.subtree().end.0 - node.subtree().start.0)).sum(),
        };
        Ok(InsidePhrase { pattern_len, ranks: exact.map(|ending| ending.ranks.clone()), nodes, count })
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn list(&self, segment: &Segment, listing: &mut Listing) -> Result<Flow> {
        let Some(ranks) = &self.ranks else { return self.list_subtrees(&self.nodes, listing) };
        // No array leads from a rank to its phrase. Range leads to the next phrase, which will do.
        let mut list_before = |nexts: &mut Vec<Preorder>| {
            let phrases = segment.node_map.ids(nexts.drain(..))?;
            let nodes =
                segment.node_map.nodes(phrases.iter().map(|next| PhraseId(next.0.saturating_sub(1))))?;
            self.list_subtrees(&segment.lz_trie.nodes_at(nodes)?, listing)
        };
        let (mut rectangles, mut nexts) = (Rectangles::with_capacity(1), Vec::with_capacity(BATCH));
        rectangles.push(ranks, &segment.range.any_next(), false, ());
        let flow = segment.range.search(&mut rectangles, |(), next| {
            nexts.push(next);
            if nexts.len() == BATCH {
                stop_or_fail(list_before(&mut nexts))
            } else {
                ControlFlow::Continue(())
            }
        })?;
        flow.break_value().unwrap_or_else(|| list_before(&mut nexts))
    }

    fn list_subtrees(&self, enders: &[Node], listing: &mut Listing) -> Result<Flow> {
        for ender in enders {
            let shift = ender
                .depth()
                .checked_sub(self.pattern_len)
                .ok_or(Damaged("RevTrie disagrees with LZTrie"))?;
            or_stop!(listing.push_all(ender.preorder()..ender.subtree().end, shift as i32)?);
        }
        Ok(GO_ON)
    }
}
