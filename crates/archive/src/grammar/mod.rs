//! Straight-line programs, always balanced.
//!
//! The heights of a rule's halves differ by one at most, so no text of 2^63 bytes is more than 90 rules
//! deep. That bounds every recursion over a grammar.

mod avl;
mod convert;
mod hash;
pub(crate) mod slp;
mod unpack;

use std::ops::Range;
use std::sync::OnceLock;

/// A byte, or from 256 up, two earlier rules one after the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rule(u32);

const BYTES: usize = 256;

impl Rule {
    pub(crate) fn of_byte(byte: u8) -> Self {
        Rule(byte.into())
    }

    pub(crate) fn byte(self) -> Option<u8> {
        u8::try_from(self.0).ok()
    }

    /// Its place in a table with an entry for every rule.
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
struct Node {
    len: u64,
    halves: [Rule; 2],
}

pub(crate) struct Grammar {
    nodes: Vec<Node>,
    /// `None` for the empty text.
    root: Option<Rule>,
    hashes: OnceLock<Vec<hash::Hashed>>,
}

impl Grammar {
    pub(crate) fn root(&self) -> Option<Rule> {
        self.root
    }

    pub(crate) fn text_len(&self) -> u64 {
        self.root.map_or(0, |root| self.len(root))
    }

    /// The number of rules, the bytes included.
    pub(crate) fn size(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn len(&self, rule: Rule) -> u64 {
        self.nodes[rule.index()].len
    }

    /// The halves of a rule that is not a byte.
    pub(crate) fn halves(&self, rule: Rule) -> [Rule; 2] {
        self.nodes[rule.index()].halves
    }

    /// Every rule that is not a byte, with its halves, which come before it.
    pub(crate) fn pairs(&self) -> impl ExactSizeIterator<Item = (Rule, [Rule; 2])> {
        (BYTES..self.nodes.len()).map(|index| (Rule(index as u32), self.nodes[index].halves))
    }

    /// A value for every rule, from those of its halves.
    pub(crate) fn fold<T>(
        &self,
        of_byte: impl FnMut(u8) -> T,
        mut of_pair: impl FnMut(Rule, &T, &T) -> T,
    ) -> Vec<T> {
        let mut values = Vec::with_capacity(self.size());
        values.extend((0..=u8::MAX).map(of_byte));
        for (rule, [left, right]) in self.pairs() {
            values.push(of_pair(rule, &values[left.index()], &values[right.index()]));
        }
        values
    }

    pub(crate) fn byte_at(&self, mut rule: Rule, mut offset: u64) -> u8 {
        loop {
            if let Some(byte) = rule.byte() {
                return byte;
            }
            let [left, right] = self.halves(rule);
            (rule, offset) = offset.checked_sub(self.len(left)).map_or((left, offset), |rest| (right, rest));
        }
    }

    /// Calls `visit` with the largest rules that make up `range` of `rule`, in order: two a level at most.
    pub(crate) fn cover(&self, rule: Rule, range: Range<u64>, visit: &mut impl FnMut(Rule)) {
        if range.end - range.start == self.len(rule) {
            visit(rule);
        } else if !range.is_empty() {
            let [left, right] = self.halves(rule);
            let cut = self.len(left);
            self.cover(left, range.start.min(cut)..range.end.min(cut), visit);
            self.cover(right, range.start.saturating_sub(cut)..range.end.saturating_sub(cut), visit);
        }
    }
}
