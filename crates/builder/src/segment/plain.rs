//! Finding the stretches of a chunk that are compressed already. An index of them would be 2.7 times as large.

use std::ops::Range;

use super::chunk::Chunk;

/// Text is judged in blocks of this length, of which the last of a document may be up to twice as long.
const BLOCK_LEN: usize = 4096;
/// Fewer bytes say too little about themselves.
const MIN_LEN: usize = 1024;
/// Two bytes of random data are equal one time in 256, and of deflate or JPEG data about as seldom. For
/// any text, proteins and base64 included, it is more often than one time in this many.
const MIN_ODDS_OF_EQUAL_BYTES: u64 = 160;
/// Half of all random bytes have their high bit set. A block is counted only if a quarter of these have.
const SAMPLE_LEN: usize = 256;

/// The plain stretches of `chunk`, in order. None holds a separator.
pub(super) fn find(chunk: &Chunk) -> Vec<Range<usize>> {
    let mut stretches: Vec<Range<usize>> = Vec::new();
    let mut start = 0;
    for document_end in chunk.separators.iter().map(|&offset| offset as usize).chain([chunk.text.len()]) {
        while start + MIN_LEN <= document_end {
            let end = if start + 2 * BLOCK_LEN <= document_end { start + BLOCK_LEN } else { document_end };
            if looks_random(&chunk.text[start..end]) {
                match stretches.last_mut() {
                    Some(last) if last.end == start => last.end = end,
                    _ => stretches.push(start..end),
                }
            }
            start = end;
        }
        start = document_end + 1;
    }
    stretches
}

fn looks_random(block: &[u8]) -> bool {
    let sample = &block[block.len() / 2..][..SAMPLE_LEN];
    if 4 * sample.iter().filter(|byte| !byte.is_ascii()).count() < SAMPLE_LEN {
        return false;
    }
    let mut counts = [0u64; 256];
    let mut equal_pairs = 0;
    for &byte in block {
        equal_pairs += counts[usize::from(byte)];
        counts[usize::from(byte)] += 1;
    }
    let pairs = (block.len() * (block.len() - 1) / 2) as u64;
    MIN_ODDS_OF_EQUAL_BYTES * equal_pairs < pairs
}

/// `chunk` with one separator in place of each of `stretches`.
pub(super) fn indexed_text(chunk: &Chunk, stretches: &[Range<usize>]) -> Chunk {
    let mut indexed = Chunk::default();
    let mut separators = chunk.separators.iter().map(|&offset| offset as usize).peekable();
    let mut start = 0;
    let mut take_up_to = |indexed: &mut Chunk, mut start: usize, end: usize| {
        while let Some(separator) = separators.next_if(|&separator| separator < end) {
            indexed.text.extend_from_slice(&chunk.text[start..separator]);
            indexed.push_separator();
            start = separator + 1;
        }
        indexed.text.extend_from_slice(&chunk.text[start..end]);
    };
    for stretch in stretches {
        take_up_to(&mut indexed, start, stretch.start);
        indexed.push_separator();
        start = stretch.end;
    }
    take_up_to(&mut indexed, start, chunk.text.len());
    indexed
}

/// The first of `stretches` that lie in the text from `start` whose indexed form is `indexed_len` long,
/// counted from `start`. Returns them with the length of that text.
pub(super) fn take_within(
    stretches: &mut &[Range<usize>],
    start: usize,
    indexed_len: usize,
) -> (Vec<Range<usize>>, usize) {
    let mut within = Vec::new();
    let mut len = indexed_len;
    while let Some((stretch, rest)) = stretches.split_first()
        && stretch.start < start + len
    {
        within.push(stretch.start - start..stretch.end - start);
        len += stretch.len() - 1;
        *stretches = rest;
    }
    (within, len)
}
