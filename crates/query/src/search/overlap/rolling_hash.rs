//! Hashing every window of a text, each in constant time.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

/// Karp and Rabin's hash of `len` bytes, modulo 2^64. A collision costs only a comparison.
#[derive(Clone, Copy)]
pub(super) struct RollingHasher {
    len: usize,
    pub(super) base: u64,
    /// `base` to the power of `len`.
    leaving: u64,
}

impl RollingHasher {
    pub(super) fn new(len: usize) -> Self {
        let base = RandomState::new().hash_one(len) | 1;
        RollingHasher { len, base, leaving: base.wrapping_pow(len as u32) }
    }

    fn of(self, text: &[u8]) -> u64 {
        text[..self.len].iter().fold(0, |hash, &byte| hash.wrapping_mul(self.base).wrapping_add(byte.into()))
    }

    /// Each of `starts`, with the mixed hash of the bytes there.
    pub(super) fn hashes(self, text: &[u8], starts: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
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
