//! Straight-line programs, always balanced.
//!
//! The heights of a rule's halves differ by one at most, so no text of 2^63 bytes is more than 90 rules
//! deep. That bounds every recursion over a grammar.

mod avl;
mod convert;
mod expand;
mod forest;
pub(crate) mod growing;
mod hash;
mod prune;
pub(crate) mod slp;
mod slp_syntax;
mod unpack;
pub(crate) mod windows;

use std::ops::Range;
use std::sync::OnceLock;

use hash::Hashed;

/// A byte, or from 256 up, two earlier rules one after the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rule(u32);

/// The rules that are bytes come first.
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
    /// By rule. Made when a stretch is first hashed.
    hashes: OnceLock<Vec<Hashed>>,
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

    /// The halves of a rule that is not a byte. They meet at its *cut*.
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
            let cut = self.len(left);
            if offset < cut {
                rule = left;
            } else {
                rule = right;
                offset -= cut;
            }
        }
    }

    /// Calls `goes_on` with each byte of `rule` from its start, while it says so. Says whether it always did.
    pub(crate) fn read_forwards(&self, rule: Rule, goes_on: &mut impl FnMut(u8) -> bool) -> bool {
        if let Some(byte) = rule.byte() {
            return goes_on(byte);
        }
        let [left, right] = self.halves(rule);
        self.read_forwards(left, goes_on) && self.read_forwards(right, goes_on)
    }

    /// The same from its end.
    pub(crate) fn read_backwards(&self, rule: Rule, goes_on: &mut impl FnMut(u8) -> bool) -> bool {
        if let Some(byte) = rule.byte() {
            return goes_on(byte);
        }
        let [left, right] = self.halves(rule);
        self.read_backwards(right, goes_on) && self.read_backwards(left, goes_on)
    }

    /// The hash of `range` of `rule`. Equal stretches have the same, in any grammar.
    pub(crate) fn hash(&self, rule: Rule, range: Range<u64>) -> u128 {
        let hashes =
            self.hashes.get_or_init(|| self.fold(Hashed::of_byte, |_, left, right| left.join(right)));
        let mut hash = 0;
        self.decompose(rule, range, &mut |part| hash = hashes[part.index()].after(hash));
        hash
    }

    /// Calls `visit` with the largest rules that make up `range` of `rule`, in order: two a level at most.
    fn decompose(&self, rule: Rule, range: Range<u64>, visit: &mut impl FnMut(Rule)) {
        if range.end - range.start == self.len(rule) {
            visit(rule);
        } else if !range.is_empty() {
            let [left, right] = self.halves(rule);
            let cut = self.len(left);
            self.decompose(left, range.start.min(cut)..range.end.min(cut), visit);
            self.decompose(right, range.start.saturating_sub(cut)..range.end.saturating_sub(cut), visit);
        }
    }
}
