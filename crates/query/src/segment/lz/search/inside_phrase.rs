//! Occurrences inside one phrase.
//!
//! Such a phrase has a prefix that ends with the pattern, and that prefix is a phrase too. So each
//! pair of a phrase that ends with the pattern and a node of its LZTrie subtree is one occurrence.

use std::ops::{ControlFlow, Range};

use lzindex_succinct::{BATCH, Damaged};

use super::candidate::Candidate;
use super::listing::{Listing, stop_or_fail};
use crate::Result;
use crate::base::{Flow, GO_ON, or_stop};
use crate::segment::lz::{Ending, LzIndex, Node, PhraseId, Preorder, Rank, Rectangles};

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
    /// Takes either the pattern's `exact` ending, or the `members` of its bucket that end with it.
    pub(super) fn new(
        index: &LzIndex,
        pattern_len: usize,
        exact: Option<&Ending>,
        members: &[Candidate],
    ) -> Result<Self> {
        let preorders = index.node_map.nodes(members.iter().map(Candidate::phrase))?;
        let nodes = index.lz_trie.nodes_at(&preorders)?;
        let count = match exact {
            Some(ending) => index.rev_trie.subtree_sizes(ending)?.into(),
            None => nodes.iter().map(|node| u64::from(node.subtree().end.0 - node.subtree().start.0)).sum(),
        };
        Ok(InsidePhrase { pattern_len, ranks: exact.map(|ending| ending.ranks.clone()), nodes, count })
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn list(&self, index: &LzIndex, listing: &mut Listing) -> Result<Flow> {
        let Some(ranks) = &self.ranks else { return self.list_subtrees(&self.nodes, listing) };
        // No array leads from a rank to its phrase. Range leads to the next phrase, which will do.
        let mut list_before = |nexts: &mut Vec<Preorder>| {
            let phrases = index.node_map.ids(nexts.drain(..))?;
            let nodes =
                index.node_map.nodes(phrases.iter().map(|next| PhraseId(next.0.saturating_sub(1))))?;
            self.list_subtrees(&index.lz_trie.nodes_at(&nodes)?, listing)
        };
        let mut nexts = Vec::with_capacity(BATCH);
        let mut rectangles = Rectangles::with_capacity(1);
        rectangles.push(ranks, &index.range.any_next(), false, ());
        let flow = index.range.search(&mut rectangles, |(), next| {
            nexts.push(next);
            if nexts.len() == BATCH {
                stop_or_fail(list_before(&mut nexts))
            } else {
                ControlFlow::Continue(())
            }
        })?;
        match flow {
            ControlFlow::Break(outcome) => outcome,
            ControlFlow::Continue(()) => list_before(&mut nexts),
        }
    }

    fn list_subtrees(&self, phrases: &[Node], listing: &mut Listing) -> Result<Flow> {
        for phrase in phrases {
            let shift = phrase
                .depth()
                .checked_sub(self.pattern_len)
                .ok_or(Damaged("RevTrie disagrees with LZTrie"))?;
            or_stop!(listing.push_all(phrase.preorder()..phrase.subtree().end, shift as i32)?);
        }
        Ok(GO_ON)
    }
}
