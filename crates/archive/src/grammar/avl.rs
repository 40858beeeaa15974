//! Joining and cutting rules so that they stay balanced (Rytter 2003). Each costs a new rule or so a level.

use std::ops::Range;
use std::sync::OnceLock;

use super::prune::prune;
use super::{BYTES, Grammar, Node, Rule};
use crate::Result;
use crate::error::at_most;
use crate::limits::MAX_RULES;

/// A grammar that grows.
pub(super) struct Rules {
    grammar: Grammar,
    heights: Vec<u8>,
}

impl Rules {
    pub(super) fn new() -> Self {
        let nodes = vec![Node { len: 1, halves: [Rule(0); 2] }; BYTES];
        let grammar = Grammar { nodes, root: None, hashes: OnceLock::new() };
        Rules { grammar, heights: vec![0; BYTES] }
    }

    pub(super) fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    pub(super) fn len(&self, rule: Rule) -> u64 {
        self.grammar.len(rule)
    }

    pub(super) fn height(&self, rule: Rule) -> u8 {
        self.heights[rule.index()]
    }

    fn pair(&mut self, left: Rule, right: Rule) -> Rule {
        self.heights.push(self.height(left).max(self.height(right)) + 1);
        self.grammar.nodes.push(Node { len: self.len(left) + self.len(right), halves: [left, right] });
        Rule(self.heights.len() as u32 - 1)
    }

    pub(super) fn join(&mut self, left: Rule, right: Rule) -> Rule {
        if self.height(left) > self.height(right) + 1 {
            let [outer, inner] = self.grammar.halves(left);
            let joined = self.join(inner, right);
            self.balanced(outer, joined)
        } else if self.height(right) > self.height(left) + 1 {
            let [inner, outer] = self.grammar.halves(right);
            let joined = self.join(left, inner);
            self.balanced(joined, outer)
        } else {
            self.pair(left, right)
        }
    }

    /// Joins rules whose heights differ by two at most, with a rotation if it is two.
    fn balanced(&mut self, left: Rule, right: Rule) -> Rule {
        let left_height = self.height(left);
        let right_height = self.height(right);
        let [first, middle, last] = if left_height > right_height + 1 {
            let [outer, inner] = self.grammar.halves(left);
            [outer, inner, right]
        } else if right_height > left_height + 1 {
            let [inner, outer] = self.grammar.halves(right);
            [left, inner, outer]
        } else {
            return self.pair(left, right);
        };
        if self.height(middle) > self.height(first).max(self.height(last)) {
            let [second, third] = self.grammar.halves(middle);
            let left = self.pair(first, second);
            let right = self.pair(third, last);
            self.pair(left, right)
        } else if left_height > right_height {
            let right = self.pair(middle, last);
            self.pair(first, right)
        } else {
            let left = self.pair(first, middle);
            self.pair(left, last)
        }
    }

    /// A rule for `range` of `rule`, which is not empty.
    pub(super) fn slice(&mut self, mut rule: Rule, mut range: Range<u64>) -> Rule {
        while range.end - range.start < self.len(rule) {
            let [left, right] = self.grammar.halves(rule);
            let cut = self.len(left);
            if range.end <= cut {
                rule = left;
            } else if range.start >= cut {
                rule = right;
                range = range.start - cut..range.end - cut;
            } else {
                let suffix = self.slice(left, range.start..cut);
                let prefix = self.slice(right, 0..range.end - cut);
                return self.join(suffix, prefix);
            }
        }
        rule
    }

    pub(super) fn check_size(&self) -> Result<()> {
        at_most(self.grammar.pairs().len() as u64, MAX_RULES, "rules")
    }

    /// The grammar of `root`, without the rules that it does not use.
    pub(super) fn finish(self, root: Option<Rule>) -> Grammar {
        // Freed first, so that pruning does not raise the peak of memory by as much.
        drop(self.heights);
        prune(self.grammar.nodes, root)
    }
}
