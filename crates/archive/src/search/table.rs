//! The table of arithmetic progressions (Lifshits, section III), a row from the one before.
//!
//! The paper has a row for each rule of the pattern, and checks the smaller half of each by more look-ups.
//! Here the rows are the pattern's prefixes of doubling length, and the second half is checked by hash. So
//! there are 58 rows at most, and a cell is evaluated only where the rule holds the shorter prefix.

use std::ops::Range;

use super::align::{Aligner, Chain};
use super::occurrences::{Crossing, Occurrences};
use super::short;
use crate::grammar::Rule;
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
        loop {
            let (next, crossings) = match self.last.take() {
                Some(row) if row.len == len => return Ok(self.last.insert(row)),
                Some(row) if row.count() == 0 => (len, Vec::new()),
                Some(row) if row.len >= short::MAX_LEN => {
                    let next = len.min(row.len.saturating_mul(2));
                    (next, extend(self.text, &row, 0, self.word.slice(0..next))?)
                }
                _ => {
                    let next = len.min(short::MAX_LEN);
                    (next, short::crossings(self.text.grammar, self.word.slice(0..next))?)
                }
            };
            self.last = Some(Occurrences::new(self.text.grammar, next, crossings));
        }
    }
}

/// The crossings of any `word`. Each progression of them spells the same text throughout if `alike` is set.
pub(crate) fn crossings(text: Word, word: Word, alike: bool) -> Result<Vec<Crossing>> {
    let longest = word.solids().max_by_key(|solid| solid.end - solid.start);
    let crossings = match longest {
        _ if word.len <= short::MAX_LEN => short::crossings(text.grammar, word)?,
        Some(solid) => {
            let mut rows = Rows::new(text, word.slice(solid.clone()));
            return extend(text, rows.prefix(solid.end - solid.start)?, solid.start, word);
        }
        None => windows(text, word.len)
            .map(|(rule, all)| (rule, Progression::new(all.start, 1, all.end - all.start)))
            .collect(),
    };
    if !alike {
        return Ok(crossings);
    }
    word.budget.spend(crossings.iter().map(|(_, starts)| starts.count as usize).sum())?;
    let singles =
        |(rule, starts): Crossing| starts.iter().map(move |start| (rule, Progression::single(start)));
    Ok(crossings.into_iter().flat_map(singles).collect())
}

/// The crossings of `word`, from the occurrences of the solid stretch that it has at `offset`.
pub(crate) fn extend(text: Word, anchor: &Occurrences, offset: u64, word: Word) -> Result<Vec<Crossing>> {
    word.budget.spend_on_table(text.grammar.size())?;
    let (mut aligner, mut crossings, mut starts) = (Aligner::new(word), Vec::new(), Vec::new());
    for (rule, window) in windows(text, word.len).filter(|(rule, _)| anchor.count_in(*rule) > 0) {
        word.budget.spend(1)?;
        for found in anchor.chains(rule, window.start + offset..window.end + offset) {
            let chain =
                Chain { shifts: found.starting_at(found.first - offset), anchors: (offset, found.first) };
            for fitting in aligner.fitting(text.of_rule(rule), chain)? {
                // Without holes they are one progression, by the paper's basic lemma.
                if word.holes.is_empty() { fitting.append_to(&mut starts) } else { starts.push(fitting) }
            }
        }
        crossings.extend(starts.drain(..).map(|starts| (rule, starts)));
    }
    Ok(crossings)
}

/// Each rule that has room for `len` bytes, two or more, with the starts from which they cross its cut.
fn windows(text: Word, len: u64) -> impl Iterator<Item = (Rule, Range<u64>)> {
    let grammar = text.grammar;
    grammar.pairs().filter_map(move |(rule, [left, _])| {
        let (last, cut) = (grammar.len(rule).checked_sub(len)?, grammar.len(left));
        Some((rule, cut.saturating_sub(len - 1)..cut.min(last + 1)))
    })
}
