//! A text that grows at its end, as rules of falling height. Appending then costs a few rules on
//! average, where keeping one root would cost one for each level.

use std::ops::Range;

use super::Rule;
use super::avl::Rules;
use crate::Result;

#[derive(Default)]
pub(super) struct Forest {
    roots: Vec<Rule>,
    len: u64,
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
        rules.check_size()
    }

    pub(super) fn push_bytes(&mut self, rules: &mut Rules, bytes: &[u8]) -> Result<()> {
        for &byte in bytes {
            self.push(rules, Rule::of_byte(byte))?;
        }
        Ok(())
    }

    /// A rule for `range` of the text, unless that is empty.
    pub(super) fn slice(&self, rules: &mut Rules, range: Range<u64>) -> Option<Rule> {
        let mut joined = None;
        let mut root_end = self.len;
        for &root in self.roots.iter().rev() {
            let root_start = root_end - rules.len(root);
            let start = range.start.max(root_start);
            let end = range.end.min(root_end);
            if start < end {
                let part = rules.slice(root, start - root_start..end - root_start);
                joined = match joined {
                    Some(later) => Some(rules.join(part, later)),
                    None => Some(part),
                };
            }
            root_end = root_start;
        }
        joined
    }

    pub(super) fn into_rule(self, rules: &mut Rules) -> Option<Rule> {
        self.slice(rules, 0..self.len)
    }
}
