//! The periods of a word, with or without holes.
//!
//! Shifted by a period, a word fits itself. With `h` holes the overlap is cut into `2h + 1` solid
//! stretches at most, and the longest starts where a solid stretch of the word does. So the rows for
//! those starts give every shift, a scale of overlaps at a time. Without holes this is Lifshits's method.

use crate::budget::Budget;
use crate::limits::{MAX_PERIOD_HOLES, MAX_TEXT_LEN};
use crate::table::{Aligner, Candidates, Rows, find_bytes};
use crate::word::Word;
use crate::{Archive, Progression, Result};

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
        // Progressions that overlap have one step and phase, as both repeat the word's start and end.
        found.sort_unstable();
        let mut periods: Vec<Progression> = Vec::new();
        for progression in found {
            let first_unlisted = periods.last().map_or(0, |listed| listed.last() + 1);
            if let Some(unlisted) = progression.within(first_unlisted..u64::MAX) {
                unlisted.append_to(&mut periods);
            }
        }
        Ok(periods)
    }
}

/// The shifts by which `word` fits itself. Some may be given twice.
fn fitting_shifts(word: Word) -> Result<Vec<Progression>> {
    let mut found = Vec::new();
    // An overlap this short may have no solid byte, so no row would give its shift.
    for overlap in 0..overlap_with_solid(word, 1) {
        let shift = word.len - overlap;
        if overlap == 0 || word.fits(word, shift)? {
            found.push(Progression::single(shift));
        }
    }
    let mut aligner = Aligner::new(word);
    for solid in word.solids() {
        let start = solid.start;
        let mut rows = Rows::new(word, word.slice(solid.clone()));
        for bits in 0..MAX_TEXT_LEN.ilog2() {
            let len = 1 << bits;
            if len > solid.end - start || overlap_with_solid(word, len) >= word.len {
                break;
            }
            let row = rows.prefix(len)?;
            if row.count() == 1 {
                break;
            }
            // The shifts whose overlap must have a solid stretch of `len` bytes, but not of twice that.
            let least_shift = word.len - overlap_with_solid(word, 2 * len) + 1;
            let end_shift = word.len - overlap_with_solid(word, len) + 1;

            // Either the stretch is in the shifted word, and lies on a later occurrence.
            for later in row.progressions_in(word.rule, start + least_shift..start + end_shift) {
                let shifts = later.starting_at(later.first - start);
                let candidates = Candidates { shifts, word_anchor: start, text_anchor: later.first };
                found.extend(aligner.fitting(word, candidates)?);
            }
            // Or an earlier occurrence is, and lies on the stretch.
            let earlier_starts =
                (start + 1).saturating_sub(end_shift)..(start + 1).saturating_sub(least_shift);
            for earlier in row.progressions_in(word.rule, earlier_starts) {
                let shifts = earlier.taken_from(start);
                let candidates = Candidates { shifts, word_anchor: earlier.first, text_anchor: start };
                found.extend(aligner.fitting(word, candidates)?);
            }
        }
    }
    Ok(found)
}

/// The least overlap of `word` with itself that must have a solid stretch of `len` bytes.
fn overlap_with_solid(word: Word, len: u64) -> u64 {
    let holes_in_both = 2 * word.holes.len() as u64;
    len.saturating_mul(holes_in_both + 1).saturating_add(holes_in_both).min(word.len)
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
