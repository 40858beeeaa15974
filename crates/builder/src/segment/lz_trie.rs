//! LZTrie in preorder, from the phrases' parents alone.
//!
//! A node's preorder number is one more than its parent's, plus the nodes under its smaller siblings. A
//! parent is always an earlier phrase than its children, so each of these takes one pass over the phrases.

use bytemuck::{Pod, Zeroable};
use lzindex_succinct::{PREFETCH_DISTANCE, Pages, TrieNode, counts_to_starts, prefetch_at};

use super::dictionary::LETTERS;

pub(super) struct LzTrie {
    /// In preorder.
    pub(super) nodes: Pages<TrieNode>,
    /// Node: each phrase's preorder number.
    pub(super) node_map: Pages<u32>,
}

/// What the passes learn about a phrase, together so that one cache miss fetches it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Placement {
    parent: u32,
    descendants: u32,
    /// Nodes under the children that have been placed so far.
    placed: u32,
    /// Nodes under the siblings with smaller letters.
    before: u32,
}

/// Takes the columns of a parse.
pub(super) fn build(parents: Pages<u32>, letters: Pages<u16>, ends: &[u32]) -> LzTrie {
    let mut placements = count_descendants(&parents);

    // One array serves for the parents, the phrases by letter, and Node. Its first entry is 0 in each.
    let mut by_letter = parents;
    sort_by_letter(&letters, &mut by_letter[1..]);
    place_siblings(&by_letter[1..], &mut placements);

    let mut node_map = by_letter;
    number_in_preorder(&placements, &mut node_map);
    let nodes = list_nodes(&placements, &node_map, &letters, ends);
    LzTrie { nodes, node_map }
}

fn count_descendants(parents: &[u32]) -> Pages<Placement> {
    let mut pages = Pages::<Placement>::zeroed(parents.len());
    let placements = &mut *pages;
    for phrase in (1..parents.len()).rev() {
        prefetch_at(placements, parents[phrase.saturating_sub(PREFETCH_DISTANCE)] as usize);
        let parent = parents[phrase];
        placements[phrase].parent = parent;
        placements[parent as usize].descendants += placements[phrase].descendants + 1;
    }
    pages
}

/// Lists every phrase but the empty one in order of last letter.
fn sort_by_letter(letters: &[u16], sorted: &mut [u32]) {
    let mut next = [0; LETTERS];
    for &letter in &letters[1..] {
        next[usize::from(letter)] += 1;
    }
    counts_to_starts(&mut next);
    for (phrase, &letter) in letters.iter().enumerate().skip(1) {
        sorted[next[usize::from(letter)]] = phrase as u32;
        next[usize::from(letter)] += 1;
    }
}

/// Places each phrase after those of its siblings that come before it in `by_letter`.
fn place_siblings(by_letter: &[u32], placements: &mut [Placement]) {
    for (index, &phrase) in by_letter.iter().enumerate() {
        // A phrase is fetched twice as far ahead as its parent, which only it can name.
        if let Some(&much_later) = by_letter.get(index + 2 * PREFETCH_DISTANCE) {
            prefetch_at(placements, much_later as usize);
            let later = by_letter[index + PREFETCH_DISTANCE];
            prefetch_at(placements, placements[later as usize].parent as usize);
        }
        let Placement { parent, descendants, .. } = placements[phrase as usize];
        placements[phrase as usize].before = placements[parent as usize].placed;
        placements[parent as usize].placed += descendants + 1;
    }
}

fn number_in_preorder(placements: &[Placement], node_map: &mut [u32]) {
    for phrase in 1..placements.len() {
        if let Some(later) = placements.get(phrase + PREFETCH_DISTANCE) {
            prefetch_at(node_map, later.parent as usize);
        }
        let Placement { parent, before, .. } = placements[phrase];
        node_map[phrase] = node_map[parent as usize] + 1 + before;
    }
}

fn list_nodes(placements: &[Placement], node_map: &[u32], letters: &[u16], ends: &[u32]) -> Pages<TrieNode> {
    let mut pages = Pages::<TrieNode>::zeroed(placements.len());
    let nodes = &mut *pages;
    let mut start = 0;
    for (phrase, &preorder) in node_map.iter().enumerate() {
        if let Some(&later) = node_map.get(phrase + PREFETCH_DISTANCE) {
            prefetch_at(nodes, later as usize);
        }
        nodes[preorder as usize] = TrieNode {
            size: placements[phrase].descendants + 1,
            depth: (ends[phrase] - start) as u16,
            letter: letters[phrase],
        };
        start = ends[phrase];
    }
    pages
}
