//! A hash table of the windows of some texts, and finding them in other text.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use lzindex_succinct::{PREFETCH_DISTANCE, prefetch_at};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::rolling_hash::RollingHasher;
use crate::Result;
use crate::base::Control;

/// A *gram* is some bytes of a window. Longer ones would be hardly rarer.
const MAX_GRAM_LEN: usize = 32;
/// The sieve has so many bits for each gram, so that few others get through.
const BITS_PER_GRAM: usize = 32;
/// A slot holds one more than a place in so many bits, and some of its hash in the rest.
const PLACE_BITS: u32 = 26;
const EMPTY: u32 = 0;

/// A window is known by one of the places where it starts in `text`. Threads fill the table together.
pub(super) struct Windows {
    /// The pieces, end to end.
    text: Vec<u8>,
    len: usize,
    hasher: RollingHasher,
    slots: Vec<AtomicU32>,
    gram_len: usize,
    /// A bit for the hash of each gram.
    sieve: Vec<AtomicU64>,
}

/// The last two places that were found to start equal windows.
type Diagonal = Option<(usize, usize)>;

impl Windows {
    /// The table, and by piece the window that starts at each of its places.
    pub(super) fn new(pieces: &[&[u8]], len: usize, control: &Control) -> Result<(Self, Vec<Vec<u32>>)> {
        let text = pieces.concat();
        debug_assert!(text.len() < 1 << PLACE_BITS);
        let windows = Windows {
            len,
            hasher: RollingHasher::new(len),
            slots: (0..(2 * text.len()).next_power_of_two()).map(|_| AtomicU32::new(EMPTY)).collect(),
            gram_len: len.div_ceil(2).min(MAX_GRAM_LEN),
            sieve: (0..(BITS_PER_GRAM * text.len()).div_ceil(64).next_power_of_two())
                .map(|_| AtomicU64::new(0))
                .collect(),
            text,
        };
        let mut ranges = Vec::new();
        let mut start = 0;
        for piece in pieces {
            ranges.push(start..start + piece.len());
            start += piece.len();
        }
        let entered = control.map(ranges, |piece| Ok(windows.enter(piece)))?;
        Ok((windows, entered))
    }

    /// Every window's number is below this.
    pub(super) fn bound(&self) -> usize {
        self.text.len()
    }

    fn enter(&self, piece: Range<usize>) -> Vec<u32> {
        let bits: Vec<_> =
            self.text[piece.clone()].windows(self.gram_len).map(|gram| self.bit_of(gram)).collect();
        for (number, &(word, bit)) in bits.iter().enumerate() {
            if let Some(&(later, _)) = bits.get(number + PREFETCH_DISTANCE) {
                prefetch_at(&self.sieve, later);
            }
            self.sieve[word].fetch_or(bit, Relaxed);
        }
        let hashes: Vec<_> = self.hasher.hashes(&self.text, piece.start..piece.end + 1 - self.len).collect();
        let mut windows = Vec::with_capacity(hashes.len());
        let mut diagonal = None;
        for (number, &(start, hash)) in hashes.iter().enumerate() {
            if let Some(&(_, later)) = hashes.get(number + PREFETCH_DISTANCE) {
                prefetch_at(&self.slots, later as usize & (self.slots.len() - 1));
            }
            windows.push(self.insert(start, hash, &mut diagonal) as u32);
        }
        windows
    }

    fn insert(&self, start: usize, hash: u64, diagonal: &mut Diagonal) -> usize {
        let own = tag_of(hash) << PLACE_BITS | (start as u32 + 1);
        loop {
            match self.look_up(&self.text, start, hash, diagonal) {
                Ok(known) => return known,
                Err(empty) if empty.compare_exchange(EMPTY, own, Relaxed, Relaxed).is_ok() => return start,
                // Another thread took the slot, perhaps for this very window.
                Err(_) => {}
            }
        }
    }

    #[inline]
    fn bit_of(&self, gram: &[u8]) -> (usize, u64) {
        let hash = xxh3_64_with_seed(gram, self.hasher.base);
        ((hash / 64) as usize & (self.sieve.len() - 1), 1 << (hash % 64))
    }

    /// The window that equals the one at `start` of `text`, or else the slot where it would go.
    #[inline]
    fn look_up(
        &self,
        text: &[u8],
        start: usize,
        hash: u64,
        diagonal: &mut Diagonal,
    ) -> Result<usize, &AtomicU32> {
        let mut number = hash as usize;
        loop {
            let slot = &self.slots[number & (self.slots.len() - 1)];
            number = number.wrapping_add(1);
            let content = slot.load(Relaxed);
            if content == EMPTY {
                return Err(slot);
            } else if content >> PLACE_BITS != tag_of(hash) {
                continue;
            }
            let window = (content % (1 << PLACE_BITS) - 1) as usize;
            // One byte on from two equal windows, all bytes but the last are known to agree.
            let follows = diagonal.is_some_and(|(known, other)| (known + 1, other + 1) == (window, start));
            let agreed = if follows { self.len - 1 } else { 0 };
            if self.text[window + agreed..window + self.len] == text[start + agreed..start + self.len] {
                *diagonal = Some((window, start));
                return Ok(window);
            }
        }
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
            self.sieve[word].load(Relaxed) & bit != 0
        };
        let mut first = 0;
        while first < starts_end {
            let mut end = first;
            while end < starts_end && passes(end) {
                end += stride;
            }
            let mut diagonal = None;
            for (start, hash) in self.hasher.hashes(text, first..end.min(starts_end)) {
                if let Ok(window) = self.look_up(text, start, hash, &mut diagonal) {
                    visit(window, start)?;
                }
            }
            first = end + stride;
        }
        Ok(())
    }
}

/// The top bits of a hash, which a slot has room for.
fn tag_of(hash: u64) -> u32 {
    (hash >> (u64::BITS - u32::BITS + PLACE_BITS)) as u32
}
