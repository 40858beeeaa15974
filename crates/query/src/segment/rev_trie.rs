use std::ops::{Range, RangeInclusive};

use lzindex_format::{Block, Structure};
use lzindex_succinct::{Damaged, Descent, EliasFano, Result, Trie, ensure};

use crate::numbers::Rank;

/// The most ranks in a bucket that a reader accepts.
const MAX_BUCKET: u32 = 256;

/// The trie of the reversed phrases, stored only down to where a few phrases are left.
pub(crate) struct RevTrie<'a> {
    trie: Trie<'a>,
    /// By parenthesis: the number of phrases before it.
    ranks: EliasFano<'a>,
    /// By parenthesis: the sum of those phrases' subtree sizes in LZTrie.
    sums: EliasFano<'a>,
}

/// The phrases that may end with some string.
#[derive(Clone, Debug)]
pub(crate) struct Ending {
    pub(crate) ranks: Range<Rank>,
    /// If the string has a node, every one of these phrases ends with it, and these are the node's
    /// parentheses. Otherwise the ranks are a bucket, whose phrases have to be checked.
    parens: Option<[u32; 2]>,
}

impl Ending {
    pub(crate) fn is_exact(&self) -> bool {
        self.parens.is_some()
    }
}

impl<'a> RevTrie<'a> {
    pub(super) fn new(block: &Block<'a>) -> Result<Self> {
        Ok(RevTrie {
            trie: Trie::new(block.parts(Structure::RevTrie)?)?,
            ranks: EliasFano::new(block.parts(Structure::RevRanks)?)?,
            sums: EliasFano::new(block.parts(Structure::RevSums)?)?,
        })
    }

    /// The ending for each prefix of `pattern` with one of these `lengths`.
    pub(crate) fn endings(&self, pattern: &[u16], lengths: RangeInclusive<usize>) -> Result<Vec<Ending>> {
        let shortest = *lengths.start();
        let letter =
            |string: usize, depth: usize| (shortest + string).checked_sub(depth + 1).map(|at| pattern[at]);
        let descents = self.trie.descend(lengths.count(), letter, |_, _| ())?;

        let mut ranks: Vec<u32> = descents.iter().flat_map(parens_around).collect();
        self.ranks.get_each(&mut ranks)?;
        let mut endings = Vec::with_capacity(descents.len());
        for (descent, &[first, end]) in descents.iter().zip(ranks.as_chunks().0) {
            let exact = descent.missing.is_none();
            ensure(first <= end && (exact || end - first <= MAX_BUCKET), "RevTrie's ranks are inconsistent")?;
            endings.push(Ending {
                ranks: Rank(first)..Rank(end),
                parens: exact.then(|| parens_around(descent)),
            });
        }
        Ok(endings)
    }

    /// The sum of the LZTrie subtree sizes of an exact ending's phrases.
    pub(crate) fn subtree_sizes(&self, ending: &Ending) -> Result<u32> {
        let Some(mut sums) = ending.parens else { return Ok(0) };
        self.sums.get_each(&mut sums)?;
        sums[1].checked_sub(sums[0]).ok_or(Damaged("RevTrie's sums are out of order"))
    }
}

/// The parentheses of the node that was reached, or the two between which the missing child would be.
fn parens_around(descent: &Descent) -> [u32; 2] {
    let before = |node: u32| node.wrapping_mul(2).wrapping_sub(descent.reached.depth + 1);
    match descent.missing {
        None => [before(descent.reached.root).wrapping_add(1), before(descent.reached.end)],
        Some(node) => [before(node).wrapping_sub(1), before(node)],
    }
}
