//! Reading the text around the cuts of many rules, in a time that does not depend on their heights.

use std::ops::Range;

use super::expand::{CACHE_LEN, Expander};
use super::{Grammar, Rule};

/// The smallest rules that start and end a rule, among those with a given length at least.
#[derive(Clone, Copy)]
struct Ends {
    first: Rule,
    last: Rule,
}

pub(crate) struct Windows<'g> {
    grammar: &'g Grammar,
    /// By rule. One that is too short is its own ends.
    ends: Vec<Ends>,
    expander: Expander<'g>,
    text: Vec<u8>,
}

impl<'g> Windows<'g> {
    /// For windows of up to `reach` bytes on each side of a cut.
    pub(crate) fn new(grammar: &'g Grammar, reach: u64) -> Self {
        let of_byte = |byte| Ends { first: Rule::of_byte(byte), last: Rule::of_byte(byte) };
        let ends = grammar.fold(of_byte, |rule, in_left, in_right| {
            let [left, right] = grammar.halves(rule);
            Ends {
                first: if grammar.len(left) >= reach { in_left.first } else { rule },
                last: if grammar.len(right) >= reach { in_right.last } else { rule },
            }
        });
        Windows { grammar, ends, expander: Expander::new(grammar, CACHE_LEN), text: Vec::new() }
    }

    /// The text in `range` of `rule`, which crosses its cut.
    pub(crate) fn read(&mut self, rule: Rule, range: Range<u64>) -> &[u8] {
        let [left, right] = self.grammar.halves(rule);
        let cut = self.grammar.len(left);
        let before = self.ends[left.index()].last;
        let after = self.ends[right.index()].first;
        let before_len = self.grammar.len(before);
        self.text.clear();
        self.expander.expand(before, before_len - (cut - range.start)..before_len, &mut self.text);
        self.expander.expand(after, 0..range.end - cut, &mut self.text);
        &self.text
    }
}
