//! The prefixes whose occurrences leave no byte of a text out.
//!
//! A cover is also a suffix, so its length is the text's less a period. Of two such prefixes within a
//! factor of two, the shorter covers the longer: at each scale the covers are the shortest few.

use crate::budget::Budget;
use crate::grammar::Rule;
use crate::search::{Occurrences, Rows, extend};
use crate::word::Word;
use crate::{Archive, Progression, Result};

impl Archive {
    /// The length of every cover of the text, in order. The text's own length is the last.
    pub fn covers(&self) -> Result<Vec<Progression>> {
        let periods = self.periods(None)?;
        let (grammar, budget) = (self.grammar()?, Budget::new(self.grammar()?.size()));
        let text = Word::whole(grammar, &budget);
        let (mut rows, mut covers) = (Rows::new(text, text), Vec::new());
        for scale in (0..63).map(|bits| 1 << bits) {
            let borders = periods.iter().rev().map(|periods| periods.taken_from(text.len));
            for borders in borders.filter_map(|borders| borders.within(scale..2 * scale)) {
                let row = rows.prefix(scale)?;
                let is_cover = |len: u64| -> Result<bool> {
                    if len == scale {
                        return Ok(leaves_no_gap(text, row));
                    }
                    Ok(leaves_no_gap(
                        text,
                        &Occurrences::new(grammar, len, extend(text, row, 0, text.slice(0..len))?),
                    ))
                };
                // Mostly all of them are, or all but one.
                let (mut known, mut most, mut tries) = (0, borders.count, 0);
                while known < most {
                    let tried = if tries < 2 { most } else { (known + most).div_ceil(2) };
                    (known, most) =
                        if is_cover(borders.nth(tried - 1))? { (tried, most) } else { (known, tried - 1) };
                    tries += 1;
                }
                if known > 0 {
                    Progression::new(borders.first, borders.step, known).append_to(&mut covers);
                }
            }
        }
        if !self.is_empty() {
            Progression::single(text.len).append_to(&mut covers);
        }
        Ok(covers)
    }
}

/// Whether each occurrence starts no later than the one before it ends.
fn leaves_no_gap(text: Word, occurrences: &Occurrences) -> bool {
    let (grammar, mut unbroken) = (text.grammar, true);
    let span = |starts: Progression| (starts.first, starts.last());
    let of_byte = |byte| occurrences.crossing(Rule::of_byte(byte)).next().map(span);
    // The first and last start in each rule.
    grammar.fold(of_byte, |rule, left, right| {
        if occurrences.count_in(rule) == 0 {
            return None;
        }
        let cut = grammar.len(grammar.halves(rule)[0]);
        let right = right.map(|(first, last)| (cut + first, cut + last));
        let spans = left.iter().copied().chain(occurrences.crossing(rule).map(span)).chain(right);
        spans.reduce(|earlier, later| {
            unbroken &= later.0 - earlier.1 <= occurrences.len;
            (earlier.0, later.1)
        })
    });
    unbroken
}
