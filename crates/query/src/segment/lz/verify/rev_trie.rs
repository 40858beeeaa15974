//! RevTrie against the phrases that Range ranks.

use bytemuck::{Pod, Zeroable};
use lzindex_format::limits::{MAX_BUCKET, MAX_REACH};
use lzindex_format::{Alphabet, Structure};
use lzindex_succinct::{MAX_DEPTH, PREFETCH_DISTANCE, Pages, TrieNode, ensure, prefetch_at};

use crate::Result;
use crate::segment::Examination;
use crate::segment::lz::RevTrie;

/// Enough for every byte, the separator and the end letter.
const LETTER_BITS: usize = 9;
const LETTERS_PER_WORD: usize = u64::BITS as usize / LETTER_BITS;

/// The end of a phrase. One cache miss fetches all that most phrases need.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Tail {
    /// A word of its last letters, the last lowest. Past the phrase's start they are [`Alphabet::END`].
    letters: u64,
    /// The LZTrie node that spells what comes before those.
    ancestor: u32,
    subtree_size: u32,
}

/// What the buckets of each RevTrie node hold.
struct Totals {
    /// For each node and for the end: the subtree sizes in the buckets of all earlier nodes.
    sums: Vec<u32>,
    /// For each node: the length of the longest phrase.
    longest: Vec<u16>,
}

/// `by_rank` gives the node of `lz_trie` at each rank.
pub(super) fn check(
    rev_trie: &RevTrie,
    lz_trie: &[TrieNode],
    by_rank: &[u32],
    examination: &mut Examination,
) -> Result<()> {
    examination.turn_to(Structure::RevTrie)?;
    let nodes = rev_trie.trie.verified()?;
    let is_letter = |node: &TrieNode| node.letter != Alphabet::END && node.letter < 1 << LETTER_BITS;
    ensure(nodes[1..].iter().all(is_letter), "RevTrie holds what is no letter")?;

    examination.turn_to(Structure::RevRanks)?;
    let ranks = rev_trie.ranks.verified()?;
    let spans_all_ranks =
        ranks.len() == 2 * nodes.len() && ranks[0] == 0 && ranks[ranks.len() - 1] as usize == by_rank.len();
    let buckets_fit = ranks.windows(2).all(|bucket| bucket[1] - bucket[0] <= MAX_BUCKET);
    ensure(spans_all_ranks && buckets_fit, "RevTrie's ranks are inconsistent")?;

    let totals = check_buckets(&nodes, &ranks, lz_trie, by_rank, examination)?;

    examination.turn_to(Structure::RevSums)?;
    ensure(rev_trie.sums.verified()? == totals.sums, "RevTrie's sums are wrong")?;

    examination.turn_to(Structure::RevReach)?;
    for (number, (node, longest)) in nodes.iter().zip(totals.longest).enumerate() {
        let stored = rev_trie.reaches.get(number)?;
        let actual = u64::from(longest.saturating_sub(node.depth));
        ensure(stored == actual || stored == MAX_REACH, "RevTrie's reach is wrong")?;
    }
    Ok(())
}

/// Goes through RevTrie's parentheses. Each phrase between two of them must end with the string of the
/// innermost open node, and before that have a letter between those of the children on either side.
fn check_buckets(
    nodes: &[TrieNode],
    ranks: &[u32],
    lz_trie: &[TrieNode],
    by_rank: &[u32],
    examination: &mut Examination,
) -> Result<Totals> {
    let tails = tails(lz_trie);
    let tails = &*tails;
    let mut sums = vec![0; nodes.len() + 1];
    let mut longest = vec![0; nodes.len()];

    let mut open_nodes = vec![0];
    // Their letters, packed as those of a tail are.
    let mut string = vec![0u64; MAX_DEPTH / LETTERS_PER_WORD + 1];
    let mut next_node = 1;
    let mut left_letter = None;
    for bucket in ranks.windows(2) {
        examination.turn_to(Structure::RevTrie)?;
        let depth = open_nodes.len() - 1;
        let owner = open_nodes[depth];
        let right_child = nodes.get(next_node).filter(|node| usize::from(node.depth) > depth);
        let right_letter = right_child.map(|node| u64::from(node.letter));

        // The string is some whole words, and the part of one more that is below `shift`.
        let whole_words = depth / LETTERS_PER_WORD;
        let shift = depth % LETTERS_PER_WORD * LETTER_BITS;
        string[whole_words] = low_bits(string[whole_words], shift);

        for rank in bucket[0] as usize..bucket[1] as usize {
            if let Some(&later) = by_rank.get(rank + PREFETCH_DISTANCE) {
                prefetch_at(tails, later as usize);
                prefetch_at(lz_trie, later as usize);
            }
            let phrase_node = by_rank[rank] as usize;
            let mut tail = tails[phrase_node];
            sums[owner + 1] += tail.subtree_size;
            longest[owner] = lz_trie[phrase_node].depth.max(longest[owner]);

            let mut ends_with_string = true;
            for &word in &string[..whole_words] {
                ends_with_string &= tail.letters == word;
                tail = tails[tail.ancestor as usize];
            }
            ends_with_string &= low_bits(tail.letters, shift) == string[whole_words];
            let letter = low_bits(tail.letters >> shift, LETTER_BITS);
            let is_between_children = left_letter.is_none_or(|left| left < letter)
                && right_letter.is_none_or(|right| letter < right);
            ensure(ends_with_string && is_between_children, "a phrase is in the wrong bucket")?;
        }

        // The next parenthesis opens that child, or else closes the owner.
        if let Some(letter) = right_letter {
            string[whole_words] |= letter << shift;
            open_nodes.push(next_node);
            next_node += 1;
            left_letter = None;
        } else {
            open_nodes.pop();
            left_letter = Some(u64::from(nodes[owner].letter));
        }
    }

    for node in 1..sums.len() {
        sums[node] += sums[node - 1];
    }
    Ok(Totals { sums, longest })
}

/// The tail of each node of `lz_trie`.
fn tails(lz_trie: &[TrieNode]) -> Pages<Tail> {
    #[derive(Clone, Copy, Default)]
    struct Ancestor {
        node: u32,
        letters: u64,
    }
    let mut tails = Pages::zeroed(lz_trie.len());
    let mut by_depth = vec![Ancestor::default(); MAX_DEPTH + 1];
    for (number, (node, tail)) in lz_trie.iter().zip(tails.iter_mut()).enumerate() {
        let depth = usize::from(node.depth);
        let parent = by_depth[depth.saturating_sub(1)];
        let letters = (parent.letters << LETTER_BITS) | u64::from(node.letter);
        let letters = low_bits(letters, LETTER_BITS * LETTERS_PER_WORD);
        by_depth[depth] = Ancestor { node: number as u32, letters };
        let ancestor = by_depth[depth.saturating_sub(LETTERS_PER_WORD)].node;
        *tail = Tail { letters, ancestor, subtree_size: node.size };
    }
    tails
}

fn low_bits(word: u64, bits: usize) -> u64 {
    word & ((1 << bits) - 1)
}
