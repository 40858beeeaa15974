//! A segment's structures against each other. LZTrie and Node define the text, and all else must follow.

mod plain;
mod rev_trie;

use lzindex_format::{Alphabet, Structure};
use lzindex_succinct::{Pages, TrieNode, ensure};

use super::body::Body;
use super::numbers::Offset;
use crate::Result;
use crate::segment::Examination;

/// Ranks are turned into nodes so many at a time, which stay in the cache between the two look-ups.
const RANKS_AT_ONCE: usize = 1024;

/// Returns the offsets of the segment's separators, in order.
pub(crate) fn verify(segment: &Body, examination: &mut Examination) -> Result<Vec<usize>> {
    let phrases = Phrases::verified(segment, examination)?;
    let separators = phrases.separators(segment, examination)?;
    let Phrases { nodes, ids, ends } = phrases;
    // The arrays are large, so each is freed as soon as it can be.
    drop(ends);

    examination.turn_to(if segment.lz.node_map.is_fast() { Structure::Ids } else { Structure::Shortcuts })?;
    check_ids(segment, &ids)?;

    examination.turn_to(Structure::Newlines)?;
    check_newlines(segment, &nodes, &ids)?;

    examination.turn_to(Structure::Range)?;
    let by_rank = nodes_by_rank(segment, &ids)?;
    drop(ids);

    rev_trie::check(&segment.lz.rev_trie, &nodes, &by_rank, examination)?;
    Ok(separators)
}

/// Checks only what reading the segment's text needs. Returns the offsets of its separators.
pub(crate) fn verify_text(segment: &Body, examination: &mut Examination) -> Result<Vec<usize>> {
    Phrases::verified(segment, examination)?.separators(segment, examination)
}

/// Checks the stored ways from a preorder to its phrase.
fn check_ids(segment: &Body, ids: &[u32]) -> Result<()> {
    segment.lz.node_map.permutation.verify_inverse(ids)?;
    if let Some(crown_ids) = segment.lz.node_map.crown_ids {
        for (number, node) in segment.lz.lz_trie.0.crown().enumerate() {
            let stored = crown_ids.get(number)?;
            ensure(stored == ids[node? as usize].into(), "the crown's phrases are wrong")?;
        }
    }
    Ok(())
}

fn check_newlines(segment: &Body, nodes: &[TrieNode], ids: &[u32]) -> Result<()> {
    let mut count_by_phrase = vec![0u16; ids.len()];
    if let Some(newline) = segment.lz.alphabet.letter(b'\n') {
        for_each_phrase_with(nodes, newline, |node, offsets| {
            count_by_phrase[ids[node] as usize] = offsets.len() as u16;
        });
    }
    let once_a_newline = |(&count, phrase): (&u16, u32)| std::iter::repeat_n(phrase, count.into());
    let expected = count_by_phrase.iter().zip(0..).flat_map(once_a_newline);
    let stored = segment.lz.newlines.0.verified()?;
    ensure(stored.into_iter().eq(expected), "the line feeds are not those of the text")?;
    Ok(())
}

/// The LZTrie node at each rank. Range gives that of the next phrase, and the root follows the last one.
fn nodes_by_rank(segment: &Body, ids: &[u32]) -> Result<Pages<u32>> {
    let last_phrase = ids.len() as u32 - 1;
    let mut by_rank = segment.lz.range.0.verified()?;
    for entries in by_rank.chunks_mut(RANKS_AT_ONCE) {
        for entry in entries.iter_mut() {
            let next_phrase = ids[*entry as usize];
            *entry = next_phrase.checked_sub(1).unwrap_or(last_phrase);
        }
        segment.lz.node_map.permutation.apply_each(entries)?;
    }
    Ok(by_rank)
}

/// The phrases of a segment whose text is well defined.
struct Phrases {
    /// By preorder.
    nodes: Pages<TrieNode>,
    /// By preorder.
    ids: Pages<u32>,
    /// By phrase.
    ends: Vec<u32>,
}

impl Phrases {
    fn verified(segment: &Body, examination: &mut Examination) -> Result<Self> {
        examination.turn_to(Structure::LzTrie)?;
        let nodes = segment.lz.lz_trie.0.verified()?;
        let is_in_alphabet = |node: &TrieNode| usize::from(node.letter) < segment.lz.alphabet.size();
        ensure(nodes.iter().all(is_in_alphabet), "a letter is not in the alphabet")?;

        examination.turn_to(Structure::Node)?;
        let ids = segment.lz.node_map.permutation.computed_inverse()?;
        ensure(ids[0] == 0, "the root is not the empty phrase")?;

        examination.turn_to(Structure::PhraseEnds)?;
        let ends = segment.lz.ends.0.verified()?;
        let last = ends.len() - 1;
        let spans_segment = ends[0] == 0 && ends[last] as usize == segment.lz.text_len() + 1;
        ensure(spans_segment, "the phrases do not span the segment")?;
        for (node, &phrase) in nodes.iter().zip(ids.iter()).skip(1) {
            let phrase = phrase as usize;
            let len = ends[phrase] - ends[phrase - 1];
            ensure(len == node.depth.into(), "the phrases' lengths disagree with their offsets")?;
            // The end letter ends the last phrase, and is in no other.
            let has_end_letter = node.letter == Alphabet::END;
            let is_in_place = if phrase == last { has_end_letter && node.size == 1 } else { !has_end_letter };
            ensure(is_in_place, "the end letter is out of place")?;
        }
        Ok(Phrases { nodes, ids, ends })
    }

    /// Those that do not stand for a plain stretch. Checks the stretches on the way.
    fn separators(&self, segment: &Body, examination: &mut Examination) -> Result<Vec<usize>> {
        let mut separators = self.offsets_of(Alphabet::SEPARATOR);
        if let Some(stretches) = &segment.plain {
            examination.turn_to(Structure::Plain)?;
            let newlines = segment.lz.alphabet.letter(b'\n').map(|letter| self.offsets_of(letter));
            plain::check(stretches, &mut separators, &newlines.unwrap_or_default())?;
        }
        separators.into_iter().map(|offset| Ok(segment.distance_to(offset)?)).collect()
    }

    /// Where `letter` is in the indexed text, in order.
    fn offsets_of(&self, letter: u16) -> Vec<Offset> {
        let mut found = Vec::new();
        for_each_phrase_with(&self.nodes, letter, |node, offsets| {
            let start = self.ends[self.ids[node] as usize - 1];
            found.extend(offsets.iter().map(|&offset| Offset(start + u32::from(offset))));
        });
        found.sort_unstable();
        found
    }
}

/// Calls `visit` with each node whose phrase holds `letter`, and with the offsets at which it does.
fn for_each_phrase_with(nodes: &[TrieNode], letter: u16, mut visit: impl FnMut(usize, &[u16])) {
    let mut offsets: Vec<u16> = Vec::new();
    for (number, node) in nodes.iter().enumerate().skip(1) {
        // All but its last letter is a prefix of the phrase before it in preorder.
        let last_offset = node.depth - 1;
        while offsets.last().is_some_and(|&offset| offset >= last_offset) {
            offsets.pop();
        }
        if node.letter == letter {
            offsets.push(last_offset);
        }
        if !offsets.is_empty() {
            visit(number, &offsets);
        }
    }
}
