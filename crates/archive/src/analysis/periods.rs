//! The periods of a word, with or without holes.
//!
//! Shifted by a period, a word fits itself. Take a solid stretch of it, the *anchor*. Under a shift its start
//! lands on a hole, or has some room before the next one, and then a prefix of the anchor that fills half of that
//! room occurs there. So one set of rows gives every shift that keeps the anchor in the overlap, with a few
//! progressions for each hole and row. Shorter overlaps take an earlier anchor. Without holes this is
//! Lifshits's method.

use std::ops::Range;

use crate::budget::Budget;
use crate::limits::MAX_PERIOD_HOLES;
use crate::table::{Aligner, Candidates, Rows, find_bytes};
use crate::word::Word;
use crate::{Archive, Progression, Result};

/// The anchor is the first solid stretch that is at most so many times shorter than the longest. A short one
/// has more occurrences to check, but an early one leaves less for further anchors, which each need their rows.
const MAX_ANCHOR_SHORTFALL: u64 = 8;

impl Archive {
    /// Every period of the text, in order: each `p` such that bytes a multiple of `p` apart are equal.
    /// The text's length is the last. A byte that is `hole` equals any other.
    pub fn periods(&self, hole: Option<u8>) -> Result<Vec<Progression>> {
        let grammar = self.grammar()?;
        let budget = Budget::new(grammar.size());
        let holes = find_bytes(grammar, |byte| Some(byte) == hole, MAX_PERIOD_HOLES, "holes in the text")?;
        let word = Word::whole(grammar, &budget).with_holes(&holes);

        let mut found = Vec::new();
        for shifts in fitting_shifts(word)? {
            keep_periods(word, shifts, &mut found)?;
        }
        found.sort_unstable();
        let mut periods = Vec::new();
        for progression in found {
            progression.append_to(&mut periods);
        }
        Ok(periods)
    }
}

/// The shifts by which `word` fits itself, in progressions that do not interleave.
fn fitting_shifts(word: Word) -> Result<Vec<Progression>> {
    let mut found = Vec::new();
    let mut max_overlap = word.len;
    while let Some(anchor) = anchor_before(word, max_overlap) {
        let least_shift = (word.len - max_overlap).max(1);
        max_overlap = anchor.start;
        add_shifts_with_anchor(word, anchor, least_shift, &mut found)?;
    }
    // What is left of the word's start is holes, which fit anything.
    for shift in (word.len - max_overlap).max(1)..=word.len {
        found.push(Progression::single(shift));
    }
    Ok(found)
}

/// The anchor for overlaps of up to `end` bytes. No solid stretch reaches across `end`.
fn anchor_before(word: Word, end: u64) -> Option<Range<u64>> {
    let solids = || word.solids().filter(|solid| solid.end <= end);
    let longest = solids().map(|solid| solid.end - solid.start).max()?;
    solids().find(|solid| solid.end - solid.start >= longest / MAX_ANCHOR_SHORTFALL)
}

/// Adds to `found` the fitting shifts, from `least_shift` on, under which `anchor` starts within the word.
fn add_shifts_with_anchor(
    word: Word,
    anchor: Range<u64>,
    least_shift: u64,
    found: &mut Vec<Progression>,
) -> Result<()> {
    let first_landing = anchor.start + least_shift;
    for &hole in word.holes {
        if hole >= first_landing && word.fits(word, hole - anchor.start)? {
            found.push(Progression::single(hole - anchor.start));
        }
    }

    let mut aligner = Aligner::new(word);
    let mut rows = Rows::new(word, word.slice(anchor.clone()));
    let last_bits = (anchor.end - anchor.start).ilog2();
    for bits in 0..=last_bits {
        let len = 1 << bits;
        let row = rows.prefix(len)?;
        if row.count() == 1 {
            break;
        }
        for solid in word.solids() {
            // The landings with room for this prefix, but not for the next one.
            let mut landings = solid.start.max(first_landing)..(solid.end + 1).saturating_sub(len);
            if bits < last_bits {
                landings.start = landings.start.max((solid.end + 1).saturating_sub(2 * len));
            }
            if landings.is_empty() {
                continue;
            }
            for landed in row.progressions_in(word.rule, landings) {
                let shifts = landed.starting_at(landed.first - anchor.start);
                let candidates = Candidates { shifts, word_anchor: anchor.start, text_anchor: landed.first };
                found.extend(aligner.fitting(word, candidates)?);
            }
        }
    }
    Ok(())
}

/// Keeps the fitting `shifts` that are periods: those under which the bytes on both sides of each hole agree too.
fn keep_periods(word: Word, shifts: Progression, periods: &mut Vec<Progression>) -> Result<()> {
    // From half the length on, no byte has a partner on both sides. Well below that, the repetitions at
    // the two ends share a whole step without holes, so they are one repetition and the shift is a period of it.
    let half = word.len.div_ceil(2);
    let margin = (word.holes.len() as u64 + 1).saturating_mul(shifts.step + 1).div_ceil(2);
    let first_doubtful = if shifts.count == 1 { 0 } else { half.saturating_sub(margin + 1) };
    for certain in [0..first_doubtful, half..u64::MAX] {
        if let Some(shifts) = shifts.within(certain) {
            periods.push(shifts);
        }
    }
    let Some(doubtful) = shifts.within(first_doubtful..half) else { return Ok(()) };
    for shift in doubtful.iter() {
        word.budget.spend(word.holes.len())?;
        if word.holes.iter().all(|&hole| agrees_across(word, hole, shift)) {
            periods.push(Progression::single(shift));
        }
    }
    Ok(())
}

/// Whether the nearest solid bytes a multiple of `shift` before and after `hole` are equal, or one is missing.
fn agrees_across(word: Word, hole: u64, shift: u64) -> bool {
    let mut before = hole;
    while word.is_hole(before) {
        if before < shift {
            return true;
        }
        before -= shift;
    }
    let mut after = hole;
    while word.is_hole(after) {
        after += shift;
        if after >= word.len {
            return true;
        }
    }
    word.byte_at(before) == word.byte_at(after)
}
