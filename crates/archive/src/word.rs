//! Comparing stretches of compressed words, which may have holes.

use std::ops::Range;

use crate::Result;
use crate::budget::Budget;
use crate::grammar::{Grammar, Rule};

/// A stretch of a rule's text. Offsets count from its start.
#[derive(Clone, Copy)]
pub(crate) struct Word<'a> {
    pub(crate) grammar: &'a Grammar,
    pub(crate) budget: &'a Budget,
    pub(crate) rule: Rule,
    start: u64,
    pub(crate) len: u64,
    /// The offsets that match any byte, in order.
    pub(crate) holes: &'a [u64],
}

/// Whether a comparison runs on from an offset, or back from the byte before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forwards,
    Backwards,
}

impl Direction {
    fn advance(self, offset: u64, bytes: u64) -> u64 {
        match self {
            Direction::Forwards => offset + bytes,
            Direction::Backwards => offset - bytes,
        }
    }

    /// The lowest offset among the bytes `from..to` of a comparison that starts at `offset`.
    fn lowest(self, offset: u64, from: u64, to: u64) -> u64 {
        match self {
            Direction::Forwards => offset + from,
            Direction::Backwards => offset - to,
        }
    }
}

impl<'a> Word<'a> {
    pub(crate) fn whole(grammar: &'a Grammar, budget: &'a Budget) -> Self {
        let rule = grammar.root().unwrap_or(Rule::of_byte(0));
        Word { grammar, budget, rule, start: 0, len: grammar.text_len(), holes: &[] }
    }

    /// Another rule of the same grammar.
    pub(crate) fn of_rule(self, rule: Rule) -> Self {
        Word { rule, start: 0, len: self.grammar.len(rule), holes: &[], ..self }
    }

    /// A part of it, with no holes.
    pub(crate) fn slice(self, range: Range<u64>) -> Self {
        Word { start: self.start + range.start, len: range.end - range.start, holes: &[], ..self }
    }

    pub(crate) fn with_holes(self, holes: &'a [u64]) -> Self {
        Word { holes, ..self }
    }

    pub(crate) fn with_budget(self, budget: &'a Budget) -> Self {
        Word { budget, ..self }
    }

    pub(crate) fn byte_at(self, offset: u64) -> u8 {
        self.grammar.byte_at(self.rule, self.start + offset)
    }

    pub(crate) fn is_hole(self, offset: u64) -> bool {
        self.holes.binary_search(&offset).is_ok()
    }

    /// The *solid* stretches: those between the holes.
    pub(crate) fn solids(self) -> impl DoubleEndedIterator<Item = Range<u64>> {
        let before_hole = move |hole: usize| {
            let start = if hole == 0 { 0 } else { self.holes[hole - 1] + 1 };
            let end = self.holes.get(hole).copied().unwrap_or(self.len);
            start..end
        };
        (0..=self.holes.len()).map(before_hole).filter(|solid| !solid.is_empty())
    }

    pub(crate) fn hash(self, offset: u64, len: u64) -> u128 {
        let start = self.start + offset;
        self.grammar.hash(self.rule, start..start + len)
    }

    pub(crate) fn equals(self, offset: u64, other: Word, other_offset: u64, len: u64) -> Result<bool> {
        self.budget.spend(1)?;
        Ok(self.hash(offset, len) == other.hash(other_offset, len))
    }

    /// For how many bytes, of `most`, two words are the same from these offsets on. Holes count as bytes.
    pub(crate) fn agreement(
        self,
        offset: u64,
        other: Word,
        other_offset: u64,
        most: u64,
        direction: Direction,
    ) -> Result<u64> {
        let same = |from, to| {
            let start = direction.lowest(offset, from, to);
            let other_start = direction.lowest(other_offset, from, to);
            self.equals(start, other, other_start, to - from)
        };
        if same(0, most)? {
            return Ok(most);
        }
        let mut agreed = 0;
        let mut differs_before = most;
        while differs_before - agreed > 1 {
            let middle = agreed.midpoint(differs_before);
            if same(agreed, middle)? {
                agreed = middle;
            } else {
                differs_before = middle;
            }
        }
        Ok(agreed)
    }

    /// Whether this word, laid on `text` from `shift` on, agrees with it wherever neither has a hole or has ended.
    pub(crate) fn fits(self, text: Word, shift: u64) -> Result<bool> {
        let mut own_solids = self.solids().peekable();
        let mut text_solids = text.solids().peekable();
        while let (Some(own), Some(under)) = (own_solids.peek(), text_solids.peek()) {
            let start = under.start.max(own.start + shift);
            let end = under.end.min(own.end + shift);
            if start < end && !self.equals(start - shift, text, start, end - start)? {
                return Ok(false);
            }
            if end == under.end {
                text_solids.next();
            } else {
                own_solids.next();
            }
        }
        Ok(true)
    }

    /// The longest stretch of `bounds` that goes on repeating the `period` bytes at `anchor`, holes aside.
    /// Two whole periods without a hole must start there.
    pub(crate) fn run(self, anchor: u64, period: u64, bounds: Range<u64>) -> Result<Range<u64>> {
        let mut run = bounds.clone();
        for solid in self.solids_within(anchor..bounds.end) {
            let len = solid.end - solid.start;
            let repeated = self.repetition(anchor, period, solid.start, len, Direction::Forwards)?;
            if repeated < len {
                run.end = solid.start + repeated;
                break;
            }
        }
        for solid in self.solids_within(bounds.start..anchor).rev() {
            let len = solid.end - solid.start;
            let repeated = self.repetition(anchor, period, solid.end, len, Direction::Backwards)?;
            if repeated < len {
                run.start = solid.end - repeated;
                break;
            }
        }
        Ok(run)
    }

    fn solids_within(self, bounds: Range<u64>) -> impl DoubleEndedIterator<Item = Range<u64>> {
        self.solids()
            .map(move |solid| solid.start.max(bounds.start)..solid.end.min(bounds.end))
            .filter(|solid| !solid.is_empty())
    }

    /// How many of the `len` solid bytes from `edge` on are as the run at `anchor` would have them.
    fn repetition(self, anchor: u64, period: u64, edge: u64, len: u64, direction: Direction) -> Result<u64> {
        // The first period is compared with the anchor's, in the same phase.
        let phase = (edge % period + period - anchor % period) % period;
        let model = match direction {
            Direction::Forwards => anchor + phase,
            Direction::Backwards => anchor + phase + period,
        };
        let in_first_period = self.agreement(edge, self, model, len.min(period), direction)?;
        if in_first_period < period {
            return Ok(in_first_period);
        }
        // The rest is compared with itself, a period away.
        let second_period = direction.advance(edge, period);
        Ok(period + self.agreement(second_period, self, edge, len - period, direction)?)
    }
}
