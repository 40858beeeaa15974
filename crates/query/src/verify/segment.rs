//! A segment's structures against each other. LZTrie and Node define the text, and all else must follow.

use lzindex_format::{Alphabet, Structure};
use lzindex_succinct::{Pages, TrieNode, ensure};

use super::examination::Examination;
use super::rev_trie;
use crate::Result;
use crate::segment::Segment;

/// Returns the positions of the segment's separators, in order.
pub(super) fn check(segment: &Segment, examination: &mut Examination) -> Result<Vec<u64>> {
    let phrases = Phrases::verified(segment, examination)?;
    let (separators, Phrases { nodes, ids, .. }) = (phrases.separators(segment), phrases);

    examination.turn_to(if segment.lz.node_map.is_fast() { Structure::Ids } else { Structure::Shortcuts })?;
    segment.lz.node_map.permutation.verify_inverse(&ids)?;
    if let Some(crown_ids) = segment.lz.node_map.crown_ids {
        for (number, node) in segment.lz.lz_trie.0.crown().enumerate() {
            ensure(crown_ids.get(number)? == ids[node? as usize].into(), "the crown's phrases are wrong")?;
        }
    }

    examination.turn_to(Structure::Newlines)?;
    let mut counts = vec![0u16; ids.len()];
    if let Some(newline) = segment.lz.alphabet.letter(b'\n') {
        for_each_letter(&nodes, newline, |node, offsets| counts[ids[node] as usize] = offsets.len() as u16);
    }
    let expected =
        counts.iter().zip(0..).flat_map(|(&count, phrase)| std::iter::repeat_n(phrase, count.into()));
    ensure(
        segment.lz.newlines.0.verified()?.into_iter().eq(expected),
        "the line feeds are not those of the text",
    )?;

    examination.turn_to(Structure::Range)?;
    // From each rank's next phrase to its own. The root follows the last phrase.
    let mut by_rank = segment.lz.range.0.verified()?;
    for nexts in by_rank.chunks_mut(1024) {
        nexts
            .iter_mut()
            .for_each(|next| *next = ids[*next as usize].checked_sub(1).unwrap_or(ids.len() as u32 - 1));
        segment.lz.node_map.permutation.apply_each(nexts)?;
    }
    drop(ids);
    rev_trie::check(&segment.lz.rev_trie, &nodes, &by_rank, examination)?;
    Ok(separators)
}

/// The phrases of a segment whose text is well defined.
struct Phrases {
    /// By preorder.
    nodes: Pages<TrieNode>,
    ids: Pages<u32>,
    /// By phrase.
    ends: Vec<u32>,
}

impl Phrases {
    fn verified(segment: &Segment, examination: &mut Examination) -> Result<Self> {
        examination.turn_to(Structure::LzTrie)?;
        let nodes = segment.lz.lz_trie.0.verified()?;
        ensure(
            nodes.iter().all(|node| usize::from(node.letter) < segment.lz.alphabet.size()),
            "a letter is not in the alphabet",
        )?;
        examination.turn_to(Structure::Node)?;
        let ids = segment.lz.node_map.permutation.computed_inverse()?;
        ensure(ids[0] == 0, "the root is not the empty phrase")?;

        examination.turn_to(Structure::PhraseEnds)?;
        let ends = segment.lz.ends.0.verified()?;
        let last = ends.len() - 1;
        ensure(
            ends[0] == 0 && ends[last] as usize == segment.text_len() + 1,
            "the phrases do not span the segment",
        )?;
        for (node, &phrase) in nodes.iter().zip(ids.iter()).skip(1) {
            let phrase = phrase as usize;
            ensure(
                ends[phrase] - ends[phrase - 1] == node.depth.into(),
                "the phrases' lengths disagree with their offsets",
            )?;
            let is_end = node.letter == Alphabet::END;
            ensure(
                is_end == (phrase == last) && (!is_end || node.size == 1),
                "the end letter is out of place",
            )?;
        }
        Ok(Phrases { nodes, ids, ends })
    }

    fn separators(&self, segment: &Segment) -> Vec<u64> {
        let mut separators = Vec::new();
        for_each_letter(&self.nodes, Alphabet::SEPARATOR, |node, offsets| {
            let start = segment.positions.start + u64::from(self.ends[self.ids[node] as usize - 1]);
            separators.extend(offsets.iter().map(|&offset| start + u64::from(offset)));
        });
        separators.sort_unstable();
        separators
    }
}

/// Checks only what reading the segment's text needs. Returns the positions of its separators.
pub(super) fn check_text(segment: &Segment, examination: &mut Examination) -> Result<Vec<u64>> {
    Ok(Phrases::verified(segment, examination)?.separators(segment))
}

/// Calls `visit` with each node whose phrase holds `letter`, and with the offsets at which it does.
fn for_each_letter(nodes: &[TrieNode], letter: u16, mut visit: impl FnMut(usize, &[u16])) {
    let mut offsets: Vec<u16> = Vec::new();
    for (number, node) in nodes.iter().enumerate().skip(1) {
        while offsets.pop_if(|offset| *offset >= node.depth - 1).is_some() {}
        offsets.extend((node.letter == letter).then_some(node.depth - 1));
        if !offsets.is_empty() {
            visit(number, &offsets);
        }
    }
}
