//! Expanding rules into text.

use std::ops::Range;

use super::{Grammar, Rule};

/// A longer rule is put together from its halves each time, so that it cannot crowd the cache.
const MAX_CACHED_RULE_LEN: u64 = 16 << 10;
/// How much expanded text is kept to be copied again, unless the caller has less to spare.
pub(super) const CACHE_LEN: usize = 64 << 20;

/// Expands rules, with a cache of those that it expanded last.
///
/// Positions count all the bytes that the cache has ever held, so emptying it need not touch the table.
pub(super) struct Expander<'g> {
    grammar: &'g Grammar,
    cache: Vec<u8>,
    max_cache_len: usize,
    /// The position of the first byte of `cache`.
    start: u64,
    /// By rule: the position of its text. One below `start` is not in the cache.
    positions: Vec<u64>,
}

impl<'g> Expander<'g> {
    pub(super) fn new(grammar: &'g Grammar, max_cache_len: usize) -> Self {
        Expander { grammar, cache: Vec::new(), max_cache_len, start: 1, positions: vec![0; grammar.size()] }
    }

    /// Appends `range` of `rule` to `text`.
    pub(super) fn expand(&mut self, rule: Rule, range: Range<u64>, text: &mut Vec<u8>) {
        let grammar = self.grammar;
        grammar.decompose(rule, range, &mut |part| self.expand_whole(part, text));
    }

    fn expand_whole(&mut self, rule: Rule, text: &mut Vec<u8>) {
        if self.grammar.len(rule) > MAX_CACHED_RULE_LEN {
            for half in self.grammar.halves(rule) {
                self.expand_whole(half, text);
            }
        } else if let Some(byte) = rule.byte() {
            text.push(byte);
        } else {
            text.extend_from_slice(self.text_of(rule));
        }
    }

    fn text_of(&mut self, rule: Rule) -> &[u8] {
        if self.cache.len() > self.max_cache_len {
            self.start += self.cache.len() as u64;
            self.cache.clear();
        }
        if let Some(range) = self.find(rule) {
            return &self.cache[range];
        }
        let old_len = self.cache.len();
        self.add_to_cache(rule);
        &self.cache[old_len..]
    }

    fn find(&self, rule: Rule) -> Option<Range<usize>> {
        let start = self.positions[rule.index()].checked_sub(self.start)? as usize;
        Some(start..start + self.grammar.len(rule) as usize)
    }

    fn add_to_cache(&mut self, rule: Rule) {
        if let Some(byte) = rule.byte() {
            self.cache.push(byte);
        } else if let Some(range) = self.find(rule) {
            self.cache.extend_from_within(range);
        } else {
            self.positions[rule.index()] = self.start + self.cache.len() as u64;
            let [left, right] = self.grammar.halves(rule);
            self.add_to_cache(left);
            self.add_to_cache(right);
        }
    }
}
