//! Substrings of the pattern, each in constant space, and joining them.

use crate::Result;
use crate::minima::Minima;
use crate::suffixes::{common_prefix, suffix_array};

/// Up to so many bytes are compared directly, which costs less than a range minimum.
const MAX_DIRECT_LEN: usize = 48;

/// A substring, as one place where it occurs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Substring {
    pub(super) start: u32,
    pub(super) len: u32,
}

impl Substring {
    pub(super) const EMPTY: Substring = Substring { start: 0, len: 0 };

    /// The same bytes in the reverse of a string of `string_len` bytes.
    pub(super) fn mirrored(self, string_len: u32) -> Self {
        Substring { start: string_len - self.start - self.len, len: self.len }
    }

    pub(super) fn part(self, from: u64, to: u64) -> Self {
        Substring { start: self.start + from as u32, len: (to - from) as u32 }
    }
}

/// A string's suffix array, with what it takes to compare any two suffixes at once.
pub(super) struct Substrings {
    bytes: Vec<u8>,
    suffixes: Vec<i32>,
    ranks: Vec<u32>,
    /// By rank: what a suffix shares with the one before it.
    shared: Minima,
    letters: [Substring; 256],
}

impl Substrings {
    pub(super) fn new(bytes: Vec<u8>) -> Result<Self> {
        let suffixes = suffix_array(&bytes, 1)?;
        let mut ranks = vec![0; bytes.len()];
        for (rank, &suffix) in suffixes.iter().enumerate() {
            ranks[suffix as usize] = rank as u32;
        }
        let shared = Minima::new(shared_with_previous(&bytes, &suffixes, &ranks), 1);
        let mut letters = [Substring::EMPTY; 256];
        for (start, &byte) in bytes.iter().enumerate() {
            letters[usize::from(byte)] = Substring { start: start as u32, len: 1 };
        }
        Ok(Substrings { bytes, suffixes, ranks, shared, letters })
    }

    pub(super) fn len(&self) -> usize {
        self.bytes.len()
    }

    /// `byte`, or nothing if the string lacks it.
    pub(super) fn letter(&self, byte: u8) -> Substring {
        self.letters[usize::from(byte)]
    }

    /// How much of `substring` the string has at `offset`.
    pub(super) fn common(&self, offset: usize, substring: Substring) -> usize {
        let start = substring.start as usize;
        let len = substring.len as usize;
        let direct =
            common_prefix(&self.bytes[offset..], &self.bytes[start..start + len.min(MAX_DIRECT_LEN)]);
        if direct < MAX_DIRECT_LEN {
            return direct;
        }
        let one = self.ranks[offset] as usize;
        let other = self.ranks[start] as usize;
        let shared = self.shared.least(one.min(other) + 1..one.max(other) + 1);
        len.min(shared as usize)
    }

    /// The longest prefix of `head` and then `tail` that is a substring: a binary search of the suffixes.
    pub(super) fn append(&self, head: Substring, tail: Substring) -> Substring {
        let mut best = head;
        let mut ranks = 0..self.suffixes.len();
        while !ranks.is_empty() && best.len < head.len + tail.len {
            let middle = ranks.start.midpoint(ranks.end);
            let suffix = self.suffixes[middle] as usize;
            let mut len = self.common(suffix, head);
            // Where the string has the first byte that is wanted and that this suffix lacks.
            let mut wanted = head.start as usize + len;
            if len == head.len as usize {
                let of_tail = self.common(suffix + len, tail);
                len += of_tail;
                wanted = tail.start as usize + of_tail;
            }
            if len as u32 > best.len {
                best = Substring { start: suffix as u32, len: len as u32 };
            }
            if self.bytes.get(suffix + len) < self.bytes.get(wanted) {
                ranks.start = middle + 1;
            } else {
                ranks.end = middle;
            }
        }
        best
    }
}

/// By rank: what a suffix shares with the one before it.
///
/// Kasai's method: each suffix shares at most one byte less than the one before it in the text.
fn shared_with_previous(bytes: &[u8], suffixes: &[i32], ranks: &[u32]) -> Vec<i32> {
    let mut shared = vec![0; bytes.len()];
    let mut known = 0;
    for (suffix, &rank) in ranks.iter().enumerate() {
        let rank = rank as usize;
        if rank == 0 {
            known = 0;
            continue;
        }
        let previous = suffixes[rank - 1] as usize;
        known += common_prefix(&bytes[suffix + known..], &bytes[previous + known..]);
        shared[rank] = known as i32;
        known = known.saturating_sub(1);
    }
    shared
}
