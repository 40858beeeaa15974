//! Text to segments: the LZ78 parse, then LZTrie, Node, RevTrie and Range.

mod by_rank;
mod chunk;
mod dictionary;
mod lz_trie;
mod parse;
mod plain;
mod rev_trie;
mod scouts;
mod tuning;

use std::collections::HashMap;
use std::io;

use lzindex_common::{count_newlines, join};
use lzindex_format::{Alphabet, BlockWriter, PlainStretches, Profile, Structure};
use lzindex_succinct::{EliasFano, IntVec, Pages, Permutation, Trie, WaveletRange};
use sucds::bit_vectors::BitVector;

use crate::packed;
use crate::progress::Progress;
use crate::settings::Settings;
use by_rank::ByRank;
pub(crate) use chunk::Chunk;
use dictionary::LETTERS;
use lz_trie::LzTrie;
use parse::{Parse, letter_of};
use tuning::{SHORTCUT_STRIDE, Tuning};

/// The parse takes about half of the time.
const PARSING_STAGES: u64 = Progress::STAGES / 2;
/// LZTrie, RevTrie, Range and Node share the rest.
const STAGES_PER_STRUCTURE: u64 = (Progress::STAGES - PARSING_STAGES) / 4;

/// Text whose phrases are shorter than this on average is cut into more segments.
const MIN_MEAN_PHRASE_LEN: usize = 8;
/// A segment may always have so many phrases, since small ones take little memory anyway.
const MIN_PHRASE_CAP: usize = 1 << 24;
/// Less text is not worth starting threads for.
const MIN_SHARED_LEN: usize = 256 << 10;
/// An update packs less text in any profile. Its LZ-index would be about as large as itself.
const MIN_INDEXED_LEN: usize = 256 << 10;
/// With a small segment size, one part in so many of that is enough.
const MIN_INDEXED_SHARE: usize = 512;

/// A finished segment.
pub(crate) struct Segment {
    pub(crate) block: BlockWriter,
    pub(crate) text_len: u64,
    pub(crate) newlines: u64,
}

/// Makes segments of `chunk`, of the kind that the profile has. The result does not depend on the number of `threads`.
pub(crate) fn build(chunk: Chunk, settings: &Settings, threads: usize) -> io::Result<Vec<Segment>> {
    let threads = if chunk.text.len() < MIN_SHARED_LEN { 1 } else { threads };
    let is_too_short = chunk.text.len() < MIN_INDEXED_LEN.min(settings.segment_size() / MIN_INDEXED_SHARE);
    let is_packed = settings.profile() == Profile::Small || (settings.is_update && is_too_short);
    if !is_packed || chunk.text.is_empty() {
        return Ok(index(chunk, settings, threads));
    }
    let report = |len| settings.progress.advance(len, Progress::STAGES);
    let block = packed::build(&chunk.text, &chunk.separators, settings, threads, &report)?;
    Ok(vec![Segment { block, text_len: chunk.text.len() as u64, newlines: count_newlines(&chunk.text) }])
}

/// Indexes `chunk` as one segment, or as several if it compresses badly: memory follows the number of
/// phrases, so that is capped too.
fn index(mut chunk: Chunk, settings: &Settings, threads: usize) -> Vec<Segment> {
    let max_phrases = max_phrases(settings);
    let report_parsed = |len| settings.progress.advance(len, PARSING_STAGES);
    let all_stretches = plain::find(&chunk);
    let mut stretches = &all_stretches[..];
    let mut without_plain = (!stretches.is_empty()).then(|| plain::indexed_text(&chunk, stretches));

    let mut segments = Vec::new();
    let mut start = 0;
    let mut indexed_start = 0;
    while start < chunk.text.len() {
        let indexed = without_plain.as_ref().unwrap_or(&chunk);
        let parse = parse::parse(indexed, indexed_start, max_phrases, threads, &report_parsed);
        let indexed_len = parse.text_len();
        let newline_phrases = newline_phrases(&indexed.text[indexed_start..][..indexed_len], &parse.ends);
        let (own_stretches, text_len) = plain::take_within(&mut stretches, start, indexed_len);
        let text = &chunk.text[start..start + text_len];
        let newlines = count_newlines(text);
        let plain_parts = (!own_stretches.is_empty()).then(|| PlainStretches::build(text, &own_stretches));
        settings.progress.advance(text_len - indexed_len, Progress::STAGES);
        start += text_len;
        indexed_start += indexed_len;
        if start == chunk.text.len() {
            // Frees the text before the structures take their memory.
            chunk = Chunk::default();
            without_plain = None;
        }
        let mut block = index_phrases(parse, settings, threads);
        block.push(Structure::Newlines, newline_phrases);
        if let Some(parts) = plain_parts {
            block.push(Structure::Plain, parts);
        }
        segments.push(Segment { block, text_len: text_len as u64, newlines });
    }
    segments
}

pub(crate) fn max_phrases(settings: &Settings) -> usize {
    (settings.segment_size() / MIN_MEAN_PHRASE_LEN).max(MIN_PHRASE_CAP)
}

/// The sequence of the phrase that holds each line feed.
fn newline_phrases(text: &[u8], ends: &[u32]) -> [IntVec; 4] {
    let mut phrases = Vec::new();
    let mut phrase = 0;
    for offset in memchr::memchr_iter(b'\n', text) {
        while ends[phrase] as usize <= offset {
            phrase += 1;
        }
        phrases.push(phrase as u32);
    }
    EliasFano::build(&phrases)
}

fn index_phrases(mut parse: Parse, settings: &Settings, threads: usize) -> BlockWriter {
    let text_len = parse.text_len();
    let phrases = parse.ends.len();
    let tuning = Tuning::of(settings.profile());
    let structure_done = || settings.progress.advance(text_len, STAGES_PER_STRUCTURE);
    let mut block = BlockWriter::default();

    let bytes = bytes_that_occur(&parse.letters);
    let alphabet = Alphabet::new(&bytes).expect("the bytes are in order");
    let letter_bits = alphabet.letter_bits();
    renumber_letters(&mut parse.letters, &alphabet);
    block.push(Structure::Alphabet, [IntVec::from_bytes(&bytes)]);

    let Parse { parents, letters, ends } = parse;
    let (LzTrie { nodes, node_map }, phrase_ends) =
        join(threads, || lz_trie::build(parents, letters, &ends), || EliasFano::build(&ends));
    drop(ends);
    block.push(Structure::PhraseEnds, phrase_ends);
    structure_done();

    let (rev_trie, lz_trie) = join(
        threads,
        || rev_trie::build(&nodes, letter_bits, tuning.max_bucket, threads),
        || Trie::build(&nodes, letter_bits, tuning.lz_crown_size(&nodes)),
    );
    let crown = crown_preorders(&lz_trie).expect("a trie that was just built is sound");
    block.push(Structure::LzTrie, lz_trie);
    let rev_crown_size = tuning.rev_crown_size(&rev_trie.nodes, phrases);
    block.push(Structure::RevTrie, Trie::build(&rev_trie.nodes, letter_bits, rev_crown_size));
    block.push(Structure::RevRanks, EliasFano::build(&rev_trie.paren_ranks));
    structure_done();

    let (ByRank { points, sums, reaches }, node) =
        join(threads, || by_rank::gather(nodes, &node_map, rev_trie), || Permutation::build(&node_map));
    block.push(Structure::RevSums, EliasFano::build(&sums));
    block.push(Structure::RevReach, [reaches]);
    structure_done();

    let (range, (inverse, inverse_parts)) = join(
        threads,
        || WaveletRange::build(points, tuning.leaf_bits(phrases)),
        || invert(node_map, &crown, settings.profile()),
    );
    block.push(Structure::Range, range);
    block.push(Structure::Node, [node]);
    block.push(inverse, inverse_parts);
    structure_done();
    block
}

/// The structure that inverts Node, with its parts. `crown` has the preorders of LZTrie's crown.
fn invert(mut node_map: Pages<u32>, crown: &[u32], profile: Profile) -> (Structure, Vec<IntVec>) {
    if profile == Profile::Fast {
        return (Structure::Ids, vec![Permutation::build_inverse(&node_map)]);
    }
    let crown_ids = phrases_at(crown, &node_map);
    let [marks, ranks, targets] = Permutation::build_shortcuts(&mut node_map, SHORTCUT_STRIDE);
    (Structure::Shortcuts, vec![marks, ranks, targets, crown_ids])
}

/// In ascending order. Every byte of the text is the last letter of some phrase.
fn bytes_that_occur(letters: &[u16]) -> Vec<u8> {
    let mut occurs = [false; LETTERS];
    for &letter in letters {
        occurs[usize::from(letter)] = true;
    }
    (0..=u8::MAX).filter(|&byte| occurs[usize::from(letter_of(byte))]).collect()
}

/// From the alphabet of all bytes to the segment's own.
fn renumber_letters(letters: &mut [u16], alphabet: &Alphabet) {
    for letter in letters {
        if *letter >= Alphabet::FIRST_BYTE {
            let byte = (*letter - Alphabet::FIRST_BYTE) as u8;
            *letter = alphabet.letter(byte).expect("the byte occurs");
        }
    }
}

fn crown_preorders(trie: &[IntVec; 7]) -> lzindex_succinct::Result<Vec<u32>> {
    Trie::new(trie.each_ref().map(IntVec::view))?.crown().collect()
}

/// The phrase at each of a few `preorders`.
fn phrases_at(preorders: &[u32], node_map: &[u32]) -> IntVec {
    // A bit for each node stays in the cache, where the whole inverse of Node would not.
    let mut wanted = BitVector::from_bit(false, node_map.len());
    for &preorder in preorders {
        wanted.set_bit(preorder as usize, true).expect("each preorder is that of a phrase");
    }
    let mut phrases = HashMap::with_capacity(preorders.len());
    for (phrase, &preorder) in node_map.iter().enumerate() {
        if wanted.get_bit(preorder as usize) == Some(true) {
            phrases.insert(preorder, phrase as u64);
        }
    }
    IntVec::pack_tight(preorders.iter().map(|preorder| phrases[preorder]))
}
