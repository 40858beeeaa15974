//! The prefixes whose occurrences leave no byte of a text out.
//!
//! A cover is also a suffix, so its length is the text's less a period. Of two such prefixes within a
//! factor of two, the shorter covers the longer: at each scale the covers are the shortest few.

use crate::budget::Budget;
use crate::grammar::{Grammar, Rule};
use crate::limits::MAX_TEXT_LEN;
use crate::table::{Occurrences, Rows, extend};
use crate::word::Word;
use crate::{Archive, Progression, Result};

/// Mostly all the borders of a scale are covers, or all but one. So this many are tried from the longest
/// down, before a binary search.
const TRIES_FROM_LONGEST: u32 = 2;

impl Archive {
    /// The length of every cover of the text, in order. The text's own length is the last.
    pub fn covers(&self) -> Result<Vec<Progression>> {
        let periods = self.periods(None)?;
        let grammar = self.grammar()?;
        let budget = Budget::unlimited();
        let text = Word::whole(grammar, &budget);
        let mut rows = Rows::new(text, text);
        let mut covers = Vec::new();
        for bits in 0..MAX_TEXT_LEN.ilog2() {
            let scale = 1 << bits;
            for periods in periods.iter().rev() {
                let Some(borders) = periods.taken_from(text.len).within(scale..2 * scale) else { continue };
                let count = count_covers(text, rows.prefix(scale)?, borders)?;
                if count > 0 {
                    Progression::new(borders.first, borders.step, count).append_to(&mut covers);
                }
            }
        }
        if !self.is_empty() {
            Progression::single(text.len).append_to(&mut covers);
        }
        Ok(covers)
    }
}

/// How many of the `borders` of one scale are covers. `row` is that of the scale's shortest prefix.
fn count_covers(text: Word, row: &Occurrences, borders: Progression) -> Result<u64> {
    let mut at_least = 0;
    let mut at_most = borders.count;
    let mut tries = 0;
    while at_least < at_most {
        let count = if tries < TRIES_FROM_LONGEST { at_most } else { (at_least + at_most).div_ceil(2) };
        if is_cover(text, row, borders.nth(count - 1))? {
            at_least = count;
        } else {
            at_most = count - 1;
        }
        tries += 1;
    }
    Ok(at_least)
}

/// Whether the border of `len` bytes is a cover. `row` is that of a prefix of it.
fn is_cover(text: Word, row: &Occurrences, len: u64) -> Result<bool> {
    if len == row.len {
        return Ok(leaves_no_byte_out(text.grammar, row));
    }
    let crossings = extend(text, row, 0, text.slice(0..len))?;
    Ok(leaves_no_byte_out(text.grammar, &Occurrences::new(text.grammar, len, crossings)))
}

/// The first and the last start of some occurrences.
#[derive(Clone, Copy)]
struct Span {
    first: u64,
    last: u64,
}

impl Span {
    fn of(starts: Progression) -> Self {
        Span { first: starts.first, last: starts.last() }
    }
}

/// Whether each occurrence starts no later than the one before it ends.
fn leaves_no_byte_out(grammar: &Grammar, occurrences: &Occurrences) -> bool {
    let mut unbroken = true;
    let mut join = |earlier: Option<Span>, later: Span| {
        let Some(earlier) = earlier else { return later };
        unbroken &= later.first - earlier.last <= occurrences.len;
        Span { first: earlier.first, last: later.last }
    };
    let of_byte = |byte| occurrences.crossing(Rule::of_byte(byte)).next().map(Span::of);
    grammar.fold(of_byte, |rule, &in_left, &in_right| {
        if occurrences.count_in(rule) == 0 {
            return None;
        }
        let mut span = in_left;
        for starts in occurrences.crossing(rule) {
            span = Some(join(span, Span::of(starts)));
        }
        if let Some(Span { first, last }) = in_right {
            let [left, _] = grammar.halves(rule);
            let cut = grammar.len(left);
            span = Some(join(span, Span { first: cut + first, last: cut + last }));
        }
        span
    });
    unbroken
}
