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
    fn step(self, offset: u64, bytes: u64) -> u64 {
        if self == Direction::Forwards { offset + bytes } else { offset - bytes }
    }

    /// Where the bytes `from..to` of a comparison that starts at `offset` begin.
    fn start(self, offset: u64, from: u64, to: u64) -> u64 {
        self.step(offset, from).min(self.step(offset, to))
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

    pub(crate) fn byte_at(self, offset: u64) -> u8 {
        self.grammar.byte_at(self.rule, self.start + offset)
    }

    pub(crate) fn is_hole(self, offset: u64) -> bool {
        self.holes.binary_search(&offset).is_ok()
    }

    /// The stretches between the holes.
    pub(crate) fn solids(self) -> impl DoubleEndedIterator<Item = Range<u64>> {
        let start = move |hole: usize| hole.checked_sub(1).map_or(0, |before| self.holes[before] + 1);
        let solid = move |hole| start(hole)..self.holes.get(hole).copied().unwrap_or(self.len);
        (0..=self.holes.len()).map(solid).filter(|solid| !solid.is_empty())
    }

    fn equals(self, offset: u64, other: Word, other_offset: u64, len: u64) -> Result<bool> {
        self.budget.spend(1)?;
        let hash =
            |word: Word, offset| word.grammar.hash(word.rule, word.start + offset..word.start + offset + len);
        Ok(hash(self, offset) == hash(other, other_offset))
    }

    /// For how many bytes, of `most`, two words are the same from these offsets on. Holes count as bytes.
    pub(crate) fn agreement(
        self,
        offset: u64,
        other: Word,
        other_offset: u64,
        most: u64,
        way: Direction,
    ) -> Result<u64> {
        let same = |from, to| {
            self.equals(way.start(offset, from, to), other, way.start(other_offset, from, to), to - from)
        };
        let (mut agreed, mut differs_before) = (0, most);
        if same(0, most)? {
            return Ok(most);
        }
        while differs_before - agreed > 1 {
            let middle = agreed.midpoint(differs_before);
            *(if same(agreed, middle)? { &mut agreed } else { &mut differs_before }) = middle;
        }
        Ok(agreed)
    }

    /// Whether this word, laid on `text` from `shift` on, agrees with it wherever neither has a hole or has ended.
    pub(crate) fn fits(self, text: Word, shift: u64) -> Result<bool> {
        let (mut own, mut other) = (self.solids().peekable(), text.solids().peekable());
        while let (Some(solid), Some(under)) = (own.peek(), other.peek()) {
            let (start, end) = ((solid.start + shift).max(under.start), (solid.end + shift).min(under.end));
            if start < end && !self.equals(start - shift, text, start, end - start)? {
                return Ok(false);
            } else if end == under.end {
                other.next();
            } else {
                own.next();
            }
        }
        Ok(true)
    }

    /// The longest stretch of `bounds` that goes on repeating the `period` bytes at `anchor`, holes aside.
    /// Two whole periods without a hole must start there.
    pub(crate) fn run(self, anchor: u64, period: u64, bounds: Range<u64>) -> Result<Range<u64>> {
        // How far a solid stretch goes on from `edge` as the run would.
        let follows = |edge: u64, len: u64, way: Direction| -> Result<u64> {
            let phase = (edge % period + period - anchor % period) % period;
            let model = if way == Direction::Forwards { anchor + phase } else { anchor + phase + period };
            let first = self.agreement(edge, self, model, len.min(period), way)?;
            if first < period {
                return Ok(first);
            }
            Ok(period + self.agreement(way.step(edge, period), self, edge, len - period, way)?)
        };
        let within =
            |solid: Range<u64>, part: Range<u64>| solid.start.max(part.start)..solid.end.min(part.end);
        let mut run = bounds.clone();
        for solid in self.solids().map(|solid| within(solid, anchor..bounds.end)).filter(|s| !s.is_empty()) {
            let end = solid.start + follows(solid.start, solid.end - solid.start, Direction::Forwards)?;
            if end < solid.end {
                run.end = end;
                break;
            }
        }
        for solid in
            self.solids().rev().map(|solid| within(solid, bounds.start..anchor)).filter(|s| !s.is_empty())
        {
            let start = solid.end - follows(solid.end, solid.end - solid.start, Direction::Backwards)?;
            if start > solid.start {
                run.start = start;
                break;
            }
        }
        Ok(run)
    }
}
