//! A hash table of the windows of some texts, and finding them in other text.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

use hashbrown::HashTable;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::Result;
use crate::control::Control;

/// A *gram* is some bytes of a window. Longer ones would be hardly rarer.
const MAX_GRAM_LEN: usize = 32;
/// The sieve has so many bits for each gram, so that few others get through.
const BITS_PER_GRAM: usize = 32;

/// A window is known by where it first starts in `text`.
pub(super) struct Windows {
    /// The pieces, end to end.
    text: Vec<u8>,
    len: usize,
    hasher: RollingHasher,
    table: HashTable<u32>,
    /// By place in `text`: the window that starts there, if it ends in the same piece.
    pub(super) at: Vec<u32>,
    gram_len: usize,
    /// A bit for the hash of each gram.
    sieve: Vec<u64>,
}

/// The last two places that were found to start equal windows.
type Diagonal = Option<(usize, usize)>;

impl Windows {
    pub(super) fn new(pieces: &[&[u8]], len: usize, control: &Control) -> Result<Self> {
        let text = pieces.concat();
        let mut windows = Windows {
            len,
            hasher: RollingHasher::new(len),
            table: HashTable::with_capacity(text.len()),
            at: vec![0; text.len()],
            gram_len: len.div_ceil(2).min(MAX_GRAM_LEN),
            sieve: vec![0; (BITS_PER_GRAM * text.len()).div_ceil(64).next_power_of_two()],
            text,
        };
        let mut start = 0;
        for piece in pieces {
            control.check()?;
            windows.enter(piece, start);
            start += piece.len();
        }
        Ok(windows)
    }

    fn enter(&mut self, piece: &[u8], first: usize) {
        for gram in piece.windows(self.gram_len) {
            let (word, bit) = self.bit_of(gram);
            self.sieve[word] |= bit;
        }
        let mut diagonal = None;
        let hasher = self.hasher;
        for (start, hash) in hasher.hashes(piece, 0..piece.len() + 1 - self.len) {
            let place = (first + start) as u32;
            let known = self.look_up(piece, start, hash, &mut diagonal);
            self.at[first + start] = known.unwrap_or(place);
            if known.is_none() {
                let rehash = |&place: &u32| mix(hasher.of(&self.text[place as usize..]));
                self.table.insert_unique(hash, place, rehash);
            }
        }
    }

    #[inline]
    fn bit_of(&self, gram: &[u8]) -> (usize, u64) {
        let hash = xxh3_64_with_seed(gram, self.hasher.base);
        ((hash / 64) as usize & (self.sieve.len() - 1), 1 << (hash % 64))
    }

    /// The window that equals the one at `start` of `text`.
    #[inline]
    fn look_up(&self, text: &[u8], start: usize, hash: u64, diagonal: &mut Diagonal) -> Option<u32> {
        let equals = |&window: &u32| {
            let window = window as usize;
            // One byte on from two equal windows, all bytes but the last are known to agree.
            let follows = diagonal.is_some_and(|(known, other)| (known + 1, other + 1) == (window, start));
            let known = if follows { self.len - 1 } else { 0 };
            self.text[window + known..window + self.len] == text[start + known..start + self.len]
        };
        let window = *self.table.find(hash, equals)?;
        *diagonal = Some((window as usize, start));
        Some(window)
    }

    /// Calls `visit` with each window that occurs in `text`, and where.
    ///
    /// Only every so many places is a gram of `text` looked at, such that each window holds one. Only around
    /// those that pass the sieve are windows looked up.
    pub(super) fn find(&self, text: &[u8], mut visit: impl FnMut(usize, usize) -> Result<()>) -> Result<()> {
        let stride = self.len - self.gram_len + 1;
        let starts_end = (text.len() + 1).saturating_sub(self.len);
        let passes = |first: usize| {
            let (word, bit) = self.bit_of(&text[first + stride - 1..][..self.gram_len]);
            self.sieve[word] & bit != 0
        };
        let mut first = 0;
        while first < starts_end {
            let mut end = first;
            while end < starts_end && passes(end) {
                end += stride;
            }
            let mut diagonal = None;
            for (start, hash) in self.hasher.hashes(text, first..end.min(starts_end)) {
                if let Some(window) = self.look_up(text, start, hash, &mut diagonal) {
                    visit(window as usize, start)?;
                }
            }
            first = end + stride;
        }
        Ok(())
    }
}

/// Karp and Rabin's hash of `len` bytes, modulo 2^64. A collision costs only a comparison.
#[derive(Clone, Copy)]
struct RollingHasher {
    len: usize,
    base: u64,
    /// `base` to the power of `len`.
    leaving: u64,
}

impl RollingHasher {
    fn new(len: usize) -> Self {
        let base = RandomState::new().hash_one(len) | 1;
        RollingHasher { len, base, leaving: base.wrapping_pow(len as u32) }
    }

    fn of(self, text: &[u8]) -> u64 {
        text[..self.len].iter().fold(0, |hash, &byte| hash.wrapping_mul(self.base).wrapping_add(byte.into()))
    }

    /// Each of `starts`, with the mixed hash of the bytes there.
    fn hashes(self, text: &[u8], starts: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
        let first = starts.start;
        let mut hash: u64 = 0;
        starts.map(move |start| {
            if start == first {
                hash = self.of(&text[start..]);
            } else {
                hash = hash.wrapping_mul(self.base).wrapping_add(text[start + self.len - 1].into());
                hash = hash.wrapping_sub(self.leaving.wrapping_mul(text[start - 1].into()));
            }
            (start, mix(hash))
        })
    }
}

/// The low bits of a rolling hash depend only on the low bits of the bytes, and a table needs them all good.
fn mix(hash: u64) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let product = u128::from(hash) * u128::from(GOLDEN_RATIO);
    product as u64 ^ (product >> 64) as u64
}
