//! Making each row of the table from the one before.
//!
//! The paper has a row for each rule of the pattern, and checks the smaller half of each by more look-ups.
//! Here the rows are the pattern's prefixes of doubling length, and the second half is checked by hash. So
//! there are 58 rows at most, and a cell is evaluated only where the rule holds the shorter prefix.

use std::ops::Range;

use super::align::{Aligner, Candidates};
use super::occurrences::{Crossing, Occurrences};
use super::short;
use crate::budget::Budget;
use crate::grammar::{Grammar, Rule};
use crate::word::Word;
use crate::{Progression, Result};

/// The rows of one solid word, of which only the last is kept.
pub(crate) struct Rows<'a> {
    text: Word<'a>,
    word: Word<'a>,
    last: Option<Occurrences<'a>>,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(text: Word<'a>, word: Word<'a>) -> Self {
        Rows { text, word, last: None }
    }

    /// The occurrences of the first `len` bytes, which are no fewer than were last asked for.
    pub(crate) fn prefix(&mut self, len: u64) -> Result<&Occurrences<'a>> {
        let unlimited = Budget::unlimited();
        let text = self.text.with_budget(&unlimited);
        let word = self.word.with_budget(&unlimited);
        loop {
            let next_len;
            let crossings;
            match self.last.take() {
                Some(row) if row.len == len => return Ok(self.last.insert(row)),
                Some(row) if row.count() == 0 => {
                    next_len = len;
                    crossings = Vec::new();
                }
                Some(row) if row.len >= short::MAX_LEN => {
                    next_len = len.min(row.len.saturating_mul(2));
                    crossings = extend(text, &row, 0, word.slice(0..next_len))?;
                }
                _ => {
                    next_len = len.min(short::MAX_LEN);
                    crossings = short::crossings(self.text.grammar, word.slice(0..next_len));
                }
            }
            self.last = Some(Occurrences::new(self.text.grammar, next_len, crossings));
        }
    }
}

/// The crossings of any `word`.
pub(crate) fn crossings(text: Word, word: Word) -> Result<Vec<Crossing>> {
    if let Some(anchor) = anchor_of(word) {
        let mut rows = Rows::new(text, word.slice(anchor.clone()));
        let row = rows.prefix(anchor.end - anchor.start)?;
        return extend(text, row, anchor.start, word);
    }
    if word.len <= short::MAX_LEN {
        return Ok(short::crossings(text.grammar, word));
    }
    // The word is all holes, so it occurs wherever it has room.
    let mut crossings = Vec::new();
    for (rule, starts) in starts_across_cuts(text.grammar, word.len) {
        crossings
            .push(Crossing { rule, starts: Progression::new(starts.start, 1, starts.end - starts.start) });
    }
    Ok(crossings)
}

/// The solid stretch that `word` is grown from: its longest. A short word needs none.
fn anchor_of(word: Word) -> Option<Range<u64>> {
    if word.len <= short::MAX_LEN {
        return None;
    }
    word.solids().max_by_key(|solid| solid.end - solid.start)
}

/// The crossings of `word`, from the occurrences of the solid stretch that it has at `offset`.
pub(crate) fn extend(text: Word, anchor: &Occurrences, offset: u64, word: Word) -> Result<Vec<Crossing>> {
    let mut aligner = Aligner::new(word);
    let mut crossings = Vec::new();
    let mut in_rule = Vec::new();
    let with_anchor =
        starts_across_cuts(text.grammar, word.len).filter(|&(rule, _)| anchor.count_in(rule) > 0);
    for (rule, starts) in with_anchor {
        word.budget.spend(1)?;
        for found in anchor.progressions_in(rule, starts.start + offset..starts.end + offset) {
            let candidates = Candidates {
                shifts: found.starting_at(found.first - offset),
                word_anchor: offset,
                text_anchor: found.first,
            };
            for fitting in aligner.fitting(text.of_rule(rule), candidates)? {
                if word.holes.is_empty() {
                    // They are one progression, by the paper's basic lemma.
                    fitting.append_to(&mut in_rule);
                } else {
                    in_rule.push(fitting);
                }
            }
        }
        crossings.extend(in_rule.drain(..).map(|starts| Crossing { rule, starts }));
    }
    Ok(crossings)
}

/// Each rule that has room for `len` bytes, two or more, with the starts from which they cross its cut.
fn starts_across_cuts(grammar: &Grammar, len: u64) -> impl Iterator<Item = (Rule, Range<u64>)> {
    grammar.pairs().filter_map(move |(rule, [left, _])| {
        let last_start = grammar.len(rule).checked_sub(len)?;
        let cut = grammar.len(left);
        Some((rule, cut.saturating_sub(len - 1)..cut.min(last_start + 1)))
    })
}
