use std::ops::Range;

use lzindex_format::limits::{MAX_BUCKET, MAX_REACH};
use lzindex_format::{Block, Structure};
use lzindex_succinct::{Damaged, Descent, EliasFano, Ints, Result, Trie, ensure};

use super::numbers::Rank;

/// The trie of the reversed phrases, stored only down to where a few phrases are left. Those lie in
/// *buckets*, between the parentheses of the node at which they were left.
pub(crate) struct RevTrie<'a> {
    pub(crate) trie: Trie<'a>,
    /// By parenthesis: the number of phrases before it.
    pub(crate) ranks: EliasFano<'a>,
    /// By node: the sum of the LZTrie subtree sizes of the phrases in the buckets of earlier nodes.
    pub(crate) sums: EliasFano<'a>,
    /// By node: how much longer than it the longest phrase in its buckets is.
    pub(crate) reaches: Ints<'a>,
}

/// The phrases that may end with some string.
#[derive(Clone, Debug)]
pub(crate) struct Ending {
    pub(crate) ranks: Range<Rank>,
    /// If the string has a node, every one of these phrases ends with it, and this is the node's
    /// subtree. Otherwise the ranks are a bucket, whose phrases have to be checked.
    nodes: Option<[u32; 2]>,
}

impl Ending {
    pub(crate) fn is_exact(&self) -> bool {
        self.nodes.is_some()
    }
}

impl<'a> RevTrie<'a> {
    pub(super) fn new(block: &Block<'a>) -> Result<Self> {
        let [reaches] = block.parts(Structure::RevReach)?;
        Ok(RevTrie {
            trie: Trie::new(block.parts(Structure::RevTrie)?)?,
            ranks: EliasFano::new(block.parts(Structure::RevRanks)?)?,
            sums: EliasFano::new(block.parts(Structure::RevSums)?)?,
            reaches,
        })
    }

    /// The ending for each of some `reversed` strings, unless it is known to end no phrase.
    pub(crate) fn endings(&self, reversed: &[&[u16]]) -> Result<Vec<Option<Ending>>> {
        let (descents, _) = self.trie.descend(reversed)?;
        for descent in &descents {
            self.reaches.prefetch(descent.reached.root as usize);
        }
        let mut ranks = Vec::with_capacity(2 * descents.len());
        for (descent, string) in descents.iter().zip(reversed) {
            let reach = self.reaches.get(descent.reached.root as usize)?;
            let is_in_reach =
                reach == MAX_REACH || u64::from(descent.reached.depth) + reach >= string.len() as u64;
            // The same parenthesis twice gives no ranks.
            ranks.extend(if is_in_reach { parens_around(descent) } else { [0, 0] });
        }
        self.ranks.get_each(&mut ranks)?;
        let mut endings = Vec::with_capacity(descents.len());
        for (Descent { reached, missing, .. }, &[first, end]) in descents.iter().zip(ranks.as_chunks().0) {
            ensure(
                first <= end && (missing.is_none() || end - first <= MAX_BUCKET),
                "RevTrie's ranks are inconsistent",
            )?;
            let nodes = missing.is_none().then_some([reached.root, reached.end]);
            endings.push((first < end).then_some(Ending { ranks: Rank(first)..Rank(end), nodes }));
        }
        Ok(endings)
    }

    /// The sum of the LZTrie subtree sizes of an exact ending's phrases.
    pub(crate) fn subtree_sizes(&self, ending: &Ending) -> Result<u32> {
        let Some(mut sums) = ending.nodes else { return Ok(0) };
        self.sums.get_each(&mut sums)?;
        sums[1].checked_sub(sums[0]).ok_or(Damaged("RevTrie's sums are out of order"))
    }
}

/// The parentheses of the node that was reached, or the two between which the missing child would be.
fn parens_around(descent: &Descent) -> [u32; 2] {
    // A child opens at twice its preorder number, less its depth.
    let before = |node: u32| node.wrapping_mul(2).wrapping_sub(descent.reached.depth + 1);
    match descent.missing {
        None => [before(descent.reached.root).wrapping_add(1), before(descent.reached.end)],
        Some(node) => [before(node).wrapping_sub(1), before(node)],
    }
}
