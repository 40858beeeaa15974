//! Joining and cutting rules so that they stay balanced (Rytter 2003). Each costs a new rule or so a level.

use std::ops::Range;
use std::sync::OnceLock;

use super::{BYTES, Grammar, Node, Rule};
use crate::Result;
use crate::error::at_most;
use crate::limits::MAX_RULES;

/// A grammar that grows.
pub(super) struct Rules {
    grammar: Grammar,
    heights: Vec<u8>,
}

/// A text that grows at its end, as rules of falling height. Appending then costs a few rules on
/// average, where keeping one root would cost one for each level.
#[derive(Default)]
pub(super) struct Forest {
    roots: Vec<Rule>,
    len: u64,
}

impl Rules {
    pub(super) fn new() -> Self {
        let nodes = vec![Node { len: 1, halves: [Rule(0); 2] }; BYTES];
        Rules { grammar: Grammar { nodes, root: None, hashes: OnceLock::new() }, heights: vec![0; BYTES] }
    }

    pub(super) fn len(&self, rule: Rule) -> u64 {
        self.grammar.len(rule)
    }

    fn height(&self, rule: Rule) -> u8 {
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

    /// Joins rules whose heights differ by two at most.
    fn balanced(&mut self, left: Rule, right: Rule) -> Rule {
        let (left_height, right_height) = (self.height(left), self.height(right));
        let [first, middle, last] = if left_height > right_height + 1 {
            let [outer, inner] = self.grammar.halves(left);
            [outer, inner, right]
        } else if right_height > left_height + 1 {
            let [inner, outer] = self.grammar.halves(right);
            [left, inner, outer]
        } else {
            return self.pair(left, right);
        };
        let (left, right) = if self.height(middle) > self.height(first).max(self.height(last)) {
            let [second, third] = self.grammar.halves(middle);
            (self.pair(first, second), self.pair(third, last))
        } else if left_height > right_height {
            (first, self.pair(middle, last))
        } else {
            (self.pair(first, middle), last)
        };
        self.pair(left, right)
    }

    /// A rule for `range` of `rule`, which is not empty.
    pub(super) fn slice(&mut self, mut rule: Rule, mut range: Range<u64>) -> Rule {
        while range.end - range.start < self.len(rule) {
            let [left, right] = self.grammar.halves(rule);
            let cut = self.len(left);
            if range.end <= cut {
                rule = left;
            } else if range.start >= cut {
                (rule, range) = (right, range.start - cut..range.end - cut);
            } else {
                let (left, right) =
                    (self.slice(left, range.start..cut), self.slice(right, 0..range.end - cut));
                return self.join(left, right);
            }
        }
        rule
    }

    /// The grammar of `root`, without the rules that it does not use.
    pub(super) fn finish(self, root: Option<Rule>) -> Grammar {
        let mut nodes = self.grammar.nodes;
        // First 1 for each rule that is used, then its new number.
        let mut numbers = vec![0; nodes.len()];
        root.iter().for_each(|root| numbers[root.index()] = 1);
        for index in (BYTES..nodes.len()).rev() {
            if numbers[index] != 0 {
                nodes[index].halves.iter().for_each(|half| numbers[half.index()] = 1);
            }
        }
        let mut kept = 0;
        for index in 0..nodes.len() {
            if index < BYTES || numbers[index] != 0 {
                numbers[index] = kept as u32;
                nodes[kept] = Node {
                    halves: nodes[index].halves.map(|half| Rule(numbers[half.index()])),
                    ..nodes[index]
                };
                kept += 1;
            }
        }
        nodes.truncate(kept);
        nodes.shrink_to_fit();
        Grammar { nodes, root: root.map(|root| Rule(numbers[root.index()])), hashes: OnceLock::new() }
    }
}

impl Forest {
    pub(super) fn len(&self) -> u64 {
        self.len
    }

    pub(super) fn push(&mut self, rules: &mut Rules, mut rule: Rule) -> Result<()> {
        self.len += rules.len(rule);
        // The low ones are joined first: joining each to a high one would cost its height each time.
        while let [.., before, last] = self.roots[..]
            && rules.height(before) <= rules.height(rule)
        {
            self.roots.truncate(self.roots.len() - 2);
            self.roots.push(rules.join(before, last));
        }
        while let Some(last) = self.roots.pop_if(|last| rules.height(*last) <= rules.height(rule)) {
            rule = rules.join(last, rule);
        }
        self.roots.push(rule);
        at_most(rules.heights.len() as u64, MAX_RULES, "rules")
    }

    pub(super) fn push_bytes(&mut self, rules: &mut Rules, bytes: &[u8]) -> Result<()> {
        bytes.iter().try_for_each(|&byte| self.push(rules, Rule::of_byte(byte)))
    }

    /// A rule for `range` of the text, unless that is empty.
    pub(super) fn slice(&self, rules: &mut Rules, range: Range<u64>) -> Option<Rule> {
        let (mut end, mut joined) = (self.len, None);
        for &root in self.roots.iter().rev() {
            let start = end - rules.len(root);
            if range.start.max(start) < range.end.min(end) {
                let part = rules.slice(root, range.start.max(start) - start..range.end.min(end) - start);
                joined = Some(joined.map_or(part, |later| rules.join(part, later)));
            }
            end = start;
        }
        joined
    }

    pub(super) fn into_rule(self, rules: &mut Rules) -> Option<Rule> {
        self.slice(rules, 0..self.len)
    }
}
