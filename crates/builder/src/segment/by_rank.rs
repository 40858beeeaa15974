//! One pass over the phrases in rank order, for Range's points and RevTrie's totals.

use lzindex_format::limits::{MAX_PHRASES, MAX_REACH};
use lzindex_succinct::{IntVec, Pages, TrieNode, bits_for, prefetch_at};

use super::AHEAD;
use super::rev_trie::RevTrie;

const FIELD_BITS: u32 = MAX_PHRASES.ilog2();
/// The longest length that fits beside two such fields. It stands for that or more.
const LONG: u64 = u64::MAX >> (2 * FIELD_BITS);

pub(super) struct ByRank {
    /// For each rank, the preorder of the next phrase.
    pub(super) points: Pages<u32>,
    /// For each RevTrie node and for the end: the subtree sizes in the buckets of all earlier nodes.
    pub(super) sums: Vec<u32>,
    /// For each RevTrie node: how much longer than it the longest phrase in its buckets is.
    pub(super) reaches: IntVec,
}

pub(super) fn gather(mut lz_trie: Pages<TrieNode>, node_map: &[u32], rev_trie: RevTrie) -> ByRank {
    // By preorder: length, descendants and the next phrase's preorder. One miss then fetches all three.
    let facts: &mut [[u32; 2]] = bytemuck::cast_slice_mut(&mut lz_trie);
    for (phrase, &preorder) in node_map.iter().enumerate() {
        prefetch_at(facts, node_map.get(phrase + AHEAD).map_or(0, |&later| later as usize));
        let TrieNode { size, depth, .. } = bytemuck::cast(facts[preorder as usize]);
        let next = node_map.get(phrase + 1).copied().unwrap_or(0);
        let packed =
            (LONG.min(depth.into()) << FIELD_BITS | u64::from(size - 1)) << FIELD_BITS | u64::from(next);
        facts[preorder as usize] = bytemuck::cast(packed);
    }

    let RevTrie { nodes, paren_ranks, paren_owners, by_rank: mut points } = rev_trie;
    let (mut sums, mut longest) = (vec![0; nodes.len() + 1], vec![0; nodes.len()]);
    let (ranked, mut rank) = (&mut *points, 0);
    for (&end, &owner) in paren_ranks.iter().zip(&paren_owners) {
        let (mut sum, mut len) = (0, 0);
        while rank < end as usize {
            prefetch_at(facts, ranked.get(rank + AHEAD).map_or(0, |&later| later as usize));
            let packed: u64 = bytemuck::cast(facts[ranked[rank] as usize]);
            ranked[rank] = packed as u32 % (1 << FIELD_BITS);
            sum += (packed >> FIELD_BITS) as u32 % (1 << FIELD_BITS) + 1;
            len = len.max(packed >> (2 * FIELD_BITS));
            rank += 1;
        }
        sums[owner as usize + 1] += sum;
        longest[owner as usize] = len.max(longest[owner as usize]);
    }
    (1..sums.len()).for_each(|node| sums[node] += sums[node - 1]);
    let reach = |(node, len): (&TrieNode, u64)| match len {
        LONG => MAX_REACH,
        len => len.saturating_sub(node.depth.into()).min(MAX_REACH),
    };
    ByRank { points, sums, reaches: IntVec::pack(bits_for(MAX_REACH), nodes.iter().zip(longest).map(reach)) }
}
