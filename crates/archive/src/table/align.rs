//! Which shifts of a word fit a text, given evenly spaced places where one stretch of it does.
//!
//! Around those places both repeat with the same period, up to a first *break* on each side. A shift whose
//! overlap has no break fits. In any other, the nearest break must face a break or a hole. So however many
//! places there are, only a few shifts for each hole need checking: this is what Schmidt-Schauß's overlap
//! theorem rests on.

use std::ops::Range;

use crate::budget::SHIFT_TESTS_PER_UNIT;
use crate::grammar::Rule;
use crate::verdicts::Verdicts;
use crate::word::Word;
use crate::{Progression, Result};

/// Checking so many shifts costs less than finding the breaks.
const FEW_SHIFTS: u64 = 6;

/// Shifts at which a solid stretch of the word lies on an equal one of the text.
pub(crate) struct Candidates {
    pub(crate) shifts: Progression,
    /// Where the stretch is in the word, at one of these shifts.
    pub(crate) word_anchor: u64,
    /// Where it is in the text, at the same shift.
    pub(crate) text_anchor: u64,
}

/// Lays one word on texts, each of which is a whole rule of one grammar.
pub(crate) struct Aligner<'a> {
    word: Word<'a>,
    word_runs: RunFinder,
    text_runs: RunFinder,
    verdicts: Verdicts,
}

impl<'a> Aligner<'a> {
    pub(crate) fn new(word: Word<'a>) -> Self {
        Aligner {
            word,
            word_runs: RunFinder::default(),
            text_runs: RunFinder::default(),
            verdicts: Verdicts::default(),
        }
    }

    /// The `candidates` that [fit](Word::fits), in order. The text under the word is the same for
    /// all shifts of one progression, as far as it goes and holes aside.
    pub(crate) fn fitting(&mut self, text: Word, candidates: Candidates) -> Result<Vec<Progression>> {
        let Candidates { shifts, word_anchor, text_anchor } = candidates;
        let word = self.word;
        let mut fitting = Vec::new();
        let mut doubtful: Vec<u64>;
        if shifts.count <= FEW_SHIFTS {
            doubtful = shifts.iter().collect();
        } else {
            let word_run = self.word_runs.run(word, word_anchor, shifts.step, 0..word.len)?;
            let under_word = shifts.first..text.len.min(shifts.last() + word.len);
            let text_run = self.text_runs.run(text, text_anchor, shifts.step, under_word)?;
            let runs = Runs { word, word_run, text, text_run };

            doubtful = runs.shifts_with_facing_breaks();
            word.budget.spend(doubtful.len() / SHIFT_TESTS_PER_UNIT)?;
            doubtful.retain(|&shift| shifts.contains(shift));
            if let Some(unbroken) = runs.unbroken(shifts) {
                fitting.push(unbroken);
                doubtful.retain(|&shift| !unbroken.contains(shift));
            }
            doubtful.sort_unstable();
            doubtful.dedup();
        }
        for shift in doubtful {
            if self.fits(text, shift)? {
                fitting.push(Progression::single(shift));
            }
        }
        fitting.sort_unstable();
        Ok(fitting)
    }

    fn fits(&mut self, text: Word, shift: u64) -> Result<bool> {
        let word = self.word;
        let lies_on_solid_text = text.holes.is_empty() && word.len <= text.len - shift;
        if !lies_on_solid_text {
            return word.fits(text, shift);
        }
        self.verdicts.of(text.slice(shift..shift + word.len), || word.fits(text, shift))
    }
}

/// Keeps the last run that it found, since most candidates ask for the same one.
#[derive(Default)]
struct RunFinder {
    last: Option<Run>,
}

struct Run {
    rule: Rule,
    period: u64,
    /// Where it was sought.
    bounds: Range<u64>,
    range: Range<u64>,
}

impl RunFinder {
    /// As [`Word::run`].
    fn run(&mut self, word: Word, anchor: u64, period: u64, bounds: Range<u64>) -> Result<Range<u64>> {
        if let Some(last) = &self.last
            && last.rule == word.rule
            && last.period == period
            && includes(&last.bounds, &bounds)
            && includes(&last.range, &(anchor..anchor + period))
        {
            return Ok(last.range.start.max(bounds.start)..last.range.end.min(bounds.end));
        }
        let range = word.run(anchor, period, bounds.clone())?;
        self.last = Some(Run { rule: word.rule, period, bounds, range: range.clone() });
        Ok(range)
    }
}

fn includes(outer: &Range<u64>, inner: &Range<u64>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// A word and a text, each with the stretch between its two breaks.
struct Runs<'a> {
    word: Word<'a>,
    word_run: Range<u64>,
    text: Word<'a>,
    text_run: Range<u64>,
}

impl Runs<'_> {
    /// The `shifts` whose overlap has no break.
    fn unbroken(&self, shifts: Progression) -> Option<Progression> {
        let Runs { word, word_run, text, text_run } = self;
        if word_run.start > 0 {
            return None;
        }
        let mut allowed = text_run.start..u64::MAX;
        if word_run.end < word.len {
            // The word's break must lie beyond the text's end.
            allowed.start = allowed.start.max(text.len - word_run.end);
        }
        if text_run.end < text.len {
            // The word must end before the text's break.
            allowed.end = (text_run.end + 1).saturating_sub(word.len);
        }
        shifts.within(allowed)
    }

    /// The shifts at which a break faces a break or a hole. A negative one wraps, and so is no candidate.
    fn shifts_with_facing_breaks(&self) -> Vec<u64> {
        let Runs { word, word_run, text, text_run } = self;
        let shift_between = |in_text: u64, in_word: u64| in_text.wrapping_sub(in_word);
        // A break on the left is the byte before a run, so there each side counts from one further on.
        let mut shifts =
            vec![shift_between(text_run.end, word_run.end), shift_between(text_run.start, word_run.start)];
        for &hole in text.holes {
            shifts.push(shift_between(hole, word_run.end));
            shifts.push(shift_between(hole + 1, word_run.start));
        }
        for &hole in word.holes {
            shifts.push(shift_between(text_run.end, hole));
            shifts.push(shift_between(text_run.start, hole + 1));
        }
        shifts
    }
}
