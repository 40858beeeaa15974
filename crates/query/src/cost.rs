//! The cost model: what each kind of work takes, in nanoseconds.
//!
//! Searches weigh the index against a scan by these estimates. They change no answer, and being off by a
//! factor of two only moves the point at which one way gives place to the other. Each names what
//! measures it: a row of docs/benchmarks.md, or one of `cargo bench` in benches/contenders. The latter's
//! structures are too large for the caches, so its figures, given here, are upper bounds.

use crate::segment::{LzIndex, Segment};

/// Searching one segment for one short string: "A rare 20-byte pattern", on the fastest corpus.
pub(crate) const LOOKUP: u64 = 25_000;
/// One node on a path down LZTrie, with the look-ups in Node that follow: "trie descend" takes 24 a
/// letter, and "ids" 14 to 170.
pub(crate) const LZ_TRIE_NODE: u64 = 100;
/// One letter of a prefix that RevTrie is asked about. "trie descend" takes 24.
pub(crate) const REV_TRIE_LETTER: u64 = 20;
/// Reporting one point of Range and finding its phrase: "range report" takes 90 a point, and "ids, by
/// shortcuts" 170.
pub(crate) const RANGE_POINT: u64 = 200;
/// Spelling a phrase, and then each of its letters: "trie spell" takes 330 for both.
pub(crate) const SPELLED_PHRASE: u64 = 150;
pub(crate) const SPELLED_LETTER: u64 = 5;
/// Reading a byte of text by spelling its phrases: "Extract 100 bytes", less [`SHORT_READ`].
pub(crate) const SPELLED_BYTE: u64 = 25;
/// Finding the first phrase of a read: the rest of "Extract 100 bytes".
pub(crate) const SHORT_READ: u64 = 1000;
/// Fetching and testing the line around a hit: a read of a few phrases.
pub(crate) const LINE: u64 = SHORT_READ + 20 * SPELLED_BYTE;
/// Telling whether a hit is on the line of the one before: "elias-fano rank", twice, but mostly from the cache.
pub(crate) const COUNTED_HIT: u64 = 150;
/// Putting one hit in order: "sort" takes 19.
pub(crate) const SORTED_HIT: u64 = 20;
/// A byte of text through an automaton: "automaton" takes 51 more than "decoded", with 21,000 needles.
pub(crate) const AUTOMATON_BYTE: u64 = 20;
/// The same through a sieve, with 10,000 needles from the text: 1 for DNA, and 15 where they occur everywhere.
pub(crate) const SIEVED_BYTE: u64 = 4;
/// In a nanosecond, a scan tests a motif at so many places of DNA: the scans of "Motifs", less the decoding.
pub(crate) const SIFTED_BYTES_PER_NANO: u64 = 2;
/// Entering a window of some text into a hash table: the pass of "Overlap" less the decoding, for one core.
pub(crate) const HASHED_WINDOW: u64 = 120;

/// Passing a hit on to one copy, and sorting it: "Locate, 10 bytes" on the repetitive corpora.
pub(crate) const PASSED_HIT: u64 = 80;
/// Looking for the hits in one copy's source, which is mostly near the last one's: "binary search" takes 56
/// at random places.
pub(crate) const SWEPT_COPY: u64 = 20;
/// Finding a hit's weight and position: "Count, 20 bytes" on those corpora, less the listing.
/// "elias-fano rank" takes 240.
pub(crate) const WEIGHED_HIT: u64 = 100;
/// Following one copy to its stored text: the same two look-ups in a sequence as for a weight.
pub(crate) const FOLLOWED_COPY: u64 = WEIGHED_HIT;
/// A line in a copy takes four walks to the stored text, and may have several pieces.
pub(crate) const COPIED_LINE: u64 = 2 * LINE;
/// In a nanosecond, so many bytes that need no decoding are searched: "plain" does 18 from the cache.
/// Copying them first is estimated to make that four times as slow.
pub(crate) const PLAIN_BYTES_PER_NANO: u64 = 8;
pub(crate) const COPIED_BYTES_PER_NANO: u64 = 2;

/// Listing one occurrence: "Locate, 5 bytes", with each profile.
const LISTED_HIT: u64 = 200;
const LISTED_HIT_WHEN_FAST: u64 = 50;
/// Decoding a whole segment: "Extract everything, one thread".
const DECODING_START: u64 = 200_000;
const DECODED_PHRASE: u64 = 16;
const DECODED_BYTES_PER_NANO: u64 = 2;
/// Finding a phrase's effect on a count of lines, and applying it: `-c e`.
const STEPPED_PHRASE: u64 = 8;

/// Decoding a segment costs about as much as spelling one part in this many of its text.
const DECODING_SHARE: usize = 16;
/// Below so many bytes, not even a tiny segment pays for its allocations.
pub(crate) const MIN_DECODING_BYTES: usize = 1024;

/// The pages that a [`LOOKUP`] reads hold about so many bytes: "Cold", over the segments.
pub(crate) const BYTES_TOUCHED_BY_LOOKUP: usize = 2 << 20;
/// Checking so many hits costs about as much as a [`LOOKUP`].
pub(crate) const FEW_HITS: u64 = 8;
/// Listing a hit costs about as much as reading so many bytes by spelling: [`LISTED_HIT`] over [`SPELLED_BYTE`].
pub(crate) const BYTES_PER_HIT: u64 = 10;

/// Listing one occurrence from `index`.
pub(crate) fn listing(index: &LzIndex) -> u64 {
    if index.node_map.is_fast() { LISTED_HIT_WHEN_FAST } else { LISTED_HIT }
}

/// Decoding and scanning all the text of `segment`.
pub(crate) fn decoding(segment: &Segment) -> u64 {
    DECODING_START
        + DECODED_PHRASE * segment.lz.phrases() as u64
        + segment.text_len() as u64 / DECODED_BYTES_PER_NANO
}

/// Counting the lines of a literal by the effects of the phrases, over so many `documents`.
pub(crate) fn stepping(index: &LzIndex, documents: u64) -> u64 {
    DECODING_START + STEPPED_PHRASE * index.phrases() as u64 + 2 * SHORT_READ * documents
}

/// Reading `len` bytes at some place and comparing them.
pub(crate) fn comparing(len: usize) -> u64 {
    SHORT_READ + SPELLED_BYTE * len as u64
}

/// Whether reading `len` bytes of `index` is quicker if all its text is decoded first.
pub(crate) fn decoding_pays(index: &LzIndex, len: usize) -> bool {
    len > MIN_DECODING_BYTES + index.text_len() / DECODING_SHARE
}
