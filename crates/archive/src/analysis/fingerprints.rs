//! The sets of bytes that a text's substrings use.
//!
//! A substring of two bytes or more is a suffix of one half of some rule and a prefix of the other. The
//! prefixes of a rule have no more sets than it has distinct bytes, and so have its suffixes.

use std::collections::HashSet;

use super::byte_set::ByteSet;
use crate::error::at_most;
use crate::grammar::Grammar;
use crate::limits::MAX_FINGERPRINTS;
use crate::{Archive, Result};

/// The most pairs of a suffix's set and a prefix's that are tried.
const MAX_PAIRS: u64 = 1 << 27;

impl Archive {
    /// The set of bytes of each substring that is not empty, once each: by size, then in order of their bytes.
    pub fn fingerprints(&self) -> Result<Vec<ByteSet>> {
        let grammar = self.grammar()?;
        let Some(root) = grammar.root() else { return Ok(Vec::new()) };
        let mut pairs = 0;
        let alphabets = grammar.fold(ByteSet::single, |_, &left, &right| {
            pairs += u64::from(left.len() * right.len());
            left.union(right)
        });
        at_most(pairs, MAX_PAIRS, "pairs of distinct bytes in the halves of the rules")?;

        let mut sets: HashSet<_> = alphabets[root.index()].iter().map(ByteSet::single).collect();
        let orders = byte_orders(grammar, &alphabets);
        for (_, [left, right]) in grammar.pairs() {
            let mut in_suffix = ByteSet::default();
            for &byte in &orders[left.index()].from_end {
                in_suffix = in_suffix.with(byte);
                let mut set = in_suffix;
                for &byte in &orders[right.index()].from_start {
                    if !in_suffix.contains(byte) {
                        set = set.with(byte);
                        sets.insert(set);
                    }
                }
            }
            at_most(sets.len() as u64, MAX_FINGERPRINTS, "fingerprints")?;
        }
        let mut sets = Vec::from_iter(sets);
        sets.sort_unstable_by_key(|set| set.sort_key());
        Ok(sets)
    }
}

/// A rule's distinct bytes, in the order in which they turn up.
struct ByteOrder {
    from_start: Vec<u8>,
    from_end: Vec<u8>,
}

/// By rule, as are the `alphabets`: the set of each rule's bytes.
fn byte_orders(grammar: &Grammar, alphabets: &[ByteSet]) -> Vec<ByteOrder> {
    let of_byte = |byte| ByteOrder { from_start: vec![byte], from_end: vec![byte] };
    grammar.fold(of_byte, |rule, left, right| {
        let [in_left, in_right] = grammar.halves(rule).map(|half| alphabets[half.index()]);
        ByteOrder {
            from_start: then_unseen(&left.from_start, in_left, &right.from_start),
            from_end: then_unseen(&right.from_end, in_right, &left.from_end),
        }
    })
}

/// `near`, whose set is `seen`, and then the other bytes of `far`.
fn then_unseen(near: &[u8], seen: ByteSet, far: &[u8]) -> Vec<u8> {
    let unseen = far.iter().filter(|&&byte| !seen.contains(byte));
    near.iter().chain(unseen).copied().collect()
}
