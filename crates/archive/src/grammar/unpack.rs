//! Expanding rules into text.

use std::io::{self, Write};
use std::ops::Range;

use super::{Grammar, Rule};

/// The longest rule that is expanded in one piece.
const PIECE: u64 = 16 << 10;
/// How much of the expansions is kept to be copied again.
const KEPT: usize = 64 << 20;

struct Expansions<'g> {
    grammar: &'g Grammar,
    text: Vec<u8>,
    /// The bytes that have been dropped from the front of `text`, and one.
    dropped: u64,
    /// By rule: where its text is, counting the dropped bytes.
    places: Vec<u64>,
}

impl Grammar {
    pub(crate) fn unpack(&self, range: Range<u64>, out: &mut impl Write) -> io::Result<()> {
        let mut expansions =
            Expansions { grammar: self, text: Vec::new(), dropped: 1, places: vec![0; self.size()] };
        let mut waiting = Vec::new();
        self.root.iter().for_each(|&root| self.cover(root, range.clone(), &mut |part| waiting.push(part)));
        waiting.reverse();
        while let Some(rule) = waiting.pop() {
            if self.len(rule) > PIECE {
                waiting.extend(self.halves(rule).into_iter().rev());
            } else {
                out.write_all(expansions.text_of(rule))?;
            }
        }
        Ok(())
    }
}

impl Expansions<'_> {
    fn text_of(&mut self, rule: Rule) -> &[u8] {
        if self.text.len() > KEPT {
            self.dropped += self.text.len() as u64;
            self.text.clear();
        }
        let place = self.kept(rule).unwrap_or_else(|| {
            let start = self.text.len();
            self.append(rule);
            start..self.text.len()
        });
        &self.text[place]
    }

    fn kept(&self, rule: Rule) -> Option<Range<usize>> {
        let start = self.places[rule.index()].checked_sub(self.dropped)? as usize;
        Some(start..start + self.grammar.len(rule) as usize)
    }

    fn append(&mut self, rule: Rule) {
        if let Some(byte) = rule.byte() {
            self.text.push(byte);
        } else if let Some(place) = self.kept(rule) {
            self.text.extend_from_within(place);
        } else {
            self.places[rule.index()] = self.dropped + self.text.len() as u64;
            self.grammar.halves(rule).into_iter().for_each(|half| self.append(half));
        }
    }
}
