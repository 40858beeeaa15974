//! What work on an LZ-index takes, in nanoseconds. [`crate::plan::cost`] says how these are measured.

use super::body::Body;
use crate::plan::Costs;

/// Searching for one short string: "A rare 20-byte pattern", on the fastest corpus.
const LOOKUP: u64 = 25_000;
/// One node on a path down LZTrie, with the look-ups in Node that follow: "trie descend" takes 24 a
/// letter, and "ids" 14 to 170.
pub(super) const LZ_TRIE_NODE: u64 = 100;
/// One letter of a prefix that RevTrie is asked about. "trie descend" takes 24.
pub(super) const REV_TRIE_LETTER: u64 = 20;
/// Reporting one point of Range and finding its phrase: "range report" takes 90 a point, and "ids, by
/// shortcuts" 170.
pub(super) const RANGE_POINT: u64 = 200;
/// Spelling a phrase, and then each of its letters: "trie spell" takes 330 for both.
pub(super) const SPELLED_PHRASE: u64 = 150;
pub(super) const SPELLED_LETTER: u64 = 5;
/// Finding the first phrase of a read, and then spelling a byte: "Extract 100 bytes".
pub(super) const SHORT_READ: u64 = 1000;
const SPELLED_BYTE: u64 = 25;
/// In a nanosecond, so many plain bytes are searched: "plain" does 18 from the cache.
pub(super) const PLAIN_BYTES_PER_NANO: u64 = 8;
/// Listing one occurrence: "Locate, 5 bytes", with each profile.
const LISTED_HIT: u64 = 200;
const LISTED_HIT_WHEN_FAST: u64 = 50;
/// Decoding all the text: "Extract everything, one thread".
pub(super) const DECODING_START: u64 = 200_000;
const DECODED_PHRASE: u64 = 16;
const DECODED_BYTES_PER_NANO: u64 = 2;
/// Finding a phrase's effect on a count of lines, and applying it: `-c e`.
pub(super) const STEPPED_PHRASE: u64 = 8;

/// Decoding costs about as much as spelling one part in this many of the text.
const DECODING_SHARE: usize = 16;
/// Below so many bytes, not even a tiny segment pays for its allocations.
const MIN_DECODING_BYTES: usize = 1024;

impl Body<'_> {
    pub(crate) fn costs(&self) -> Costs {
        let phrases = self.lz.phrases() as u64;
        Costs {
            lookup: LOOKUP,
            count: LOOKUP,
            listed_hit: if self.lz.node_map.is_fast() { LISTED_HIT_WHEN_FAST } else { LISTED_HIT },
            short_read: SHORT_READ,
            read_byte: SPELLED_BYTE,
            scan: DECODING_START + DECODED_PHRASE * phrases + self.text_len as u64 / DECODED_BYTES_PER_NANO,
        }
    }

    pub(crate) fn decoding_pays(&self, len: usize) -> bool {
        len > MIN_DECODING_BYTES + self.lz.text_len() / DECODING_SHARE
    }
}
