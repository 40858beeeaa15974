//! Substrings of the pattern, each in constant space, and joining them.

use crate::Result;
use crate::minima::Minima;
use crate::suffixes::{common_prefix, suffix_array};

/// A substring, as one place where it occurs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Substring {
    pub(super) start: u32,
    pub(super) len: u32,
}

impl Substring {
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
        let (suffixes, mut ranks) = (suffix_array(&bytes, 1)?, vec![0u32; bytes.len()]);
        (0..).zip(&suffixes).for_each(|(rank, &suffix)| ranks[suffix as usize] = rank);
        // Kasai's method: each suffix shares at most one byte less than the one before it in the text.
        let (mut shared, mut known) = (vec![0; bytes.len()], 0usize);
        for (suffix, &rank) in ranks.iter().enumerate() {
            known = rank.checked_sub(1).map_or(0, |before| {
                known
                    + common_prefix(
                        &bytes[suffix + known..],
                        &bytes[suffixes[before as usize] as usize + known..],
                    )
            });
            (shared[rank as usize], known) = (known as i32, known.saturating_sub(1));
        }
        let mut letters = [Substring::default(); 256];
        (0..).zip(&bytes).for_each(|(start, &byte)| letters[usize::from(byte)] = Substring { start, len: 1 });
        Ok(Substrings { bytes, suffixes, ranks, shared: Minima::new(shared, 1), letters })
    }

    /// `byte`, or nothing if the string lacks it.
    pub(super) fn letter(&self, byte: u8) -> Substring {
        self.letters[usize::from(byte)]
    }

    /// How much of `substring` the string has at `offset`.
    pub(super) fn common(&self, offset: usize, substring: Substring) -> usize {
        const DIRECT: usize = 48;
        let (start, len) = (substring.start as usize, substring.len as usize);
        let direct = common_prefix(&self.bytes[offset..], &self.bytes[start..start + len.min(DIRECT)]);
        if direct < DIRECT {
            return direct;
        }
        let [one, other] = [offset, start].map(|suffix| self.ranks[suffix] as usize);
        len.min(self.shared.least(one.min(other) + 1..one.max(other) + 1) as usize)
    }

    /// The longest prefix of `head` and then `tail` that is a substring: a binary search of the suffixes.
    pub(super) fn append(&self, head: Substring, tail: Substring) -> Substring {
        let (mut best, mut ranks) = (head, 0..self.suffixes.len());
        while !ranks.is_empty() && best.len < head.len + tail.len {
            let middle = ranks.start.midpoint(ranks.end);
            let suffix = self.suffixes[middle] as usize;
            let mut len = self.common(suffix, head);
            let mut next = head.start as usize + len;
            if len == head.len as usize {
                let more = self.common(suffix + len, tail);
                (len, next) = (len + more, tail.start as usize + more);
            }
            if len as u32 > best.len {
                best = Substring { start: suffix as u32, len: len as u32 };
            }
            let is_below = self.bytes.get(suffix + len) < self.bytes.get(next);
            ranks = if is_below { middle + 1..ranks.end } else { ranks.start..middle };
        }
        best
    }
}
