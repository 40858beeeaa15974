//! From a parse to a grammar and back, with no text in between.

use super::Grammar;
use super::growing::GrowingGrammar;
use crate::Result;
use crate::parse::{Parse, Phrase};

impl Grammar {
    pub(crate) fn of_parse(parse: &Parse) -> Result<Self> {
        Self::of_phrases(parse.phrases())
    }

    pub(crate) fn of_bytes(bytes: &[u8]) -> Result<Self> {
        Self::of_phrases([Phrase::Literal(bytes)].into_iter())
    }

    fn of_phrases<'a>(phrases: impl Iterator<Item = Phrase<'a>>) -> Result<Self> {
        let mut grammar = GrowingGrammar::new();
        for phrase in phrases {
            grammar.push(phrase)?;
        }
        Ok(grammar.finish())
    }

    /// Spells each rule out where it is first used, and copies it from there.
    pub(crate) fn to_parse(&self) -> Parse {
        let mut parse = Parse::default();
        let Some(root) = self.root else { return parse };
        let mut first_use = vec![None; self.size()];
        let mut waiting = vec![root];
        while let Some(rule) = waiting.pop() {
            if let Some(byte) = rule.byte() {
                parse.push(Phrase::Literal(&[byte]));
            } else if let Some(source) = first_use[rule.index()] {
                parse.push(Phrase::Copy { len: self.len(rule), distance: parse.len() - source });
            } else {
                first_use[rule.index()] = Some(parse.len());
                let [left, right] = self.halves(rule);
                waiting.extend([right, left]);
            }
        }
        parse
    }
}
