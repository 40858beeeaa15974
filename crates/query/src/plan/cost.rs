//! The cost model: what each kind of work takes, in nanoseconds.
//!
//! These estimates change no answer, and being off by a factor of two only moves the point at which one way gives
//! place to another. Each names what measures it: a row of docs/benchmarks.md, or one of `cargo bench` in
//! benches/contenders. The latter's structures are too large for the caches, so its figures are upper bounds.

use super::planner::MAX_HELD_HITS;

/// Checking one hit of a literal that may be only a part of the pattern.
pub(crate) const CHECKED_HIT: u64 = 3125;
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
/// Finding the text of a hit that has a weight: "range report" takes 90 a point, and "ids, by shortcuts" 170.
pub(crate) const SEED: u64 = 200;
/// In a nanosecond, so many bytes that need no decoding are copied and searched: a quarter of "plain" in the cache.
pub(crate) const COPIED_BYTES_PER_NANO: u64 = 2;

/// A read for a line has about so many bytes beyond what any short read has.
const LINE_LEN: u64 = 20;

/// What work on one segment takes. It depends on the kind of segment.
#[derive(Clone, Copy, Default)]
pub(crate) struct Costs {
    /// Searching it for one short string that is rare.
    pub(crate) lookup: u64,
    /// Counting any short string, however common.
    pub(crate) count: u64,
    /// Listing one hit of that.
    pub(crate) listed_hit: u64,
    /// Starting to read at some place, and then each byte.
    pub(crate) short_read: u64,
    pub(crate) read_byte: u64,
    /// Decoding all its text, and searching that.
    pub(crate) scan: u64,
}

impl Costs {
    /// Whether a search costs more the commoner its string, since the segment only narrows a scan down.
    pub(crate) fn narrows(self) -> bool {
        self.count > self.lookup
    }

    /// Reading `len` bytes at some place.
    pub(crate) fn reading(self, len: u64) -> u64 {
        self.short_read.saturating_add(self.read_byte.saturating_mul(len))
    }

    /// Fetching and testing the line around a hit.
    pub(crate) fn line(self) -> u64 {
        self.reading(LINE_LEN)
    }

    /// A line in a copy takes four walks to the stored text, and may have several pieces.
    pub(crate) fn copied_line(self) -> u64 {
        2 * self.line()
    }

    /// Listing so many `hits`, and then spending `nanos_each` on each. Too many to hold take for ever.
    pub(crate) fn listing(self, hits: u64, nanos_each: u64) -> u64 {
        if hits > MAX_HELD_HITS { u64::MAX } else { hits.saturating_mul(self.listed_hit + nanos_each) }
    }

    /// How many bytes can be read in `nanos`.
    pub(crate) fn bytes_in(self, nanos: u64) -> u64 {
        nanos / self.read_byte.max(1)
    }
}
