//! LZTrie in preorder, from the phrases' parents alone.

use bytemuck::{Pod, Zeroable};
use lzindex_succinct::{Pages, TrieNode, prefetch_at};

use super::AHEAD;
use super::parse::Parse;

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

/// Returns the trie's nodes in preorder, and Node: each phrase's preorder number.
pub(super) fn arrange(Parse { parents, letters, ends }: Parse) -> (Pages<TrieNode>, Pages<u32>) {
    let phrases = parents.len();
    let mut table = Pages::<Placement>::zeroed(phrases);
    let table = &mut *table;
    // A parent always comes before its children.
    let parent_of = &*parents;
    for phrase in (1..phrases).rev() {
        prefetch_at(table, parent_of[phrase.saturating_sub(AHEAD)] as usize);
        table[phrase].parent = parent_of[phrase];
        table[parent_of[phrase] as usize].descendants += table[phrase].descendants + 1;
    }

    let mut scratch = parents;
    let by_letter = &mut scratch[1..];
    sort_by_letter(&letters, by_letter);
    for (index, &phrase) in by_letter.iter().enumerate() {
        if let Some(&later) = by_letter.get(index + 2 * AHEAD) {
            prefetch_at(table, later as usize);
            prefetch_at(table, table[by_letter[index + AHEAD] as usize].parent as usize);
        }
        let Placement { parent, descendants, .. } = table[phrase as usize];
        table[phrase as usize].before = table[parent as usize].placed;
        table[parent as usize].placed += descendants + 1;
    }

    let preorders = &mut *scratch;
    for phrase in 1..phrases {
        prefetch_at(preorders, table.get(phrase + AHEAD).map_or(0, |later| later.parent as usize));
        preorders[phrase] = preorders[table[phrase].parent as usize] + 1 + table[phrase].before;
    }

    let mut trie = Pages::<TrieNode>::zeroed(phrases);
    let (nodes, letters, ends) = (&mut *trie, &*letters, &*ends);
    for phrase in 0..phrases {
        prefetch_at(nodes, preorders.get(phrase + AHEAD).map_or(0, |&later| later as usize));
        let depth = (ends[phrase] - ends[phrase.saturating_sub(1)]) as u16;
        let size = table[phrase].descendants + 1;
        nodes[preorders[phrase] as usize] = TrieNode { size, depth, letter: letters[phrase] };
    }
    (trie, scratch)
}

/// Lists every phrase but the empty one in order of last letter.
fn sort_by_letter(letters: &[u16], sorted: &mut [u32]) {
    let mut next = [0; 258];
    letters[1..].iter().for_each(|&letter| next[usize::from(letter)] += 1);
    let mut total = 0;
    for count in &mut next {
        total += std::mem::replace(count, total);
    }
    for (phrase, &letter) in letters.iter().enumerate().skip(1) {
        sorted[next[usize::from(letter)]] = phrase as u32;
        next[usize::from(letter)] += 1;
    }
}
