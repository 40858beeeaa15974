//! RevTrie: the phrases sorted by their reversal, only as far as it takes to cut them into buckets.
//!
//! A sort key holds a few letters. Phrases that tie, and are too many for a bucket, take their next
//! key from the ancestor that many letters up. No letter is read twice, so long runs cost no more
//! than their text.

use lzindex_format::Alphabet;
use lzindex_succinct::{MAX_DEPTH, Pages, TrieNode, bits_for, prefetch_at};

use super::AHEAD;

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

/// The layout of `letters << node_bits | node`, with a phrase's last letter the most significant.
#[derive(Clone, Copy)]
struct Keys {
    letter_bits: u32,
    node_bits: u32,
    letters: usize,
}

impl Keys {
    fn node(self, item: u64) -> usize {
        (item & ((1 << self.node_bits) - 1)) as usize
    }

    fn with_node(self, item: u64, node: usize) -> u64 {
        item >> self.node_bits << self.node_bits | node as u64
    }

    fn shift(self, depth: usize) -> u32 {
        self.node_bits + (self.letters - 1 - depth % self.letters) as u32 * self.letter_bits
    }

    /// The letter `depth` from the phrase's end. Past the phrase's start it is [`Alphabet::END`].
    fn letter(self, item: u64, depth: usize) -> u16 {
        (item >> self.shift(depth)) as u16 & ((1 << self.letter_bits) - 1)
    }
}

/// A stored node whose children are being visited.
struct Open {
    node: usize,
    end: usize,
}

/// Builds RevTrie over the phrases of `lz_trie`, leaving at most `bucket` ranks between parentheses.
pub(super) fn build(lz_trie: &[TrieNode], letter_bits: u32, bucket: usize) -> RevTrie {
    let node_bits = bits_for(lz_trie.len() as u64 - 1);
    let keys = Keys { letter_bits, node_bits, letters: ((64 - node_bits) / letter_bits) as usize };
    let tails = tails(lz_trie, keys);
    let mut items = first_sort(&tails, keys);
    // By node: the ancestor whose key it now has, unless that is itself.
    let mut cursors = Pages::<u32>::zeroed(lz_trie.len());
    let (tails, items, cursors) = (&*tails, &mut *items, &mut *cursors);

    let (mut nodes, mut paren_ranks, mut paren_owners) = (vec![TrieNode::default()], vec![0], vec![0]);
    let mut path = vec![Open { node: 0, end: items.len() }];
    let mut rank = 0;
    while let Some(&Open { node, end }) = path.last() {
        let depth = path.len() - 1;
        let undivided_from = paren_ranks[paren_ranks.len() - 1] as usize;
        if rank == end || (end - undivided_from <= bucket) {
            rank = end;
            paren_ranks.push(end as u32);
            paren_owners.push(node as u32);
            nodes[node].size = (nodes.len() - node) as u32;
            path.pop();
            continue;
        }
        let letter = keys.letter(items[rank], depth);
        let len = run_len(&items[rank..end], |item| keys.letter(item, depth) == letter);
        if letter == Alphabet::END || rank + len - undivided_from <= bucket {
            rank += len;
            continue;
        }
        if len > bucket && (depth + 1).is_multiple_of(keys.letters) {
            refine(&mut items[rank..rank + len], tails, cursors, keys, depth + 1 == keys.letters);
        }
        path.push(Open { node: nodes.len(), end: rank + len });
        nodes.push(TrieNode { size: 0, depth: depth as u16 + 1, letter });
        paren_ranks.push(rank as u32);
        paren_owners.push(node as u32);
    }

    let mut by_rank = Pages::zeroed(items.len());
    by_rank.iter_mut().zip(items).for_each(|(node, &mut item)| *node = keys.node(item) as u32);
    RevTrie { nodes, paren_ranks, paren_owners, by_rank }
}

/// By node: its last letters as a key, with the ancestor that lies just before them.
fn tails(lz_trie: &[TrieNode], keys: Keys) -> Pages<u64> {
    let mut tails = Pages::zeroed(lz_trie.len());
    let mut path = vec![0; lz_trie.len().min(MAX_DEPTH + 1)];
    for ((preorder, node), tail) in lz_trie.iter().enumerate().zip(tails.iter_mut()).skip(1) {
        let depth = usize::from(node.depth);
        let letters = u64::from(node.letter) << keys.shift(0) | path[depth - 1] >> keys.letter_bits;
        path[depth] = keys.with_node(letters, preorder);
        *tail = keys.with_node(letters, keys.node(path[depth.saturating_sub(keys.letters)]));
    }
    tails
}

/// Sorts the nodes by their first key: a counting sort on its top bits, then each pile in the cache.
fn first_sort(tails: &[u64], keys: Keys) -> Pages<u64> {
    let pile_bits = keys.node_bits.min(14);
    let shift = keys.shift(0) + keys.letter_bits - pile_bits;
    let mut next = vec![0; 1 << pile_bits];
    tails.iter().for_each(|&tail| next[(tail >> shift) as usize] += 1);
    let mut total = 0;
    for count in &mut next {
        total += std::mem::replace(count, total);
    }
    let mut sorted = Pages::zeroed(tails.len());
    let items = &mut *sorted;
    for (node, &tail) in tails.iter().enumerate() {
        let next = &mut next[(tail >> shift) as usize];
        items[*next] = keys.with_node(tail, node);
        *next += 1;
    }
    let mut start = 0;
    for end in next {
        items[start..end].sort_unstable();
        start = end;
    }
    sorted
}

/// Gives items whose keys are used up their next keys, and sorts them by those.
fn refine(items: &mut [u64], tails: &[u64], cursors: &mut [u32], keys: Keys, first_time: bool) {
    let later = |items: &[u64], index: usize| items.get(index + AHEAD).map_or(0, |&item| keys.node(item));
    for index in 0..items.len() {
        let node = keys.node(items[index]);
        prefetch_at(cursors, later(items, index));
        let ancestor = keys.node(tails[if first_time { node } else { cursors[node] as usize }]);
        cursors[node] = ancestor as u32;
        prefetch_at(tails, ancestor);
    }
    for item in items.iter_mut() {
        let node = keys.node(*item);
        *item = keys.with_node(tails[cursors[node] as usize], node);
    }
    items.sort_unstable();
}

/// The length of the prefix of `items` that is `alike`, in time logarithmic in that length.
fn run_len(items: &[u64], alike: impl Fn(u64) -> bool) -> usize {
    let mut reach = 1;
    while reach < items.len() && alike(items[reach]) {
        reach *= 2;
    }
    reach / 2 + items[reach / 2..reach.min(items.len())].partition_point(|&item| alike(item))
}
