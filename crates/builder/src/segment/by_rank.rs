//! One pass over the phrases in rank order, for Range's points and RevTrie's totals.

use bytemuck::{Pod, Zeroable};
use lzindex_format::limits::{MAX_PHRASES, MAX_REACH};
use lzindex_succinct::{IntVec, PREFETCH_DISTANCE, Pages, TrieNode, bits_for, prefetch_at};

use super::rev_trie::RevTrie;

const NODE_BITS: u32 = MAX_PHRASES.ilog2();
/// The longest length that fits beside two node numbers. It stands for that or more.
const CAPPED_LEN: u64 = u64::MAX >> (2 * NODE_BITS);

pub(super) struct ByRank {
    /// For each rank, the preorder of the next phrase.
    pub(super) points: Pages<u32>,
    /// For each RevTrie node and for the end: the subtree sizes in the buckets of all earlier nodes.
    pub(super) sums: Vec<u32>,
    /// For each RevTrie node: how much longer than it the longest phrase in its buckets is.
    pub(super) reaches: IntVec,
}

/// What the pass needs of a phrase, packed into the room of its [`TrieNode`], so that one cache miss
/// fetches it all: `(len << NODE_BITS | descendants) << NODE_BITS | next phrase's preorder`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PackedPhrase([u32; 2]);

impl PackedPhrase {
    fn new(node: TrieNode, next: u32) -> Self {
        let len = CAPPED_LEN.min(node.depth.into());
        let descendants = u64::from(node.size - 1);
        bytemuck::cast((len << (2 * NODE_BITS)) | (descendants << NODE_BITS) | u64::from(next))
    }

    fn bits(self) -> u64 {
        bytemuck::cast(self)
    }

    fn next(self) -> u32 {
        self.bits() as u32 % (1 << NODE_BITS)
    }

    fn subtree_size(self) -> u32 {
        let descendants = (self.bits() >> NODE_BITS) as u32 % (1 << NODE_BITS);
        descendants + 1
    }

    fn len(self) -> u64 {
        self.bits() >> (2 * NODE_BITS)
    }
}

pub(super) fn gather(mut lz_trie: Pages<TrieNode>, node_map: &[u32], rev_trie: RevTrie) -> ByRank {
    let phrases = pack_in_place(&mut lz_trie, node_map);
    let RevTrie { nodes, paren_ranks, paren_owners, mut by_rank } = rev_trie;
    let mut sums = vec![0; nodes.len() + 1];
    let mut longest = vec![0; nodes.len()];

    // Each rank's own preorder is overwritten by its point.
    let preorders = &mut *by_rank;
    let mut rank = 0;
    for (&bucket_end, &owner) in paren_ranks.iter().zip(&paren_owners) {
        let mut bucket_sum = 0;
        let mut bucket_longest = 0;
        while rank < bucket_end as usize {
            if let Some(&later) = preorders.get(rank + PREFETCH_DISTANCE) {
                prefetch_at(phrases, later as usize);
            }
            let phrase = phrases[preorders[rank] as usize];
            preorders[rank] = phrase.next();
            bucket_sum += phrase.subtree_size();
            bucket_longest = bucket_longest.max(phrase.len());
            rank += 1;
        }
        let owner = owner as usize;
        sums[owner + 1] += bucket_sum;
        longest[owner] = longest[owner].max(bucket_longest);
    }

    for node in 1..sums.len() {
        sums[node] += sums[node - 1];
    }
    let reaches = nodes.iter().zip(longest).map(|(node, longest)| reach(node, longest));
    ByRank { points: by_rank, sums, reaches: IntVec::pack(bits_for(MAX_REACH), reaches) }
}

/// Turns each node into its [`PackedPhrase`]. The root follows the last phrase.
fn pack_in_place<'a>(lz_trie: &'a mut [TrieNode], node_map: &[u32]) -> &'a [PackedPhrase] {
    for (phrase, &preorder) in node_map.iter().enumerate() {
        if let Some(&later) = node_map.get(phrase + PREFETCH_DISTANCE) {
            prefetch_at(lz_trie, later as usize);
        }
        let next = node_map.get(phrase + 1).copied().unwrap_or(0);
        let node = &mut lz_trie[preorder as usize];
        *node = bytemuck::cast(PackedPhrase::new(*node, next));
    }
    bytemuck::cast_slice(lz_trie)
}

fn reach(node: &TrieNode, longest: u64) -> u64 {
    if longest == CAPPED_LEN {
        return MAX_REACH;
    }
    longest.saturating_sub(node.depth.into()).min(MAX_REACH)
}
