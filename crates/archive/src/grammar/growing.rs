//! A grammar that is made a phrase at a time, and can be read on the way.

use std::ops::Range;

use super::avl::Rules;
use super::forest::Forest;
use super::{Grammar, Rule};
use crate::parse::Phrase;
use crate::{Error, Result};

pub(crate) struct GrowingGrammar {
    rules: Rules,
    text: Forest,
}

impl GrowingGrammar {
    pub(crate) fn new() -> Self {
        GrowingGrammar { rules: Rules::new(), text: Forest::default() }
    }

    pub(crate) fn text_len(&self) -> u64 {
        self.text.len()
    }

    /// The rules so far. They have no root.
    pub(crate) fn rules(&self) -> &Grammar {
        self.rules.grammar()
    }

    pub(crate) fn push(&mut self, phrase: Phrase) -> Result<()> {
        match phrase {
            Phrase::Literal(bytes) => self.text.push_bytes(&mut self.rules, bytes),
            Phrase::Copy { len, distance } => self.push_copy(len, distance).map(drop),
        }
    }

    /// Returns the copy's rule. That takes about as many new ones as its length has bits.
    pub(crate) fn push_copy(&mut self, len: u64, distance: u64) -> Result<Rule> {
        let source = self.text.len() - distance;
        let copy = self.slice(source..source + len.min(distance));
        let mut copy = copy.ok_or(Error::Damaged("a phrase is empty"))?;
        // A phrase that is longer than its distance repeats itself.
        while self.rules.len(copy) < len {
            copy = self.rules.join(copy, copy);
        }
        let copy = self.rules.slice(copy, 0..len);
        self.text.push(&mut self.rules, copy)?;
        Ok(copy)
    }

    /// A rule for `range` of the text so far, unless that is empty.
    pub(crate) fn slice(&mut self, range: Range<u64>) -> Option<Rule> {
        self.text.slice(&mut self.rules, range)
    }

    pub(crate) fn finish(mut self) -> Grammar {
        let root = self.text.into_rule(&mut self.rules);
        self.rules.finish(root)
    }
}
