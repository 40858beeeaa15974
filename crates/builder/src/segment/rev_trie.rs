//! RevTrie: the phrases sorted by their reversal, only as far as it takes to cut them into buckets.
//!
//! A sort key holds a few letters. Phrases that tie, and are too many for a bucket, take their next
//! key from the ancestor that many letters up. No letter is read twice, so long runs cost no more
//! than their text.

use lzindex_common::map_parts;
use lzindex_format::Alphabet;
use lzindex_succinct::{
    MAX_DEPTH, PREFETCH_DISTANCE, Pages, TrieNode, bits_for, counts_to_starts, prefetch_at,
};

/// The first sort deals the phrases into bins by so many bits: few enough that the end of every bin
/// stays in the cache.
const MAX_BIN_BITS: u32 = 14;

pub(super) struct RevTrie {
    /// The stored nodes, in preorder.
    pub(super) nodes: Vec<TrieNode>,
    /// The rank at each of their parentheses.
    pub(super) paren_ranks: Vec<u32>,
    /// The node whose bucket ends at each parenthesis.
    pub(super) paren_owners: Vec<u32>,
    /// The LZTrie preorder of the phrase at each rank.
    pub(super) by_rank: Pages<u32>,
}

/// The layout of an *item*, `key << node_bits | node`. A key is a few letters, a phrase's last letter
/// the most significant, so items sort as their reversed phrases do.
#[derive(Clone, Copy)]
struct Layout {
    letter_bits: u32,
    node_bits: u32,
    letters_per_key: usize,
}

impl Layout {
    fn new(phrases: usize, letter_bits: u32) -> Self {
        let node_bits = bits_for(phrases as u64 - 1);
        let letters_per_key = ((u64::BITS - node_bits) / letter_bits) as usize;
        Layout { letter_bits, node_bits, letters_per_key }
    }

    fn node(self, item: u64) -> usize {
        (item & ((1 << self.node_bits) - 1)) as usize
    }

    fn with_node(self, item: u64, node: usize) -> u64 {
        let key = item >> self.node_bits;
        (key << self.node_bits) | node as u64
    }

    /// Where the letter `depth` from the phrase's end is, in the key that holds it.
    fn shift(self, depth: usize) -> u32 {
        let letters_below = self.letters_per_key - 1 - depth % self.letters_per_key;
        self.node_bits + letters_below as u32 * self.letter_bits
    }

    /// The letter `depth` from the phrase's end. Past the phrase's start it is [`Alphabet::END`].
    fn letter(self, item: u64, depth: usize) -> u16 {
        (item >> self.shift(depth)) as u16 & ((1 << self.letter_bits) - 1)
    }
}

/// A stored node whose children are being visited.
struct OpenNode {
    node: usize,
    end_rank: usize,
}

/// Builds RevTrie over the phrases of `lz_trie`, leaving at most `max_bucket` ranks between parentheses.
pub(super) fn build(lz_trie: &[TrieNode], letter_bits: u32, max_bucket: usize, threads: usize) -> RevTrie {
    let layout = Layout::new(lz_trie.len(), letter_bits);
    let tails = tails(lz_trie, layout);
    let mut items = sort_by_first_key(&tails, layout, threads);
    let items = &mut *items;
    // By LZTrie node: the ancestor whose key it now has, unless that is itself.
    let mut key_owners = Pages::<u32>::zeroed(lz_trie.len());

    // The root is open.
    let mut nodes = vec![TrieNode::default()];
    let mut paren_ranks = vec![0];
    let mut paren_owners = vec![0];
    let mut path = vec![OpenNode { node: 0, end_rank: items.len() }];
    let mut rank = 0;
    while let Some(&OpenNode { node, end_rank }) = path.last() {
        let bucket_start = paren_ranks[paren_ranks.len() - 1] as usize;
        let rest_fits_bucket = end_rank - bucket_start <= max_bucket;
        if rank == end_rank || rest_fits_bucket {
            rank = end_rank;
            paren_ranks.push(end_rank as u32);
            paren_owners.push(node as u32);
            nodes[node].size = (nodes.len() - node) as u32;
            path.pop();
            continue;
        }

        // The next child gets a node only if its phrases would overfill the bucket.
        let depth = path.len() - 1;
        let letter = layout.letter(items[rank], depth);
        let child_len = run_len(&items[rank..end_rank], |item| layout.letter(item, depth) == letter);
        let child_end = rank + child_len;
        let child_fits_bucket = child_end - bucket_start <= max_bucket;
        if letter == Alphabet::END || child_fits_bucket {
            rank = child_end;
            continue;
        }

        let child_depth = depth + 1;
        let keys_are_used_up = child_depth.is_multiple_of(layout.letters_per_key);
        if child_len > max_bucket && keys_are_used_up {
            let have_own_keys = child_depth == layout.letters_per_key;
            sort_by_next_key(&mut items[rank..child_end], &tails, &mut key_owners, layout, have_own_keys);
        }
        path.push(OpenNode { node: nodes.len(), end_rank: child_end });
        nodes.push(TrieNode { size: 0, depth: child_depth as u16, letter });
        paren_ranks.push(rank as u32);
        paren_owners.push(node as u32);
    }

    let mut by_rank = Pages::zeroed(items.len());
    for (preorder, &item) in by_rank.iter_mut().zip(items.iter()) {
        *preorder = layout.node(item) as u32;
    }
    RevTrie { nodes, paren_ranks, paren_owners, by_rank }
}

/// By LZTrie node: an item of its last letters, and of the ancestor that lies just before them.
fn tails(lz_trie: &[TrieNode], layout: Layout) -> Pages<u64> {
    let mut tails = Pages::zeroed(lz_trie.len());
    // By depth: the item of each ancestor, with its own number.
    let mut path = vec![0; lz_trie.len().min(MAX_DEPTH + 1)];
    for ((preorder, node), tail) in lz_trie.iter().enumerate().zip(tails.iter_mut()).skip(1) {
        let depth = usize::from(node.depth);
        let last_letter = u64::from(node.letter) << layout.shift(0);
        let earlier_letters = path[depth - 1] >> layout.letter_bits;
        let letters = last_letter | earlier_letters;
        path[depth] = layout.with_node(letters, preorder);
        let ancestor = layout.node(path[depth.saturating_sub(layout.letters_per_key)]);
        *tail = layout.with_node(letters, ancestor);
    }
    tails
}

/// An item for each node, sorted: a counting sort on the keys' top bits, then each bin in the cache.
fn sort_by_first_key(tails: &[u64], layout: Layout, threads: usize) -> Pages<u64> {
    let bin_bits = layout.node_bits.min(MAX_BIN_BITS);
    let item_bits = layout.shift(0) + layout.letter_bits;
    let bin_of = |tail: u64| (tail >> (item_bits - bin_bits)) as usize;
    let mut next = vec![0; 1 << bin_bits];
    for &tail in tails {
        next[bin_of(tail)] += 1;
    }
    counts_to_starts(&mut next);

    let mut sorted = Pages::zeroed(tails.len());
    let items = &mut *sorted;
    for (node, &tail) in tails.iter().enumerate() {
        let next_in_bin = &mut next[bin_of(tail)];
        items[*next_in_bin] = layout.with_node(tail, node);
        *next_in_bin += 1;
    }
    // Each thread gets whole bins with about its share of the items.
    let share = items.len().div_ceil(threads);
    let mut shares: Vec<Vec<&mut [u64]>> = (0..threads).map(|_| Vec::new()).collect();
    let mut rest = items;
    let mut start = 0;
    for end in next {
        let (bin, later) = rest.split_at_mut(end - start);
        shares[(start / share).min(threads - 1)].push(bin);
        rest = later;
        start = end;
    }
    map_parts(threads, shares, |bins| {
        for bin in bins {
            bin.sort_unstable();
        }
    });
    sorted
}

/// Gives items whose keys are used up their next keys, and sorts them by those.
fn sort_by_next_key(
    items: &mut [u64],
    tails: &[u64],
    key_owners: &mut [u32],
    layout: Layout,
    have_own_keys: bool,
) {
    // Two passes, so that the first can prefetch for the second.
    for (index, &item) in items.iter().enumerate() {
        if let Some(&later) = items.get(index + PREFETCH_DISTANCE) {
            prefetch_at(key_owners, layout.node(later));
        }
        let node = layout.node(item);
        let owner = if have_own_keys { node } else { key_owners[node] as usize };
        let next_owner = layout.node(tails[owner]);
        key_owners[node] = next_owner as u32;
        prefetch_at(tails, next_owner);
    }
    for item in items.iter_mut() {
        let node = layout.node(*item);
        *item = layout.with_node(tails[key_owners[node] as usize], node);
    }
    items.sort_unstable();
}

/// The length of the prefix of `items` that is `alike`, in time logarithmic in that length.
fn run_len(items: &[u64], alike: impl Fn(u64) -> bool) -> usize {
    let mut bound = 1;
    while bound < items.len() && alike(items[bound]) {
        bound *= 2;
    }
    let known = bound / 2;
    known + items[known..bound.min(items.len())].partition_point(|&item| alike(item))
}
