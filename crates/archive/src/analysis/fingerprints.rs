//! The sets of bytes that a text's substrings use.
//!
//! A substring of two bytes or more is a suffix of one half of some rule and a prefix of the other. The
//! prefixes of a rule have no more sets than it has distinct bytes, and so have its suffixes.

use std::collections::HashSet;

use crate::error::at_most;
use crate::limits::MAX_FINGERPRINTS;
use crate::{Archive, Result};

/// The most pairs of a suffix's set and a prefix's that are tried.
const MAX_PAIRS: u64 = 1 << 27;

/// A set of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    /// Whether `byte` is in it.
    pub fn contains(self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    /// Its bytes, in order.
    pub fn iter(self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(move |&byte| self.contains(byte))
    }

    fn with(mut self, byte: u8) -> Self {
        self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
        self
    }

    fn len(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }
}

impl Archive {
    /// The set of bytes of each substring that is not empty, once each: by size, then in order of their bytes.
    pub fn fingerprints(&self) -> Result<Vec<ByteSet>> {
        let (grammar, mut pairs) = (self.grammar()?, 0);
        let used = grammar.fold(
            |byte| ByteSet::default().with(byte),
            |_, left, right| {
                pairs += u64::from(left.len() * right.len());
                ByteSet([0, 1, 2, 3].map(|word| left.0[word] | right.0[word]))
            },
        );
        at_most(pairs, MAX_PAIRS, "pairs of distinct bytes in the halves of the rules")?;
        let all = grammar.root().map_or(ByteSet::default(), |root| used[root.index()]);
        let mut sets: HashSet<_> = all.iter().map(|byte| ByteSet::default().with(byte)).collect();

        // A rule's distinct bytes in the order in which they turn up from its start, and from its end.
        let orders = grammar.fold(
            |byte| [vec![byte], vec![byte]],
            |rule, left, right| {
                let [in_left, in_right] = grammar.halves(rule).map(|half| used[half.index()]);
                let then = |near: &[u8], seen: ByteSet, far: &[u8]| -> Vec<u8> {
                    near.iter().chain(far.iter().filter(|&&byte| !seen.contains(byte))).copied().collect()
                };
                [then(&left[0], in_left, &right[0]), then(&right[1], in_right, &left[1])]
            },
        );
        for (_, [left, right]) in grammar.pairs() {
            let mut suffix = ByteSet::default();
            for &byte in &orders[left.index()][1] {
                suffix = suffix.with(byte);
                let mut set = suffix;
                for &byte in orders[right.index()][0].iter().filter(|&&byte| !suffix.contains(byte)) {
                    set = set.with(byte);
                    sets.insert(set);
                }
            }
            at_most(sets.len() as u64, MAX_FINGERPRINTS, "fingerprints")?;
        }
        let mut sets = Vec::from_iter(sets);
        sets.sort_unstable_by_key(|set| (set.len(), set.0.map(|word| !word.reverse_bits())));
        Ok(sets)
    }
}
