//! RevTrie against the phrases that Range ranks.

use lzindex_format::limits::{MAX_BUCKET, MAX_REACH};
use lzindex_format::{Alphabet, Structure};
use lzindex_succinct::{MAX_DEPTH, Pages, TrieNode, ensure, prefetch_at};

use super::examination::Examination;
use crate::Result;
use crate::segment::RevTrie;

const LETTER_BITS: usize = 9;
const LETTERS_PER_TAIL: usize = 7;

/// By preorder: a phrase's last letters, the last lowest, as two halves; the ancestor before those;
/// and its subtree's size. One miss then fetches all that most phrases need.
type Tail = [u32; 4];

fn letters(tail: Tail) -> u64 {
    u64::from(tail[1]) << 32 | u64::from(tail[0])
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
    let spans_all =
        ranks.len() == 2 * nodes.len() && (ranks[0], ranks[ranks.len() - 1] as usize) == (0, by_rank.len());
    ensure(
        spans_all && ranks.windows(2).all(|pair| pair[1] - pair[0] <= MAX_BUCKET),
        "RevTrie's ranks are inconsistent",
    )?;

    let tails = tails(lz_trie);
    let (mut sums, mut longest) = (vec![0u32; nodes.len() + 1], vec![0; nodes.len()]);
    // The open nodes; their letters, packed as tails are; and the letter of the child that closed last.
    let (mut path, mut string, mut closed, mut next) =
        (vec![0], vec![0u64; MAX_DEPTH / LETTERS_PER_TAIL + 1], None, 1);
    for bucket in ranks.windows(2) {
        examination.turn_to(Structure::RevTrie)?;
        let (owner, depth) = (path[path.len() - 1], path.len() - 1);
        let (whole, shift) = (depth / LETTERS_PER_TAIL, depth % LETTERS_PER_TAIL * LETTER_BITS);
        let child =
            nodes.get(next).filter(|node| usize::from(node.depth) > depth).map(|node| u64::from(node.letter));
        string[whole] &= (1 << shift) - 1;
        for rank in bucket[0] as usize..bucket[1] as usize {
            let later = by_rank.get(rank + 16).map_or(0, |&node| node as usize);
            prefetch_at(&tails, later);
            prefetch_at(lz_trie, later);
            let (own, mut fits) = (tails[by_rank[rank] as usize], true);
            let rest = string[..whole].iter().fold(own, |tail, &wanted| {
                fits &= letters(tail) == wanted;
                tails[tail[2] as usize]
            });
            let letter = letters(rest) >> shift & ((1 << LETTER_BITS) - 1);
            fits &= letters(rest) & ((1 << shift) - 1) == string[whole];
            ensure(
                fits && closed < Some(letter) && child.is_none_or(|child| letter < child),
                "a phrase is in the wrong bucket",
            )?;
            sums[owner + 1] += own[3];
            longest[owner] = lz_trie[by_rank[rank] as usize].depth.max(longest[owner]);
        }
        if let Some(letter) = child {
            string[whole] |= letter << shift;
            path.push(next);
            (closed, next) = (None, next + 1);
        } else {
            closed = path.pop().map(|node| nodes[node].letter.into());
        }
    }

    examination.turn_to(Structure::RevSums)?;
    (1..sums.len()).for_each(|node| sums[node] += sums[node - 1]);
    ensure(rev_trie.sums.verified()? == sums, "RevTrie's sums are wrong")?;
    examination.turn_to(Structure::RevReach)?;
    for (number, (node, longest)) in nodes.iter().zip(longest).enumerate() {
        let reach = rev_trie.reaches.get(number)?;
        ensure(
            reach == MAX_REACH || reach == longest.saturating_sub(node.depth).into(),
            "RevTrie's reach is wrong",
        )?;
    }
    Ok(())
}

fn tails(lz_trie: &[TrieNode]) -> Pages<Tail> {
    let (mut tails, mut path) = (Pages::<Tail>::zeroed(lz_trie.len()), vec![(0, 0u64); MAX_DEPTH + 1]);
    for ((node, tail), number) in lz_trie.iter().zip(tails.iter_mut()).zip(0..) {
        let depth = usize::from(node.depth);
        let letters = (path[depth.saturating_sub(1)].1 << LETTER_BITS | u64::from(node.letter))
            % (1 << (LETTER_BITS * LETTERS_PER_TAIL));
        path[depth] = (number, letters);
        *tail = [
            letters as u32,
            (letters >> 32) as u32,
            path[depth.saturating_sub(LETTERS_PER_TAIL)].0,
            node.size,
        ];
    }
    tails
}
