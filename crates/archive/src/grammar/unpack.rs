//! Expanding rules into text.

use std::io::{self, Write};
use std::ops::Range;

use super::{Grammar, Rule};

/// The longest rule that is expanded and written at once.
const MAX_WRITE_LEN: u64 = 16 << 10;
/// How much expanded text is kept to be copied again.
const CACHE_LEN: usize = 64 << 20;

impl Grammar {
    pub(crate) fn unpack(&self, range: Range<u64>, out: &mut impl Write) -> io::Result<()> {
        let Some(root) = self.root else { return Ok(()) };
        let mut cache = Cache::new(self);
        // A stack: the rule to be written next is the last.
        let mut waiting = Vec::new();
        self.decompose(root, range, &mut |part| waiting.push(part));
        waiting.reverse();
        while let Some(rule) = waiting.pop() {
            if self.len(rule) > MAX_WRITE_LEN {
                let [left, right] = self.halves(rule);
                waiting.extend([right, left]);
            } else {
                out.write_all(cache.text_of(rule))?;
            }
        }
        Ok(())
    }
}

/// The text of the rules that were expanded last.
///
/// Positions count all the bytes that it has ever held, so emptying it need not touch the table.
struct Cache<'g> {
    grammar: &'g Grammar,
    text: Vec<u8>,
    /// The position of the first byte of `text`.
    start: u64,
    /// By rule: the position of its text. One below `start` is not in the cache.
    positions: Vec<u64>,
}

impl<'g> Cache<'g> {
    fn new(grammar: &'g Grammar) -> Self {
        Cache { grammar, text: Vec::new(), start: 1, positions: vec![0; grammar.size()] }
    }

    fn text_of(&mut self, rule: Rule) -> &[u8] {
        if self.text.len() > CACHE_LEN {
            self.start += self.text.len() as u64;
            self.text.clear();
        }
        if let Some(range) = self.find(rule) {
            return &self.text[range];
        }
        let old_len = self.text.len();
        self.append(rule);
        &self.text[old_len..]
    }

    fn find(&self, rule: Rule) -> Option<Range<usize>> {
        let start = self.positions[rule.index()].checked_sub(self.start)? as usize;
        Some(start..start + self.grammar.len(rule) as usize)
    }

    fn append(&mut self, rule: Rule) {
        if let Some(byte) = rule.byte() {
            self.text.push(byte);
        } else if let Some(range) = self.find(rule) {
            self.text.extend_from_within(range);
        } else {
            self.positions[rule.index()] = self.start + self.text.len() as u64;
            let [left, right] = self.grammar.halves(rule);
            self.append(left);
            self.append(right);
        }
    }
}
