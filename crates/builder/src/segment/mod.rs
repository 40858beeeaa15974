//! Text to segments: the LZ78 parse, then LZTrie, Node, RevTrie and Range.

mod lz_trie;
mod parse;
mod rev_trie;

use lzindex_format::{Alphabet, BlockWriter, Profile, Structure};
use lzindex_succinct::{EliasFano, IntVec, Pages, Permutation, Trie, WaveletRange, bits_for, prefetch_at};

use crate::Progress;
use crate::options::Settings;
use parse::Parse;

/// How far ahead of its use a random access is prefetched.
const AHEAD: usize = 16;
/// Subtrees of this many nodes or more get explicit links.
const LZ_TRIE_CROWN: u32 = 64;
const REV_TRIE_CROWN: u32 = 16;
/// The most ranks that RevTrie leaves undivided.
const BUCKET: usize = 32;
const SHORTCUT_STRIDE: u32 = 8;
const RANGE_LEVELS: u32 = 5;
/// The parse takes about half of the time.
const PARSING_STAGES: u64 = Progress::STAGES / 2;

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
    block.push(Structure::LzTrie, Trie::build(&nodes, letter_bits, LZ_TRIE_CROWN));
    stage_done();

    let rev_trie::RevTrie { nodes: rev_nodes, paren_ranks, by_rank } =
        rev_trie::build(&nodes, letter_bits, BUCKET);
    block.push(Structure::RevTrie, Trie::build(&rev_nodes, letter_bits, REV_TRIE_CROWN));
    block.push(Structure::RevRanks, EliasFano::build(&paren_ranks));
    stage_done();

    // By preorder: the next phrase's preorder, and the subtree's size. One miss then fetches both.
    let mut successors = nodes;
    let successors: &mut [[u32; 2]] = bytemuck::cast_slice_mut(&mut successors);
    let preorders = &*node_map;
    for (phrase, &preorder) in preorders.iter().enumerate() {
        prefetch_at(successors, preorders.get(phrase + AHEAD).map_or(0, |&later| later as usize));
        successors[preorder as usize][1] = preorders.get(phrase + 1).copied().unwrap_or(0);
    }
    let (points, sums) = points_and_sums(by_rank, successors, &paren_ranks);
    block.push(Structure::RevSums, EliasFano::build(&sums));
    let leaf_bits = bits_for(points.len() as u64 - 1).saturating_sub(2 * RANGE_LEVELS);
    block.push(Structure::Range, WaveletRange::build(points, leaf_bits));
    stage_done();

    block.push(Structure::Node, [Permutation::build(&node_map)]);
    if settings.profile() == Profile::Fast {
        block.push(Structure::Ids, [Permutation::build_inverse(&node_map)]);
    } else {
        block.push(Structure::Shortcuts, Permutation::build_shortcuts(&mut node_map, SHORTCUT_STRIDE));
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

/// Turns the preorder at each rank into that of the next phrase, and sums the subtree sizes of the
/// ranks below each of `paren_ranks`.
fn points_and_sums(
    mut by_rank: Pages<u32>,
    successors: &[[u32; 2]],
    paren_ranks: &[u32],
) -> (Pages<u32>, Vec<u32>) {
    let points = &mut *by_rank;
    let (mut sums, mut sum, mut rank) = (Vec::with_capacity(paren_ranks.len()), 0, 0);
    for &paren_rank in paren_ranks {
        while rank < paren_rank as usize {
            prefetch_at(successors, points.get(rank + AHEAD).map_or(0, |&later| later as usize));
            let [size, successor] = successors[points[rank] as usize];
            points[rank] = successor;
            sum += size;
            rank += 1;
        }
        sums.push(sum);
    }
    (by_rank, sums)
}
