//! What a profile spends on searching faster. Readers take all of these from the file.

use lzindex_format::Profile;
use lzindex_succinct::{MAX_CROWN_SIZE, TrieNode, bits_for};

/// The most steps between two shortcuts of Node. Each shortcut takes the bits of a phrase number, and
/// each step is a cache miss.
pub(super) const SHORTCUT_STRIDE: u32 = 6;
/// RevTrie has far fewer nodes than LZTrie, and its crown may be a third as large.
const REV_CROWN_DIVISOR: usize = 3;
/// A level of Range holds so many bits of each point.
const BITS_PER_RANGE_LEVEL: u32 = 2;

pub(super) struct Tuning {
    /// A crown node takes about 100 bits.
    phrases_per_crown_node: usize,
    /// The most ranks that RevTrie leaves undivided.
    pub(super) max_bucket: usize,
    /// Each takes 0.3 bits a phrase, and shortens the scans of Range's leaves to a quarter.
    range_levels: u32,
}

impl Tuning {
    pub(super) fn of(profile: Profile) -> Self {
        match profile {
            Profile::Fast => Tuning { phrases_per_crown_node: 78, max_bucket: 26, range_levels: 6 },
            _ => Tuning { phrases_per_crown_node: 105, max_bucket: 32, range_levels: 5 },
        }
    }

    pub(super) fn lz_crown_size(&self, lz_trie: &[TrieNode]) -> u32 {
        crown_size(lz_trie, lz_trie.len() / self.phrases_per_crown_node)
    }

    pub(super) fn rev_crown_size(&self, rev_trie: &[TrieNode], phrases: usize) -> u32 {
        crown_size(rev_trie, phrases / self.phrases_per_crown_node / REV_CROWN_DIVISOR)
    }

    /// The bits of each point that Range's levels leave to its leaves.
    pub(super) fn leaf_bits(&self, phrases: usize) -> u32 {
        bits_for(phrases as u64 - 1).saturating_sub(BITS_PER_RANGE_LEVEL * self.range_levels)
    }
}

/// The smallest subtree size from which on there are at most `budget` nodes, or the largest allowed.
/// Leaves are always left out.
fn crown_size(nodes: &[TrieNode], budget: usize) -> u32 {
    let mut with_size = [0; MAX_CROWN_SIZE as usize + 1];
    for node in nodes {
        with_size[node.size.min(MAX_CROWN_SIZE) as usize] += 1;
    }
    let mut smallest = MAX_CROWN_SIZE;
    let mut members = 0;
    for size in (2..=MAX_CROWN_SIZE).rev() {
        members += with_size[size as usize];
        if members > budget {
            break;
        }
        smallest = size;
    }
    smallest
}
