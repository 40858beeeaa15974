//! Text to segments: the LZ78 parse, then LZTrie, Node, RevTrie and Range.

mod by_rank;
mod lz_trie;
mod parse;
mod rev_trie;

use std::collections::HashMap;

use lzindex_format::{Alphabet, BlockWriter, Profile, Structure};
use lzindex_succinct::{
    EliasFano, IntVec, MAX_CROWN_SIZE, Permutation, Trie, TrieNode, WaveletRange, bits_for,
};

use crate::Progress;
use crate::settings::Settings;
use parse::Parse;

/// How far ahead of its use a random access is prefetched.
const AHEAD: usize = 16;
const SHORTCUT_STRIDE: u32 = 6;
/// The parse takes about half of the time.
const PARSING_STAGES: u64 = Progress::STAGES / 2;

/// What a profile spends on searching faster. Readers take any of these from the file.
struct Tuning {
    /// A crown node takes about 100 bits.
    phrases_per_crown_node: usize,
    /// The most ranks that RevTrie leaves undivided.
    bucket: usize,
    /// Each takes 0.3 bits a phrase, and shortens the scans of Range's leaves to a quarter.
    range_levels: u32,
}

impl Tuning {
    fn of(profile: Profile) -> Self {
        match profile {
            Profile::Fast => Tuning { phrases_per_crown_node: 78, bucket: 26, range_levels: 6 },
            _ => Tuning { phrases_per_crown_node: 105, bucket: 32, range_levels: 5 },
        }
    }
}

/// A stretch of the text.
#[derive(Default)]
pub(crate) struct Chunk {
    /// A separator takes one byte here, a zero.
    pub(crate) text: Vec<u8>,
    separators: Vec<u32>,
}

impl Chunk {
    pub(crate) fn push_separator(&mut self) {
        self.separators.push(self.text.len() as u32);
        self.text.push(0);
    }
}

/// A finished segment.
pub(crate) struct Segment {
    pub(crate) block: BlockWriter,
    pub(crate) text_len: u64,
}

/// Indexes `chunk` as one segment, or as several if it compresses badly: memory follows the number of
/// phrases, so that is capped too.
pub(crate) fn build(mut chunk: Chunk, settings: &Settings) -> Vec<Segment> {
    let max_phrases = (settings.segment_size() / 8).max(1 << 24);
    let (mut segments, mut start) = (Vec::new(), 0);
    while start < chunk.text.len() {
        let parse =
            parse::parse(&chunk, start, max_phrases, &|len| settings.progress.advance(len, PARSING_STAGES));
        let text = &chunk.text[start..start + parse.text_len()];
        let (newlines, text_len) = (newline_phrases(text, &parse.ends), text.len() as u64);
        start += text.len();
        if start == chunk.text.len() {
            chunk = Chunk::default();
        }
        let mut block = index_phrases(parse, settings);
        block.push(Structure::Newlines, newlines);
        segments.push(Segment { block, text_len });
    }
    segments
}

fn newline_phrases(text: &[u8], ends: &[u32]) -> [IntVec; 4] {
    let mut phrase = 0;
    let phrase_at = |offset: usize| {
        while ends[phrase] as usize <= offset {
            phrase += 1;
        }
        phrase as u32
    };
    EliasFano::build(&memchr::memchr_iter(b'\n', text).map(phrase_at).collect::<Vec<_>>())
}

fn index_phrases(mut parse: Parse, settings: &Settings) -> BlockWriter {
    let text_len = parse.text_len();
    let stage_done = || settings.progress.advance(text_len, (Progress::STAGES - PARSING_STAGES) / 4);
    let mut block = BlockWriter::default();
    let letter_bits = compact_letters(&mut parse.letters, &mut block);
    block.push(Structure::PhraseEnds, EliasFano::build(&parse.ends));

    let (nodes, mut node_map) = lz_trie::arrange(parse);
    let tuning = Tuning::of(settings.profile());
    let crown_budget = nodes.len() / tuning.phrases_per_crown_node;
    let lz_trie = Trie::build(&nodes, letter_bits, crown_size(&nodes, crown_budget));
    let crown = Trie::new(lz_trie.each_ref().map(IntVec::view)).and_then(|trie| trie.crown().collect());
    let crown: Vec<u32> = crown.expect("a trie that was just built is sound");
    block.push(Structure::LzTrie, lz_trie);
    stage_done();

    let rev_trie = rev_trie::build(&nodes, letter_bits, tuning.bucket);
    let rev_crown_size = crown_size(&rev_trie.nodes, crown_budget / 3);
    block.push(Structure::RevTrie, Trie::build(&rev_trie.nodes, letter_bits, rev_crown_size));
    block.push(Structure::RevRanks, EliasFano::build(&rev_trie.paren_ranks));
    stage_done();

    let by_rank::ByRank { points, sums, reaches } = by_rank::gather(nodes, &node_map, rev_trie);
    block.push(Structure::RevSums, EliasFano::build(&sums));
    block.push(Structure::RevReach, [reaches]);
    let leaf_bits = bits_for(points.len() as u64 - 1).saturating_sub(2 * tuning.range_levels);
    block.push(Structure::Range, WaveletRange::build(points, leaf_bits));
    stage_done();

    block.push(Structure::Node, [Permutation::build(&node_map)]);
    if settings.profile() == Profile::Fast {
        block.push(Structure::Ids, [Permutation::build_inverse(&node_map)]);
    } else {
        let crown_ids = phrases_at(&crown, &node_map);
        let [marks, ranks, back] = Permutation::build_shortcuts(&mut node_map, SHORTCUT_STRIDE);
        block.push(Structure::Shortcuts, [marks, ranks, back, crown_ids]);
    }
    stage_done();
    block
}

/// Renumbers the letters to leave out the bytes that never occur. Returns the bits that one takes.
fn compact_letters(letters: &mut [u16], block: &mut BlockWriter) -> u32 {
    let mut occurs = [false; 258];
    letters.iter().for_each(|&letter| occurs[usize::from(letter)] = true);
    let present: Vec<u8> = (0..=255).filter(|&byte| occurs[usize::from(parse::letter_of(byte))]).collect();
    let alphabet = Alphabet::new(&present).expect("the bytes are in order");
    for letter in letters.iter_mut().filter(|letter| **letter >= Alphabet::FIRST_BYTE) {
        *letter = alphabet.letter((*letter - Alphabet::FIRST_BYTE) as u8).expect("the byte occurs");
    }
    block.push(Structure::Alphabet, [IntVec::from_bytes(&present)]);
    alphabet.letter_bits()
}

/// The phrase at each of a few `preorders`.
fn phrases_at(preorders: &[u32], node_map: &[u32]) -> IntVec {
    let mut wanted = vec![0u64; node_map.len().div_ceil(64)];
    preorders.iter().for_each(|&preorder| wanted[preorder as usize / 64] |= 1 << (preorder % 64));
    let is_wanted =
        |&(&preorder, _): &(&u32, u64)| wanted[preorder as usize / 64] >> (preorder % 64) & 1 == 1;
    let phrases: HashMap<&u32, u64> = node_map.iter().zip(0..).filter(is_wanted).collect();
    IntVec::pack_tight(preorders.iter().map(|preorder| phrases[preorder]))
}

/// The smallest subtree size from which on there are at most `budget` nodes, or the largest allowed.
fn crown_size(nodes: &[TrieNode], budget: usize) -> u32 {
    let mut with_size = [0; MAX_CROWN_SIZE as usize + 1];
    nodes.iter().for_each(|node| with_size[node.size.min(MAX_CROWN_SIZE) as usize] += 1);
    let mut members = 0;
    let fits = |&size: &u32| {
        members += with_size[size as usize];
        members <= budget
    };
    (2..=MAX_CROWN_SIZE).rev().take_while(fits).last().unwrap_or(MAX_CROWN_SIZE)
}
