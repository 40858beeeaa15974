//! From a parse to a grammar and back, with no text in between.

use super::Grammar;
use super::avl::Rules;
use super::forest::Forest;
use crate::parse::{Parse, Phrase};
use crate::{Error, Result};

impl Grammar {
    /// Takes about as many rules for a phrase as its length has bits.
    pub(crate) fn of_parse(parse: &Parse) -> Result<Self> {
        Self::of_phrases(parse.phrases())
    }

    pub(crate) fn of_bytes(bytes: &[u8]) -> Result<Self> {
        Self::of_phrases([Phrase::Literal(bytes)].into_iter())
    }

    fn of_phrases<'a>(phrases: impl Iterator<Item = Phrase<'a>>) -> Result<Self> {
        let mut rules = Rules::new();
        let mut text = Forest::default();
        for phrase in phrases {
            match phrase {
                Phrase::Literal(bytes) => text.push_bytes(&mut rules, bytes)?,
                Phrase::Copy { len, distance } => {
                    let source = text.len() - distance;
                    let copy = text.slice(&mut rules, source..source + len.min(distance));
                    let mut copy = copy.ok_or(Error::Damaged("a phrase is empty"))?;
                    // A phrase that is longer than its distance repeats itself.
                    while rules.len(copy) < len {
                        copy = rules.join(copy, copy);
                    }
                    let copy = rules.slice(copy, 0..len);
                    text.push(&mut rules, copy)?;
                }
            }
        }
        let root = text.into_rule(&mut rules);
        Ok(rules.finish(root))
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
