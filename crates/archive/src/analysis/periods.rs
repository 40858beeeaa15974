//! The periods of a word, with or without holes.
//!
//! Shifted by a period, a word fits itself. With `h` holes the overlap is cut into `2h + 1` solid
//! stretches at most, and the longest starts where a solid stretch of the word does. So the rows for
//! those starts give every shift, a scale of overlaps at a time. Without holes this is Lifshits's method.

use crate::budget::Budget;
use crate::limits::MAX_PERIOD_HOLES;
use crate::search::{Aligner, Chain, Rows, places};
use crate::word::Word;
use crate::{Archive, Progression, Result};

impl Archive {
    /// Every period of the text, in order: each `p` such that bytes a multiple of `p` apart are equal.
    /// The text's length is the last. A byte that is `hole` equals any other.
    pub fn periods(&self, hole: Option<u8>) -> Result<Vec<Progression>> {
        let (grammar, budget) = (self.grammar()?, Budget::new(self.grammar()?.size()));
        let holes = places(grammar, |byte| Some(byte) == hole, MAX_PERIOD_HOLES, "holes in the text")?;
        let holes: Vec<_> = holes.into_iter().map(|(offset, _)| offset).collect();
        let word = Word::whole(grammar, &budget).with_holes(&holes);

        let mut found = Vec::new();
        for shifts in fitting_shifts(word)? {
            keep_strong(word, shifts, &mut found)?;
        }
        // Progressions that overlap have one step and phase, as both repeat the word's start and end.
        found.sort_unstable();
        let mut periods: Vec<Progression> = Vec::new();
        for progression in found {
            let from = periods.last().map_or(0, |last| last.last() + 1);
            progression.within(from..u64::MAX).into_iter().for_each(|new| new.append_to(&mut periods));
        }
        Ok(periods)
    }
}

/// The shifts by which `word` fits itself. Some may be given twice.
fn fitting_shifts(word: Word) -> Result<Vec<Progression>> {
    let (holes, mut aligner, mut found) = (word.holes.len() as u64, Aligner::new(word), Vec::new());
    // The least overlap that must have a solid stretch of `len` bytes.
    let overlap = |len: u64| len.saturating_mul(2 * holes + 1).saturating_add(2 * holes).min(word.len);
    for shift in (0..overlap(1)).map(|overlap| word.len - overlap) {
        found.extend((shift == word.len || word.fits(word, shift)?).then_some(Progression::single(shift)));
    }
    for solid in word.solids() {
        let (start, mut rows) = (solid.start, Rows::new(word, word.slice(solid.clone())));
        let lengths = (0..63).map(|bits| 1 << bits);
        for len in lengths.take_while(|&len| len <= solid.end - start && overlap(len) < word.len) {
            let (row, shifts) =
                (rows.prefix(len)?, word.len - overlap(2 * len) + 1..word.len - overlap(len) + 1);
            if row.count() == 1 {
                break;
            }
            for later in row.chains(word.rule, start + shifts.start..start + shifts.end) {
                let chain =
                    Chain { shifts: later.starting_at(later.first - start), anchors: (start, later.first) };
                found.extend(aligner.fitting(word, chain)?);
            }
            let before = |shift: u64| (start + 1).saturating_sub(shift);
            for earlier in row.chains(word.rule, before(shifts.end)..before(shifts.start)) {
                let chain = Chain { shifts: earlier.taken_from(start), anchors: (earlier.first, start) };
                found.extend(aligner.fitting(word, chain)?);
            }
        }
    }
    Ok(found)
}

/// Keeps the `shifts` under which the bytes on the two sides of each hole agree too.
fn keep_strong(word: Word, shifts: Progression, kept: &mut Vec<Progression>) -> Result<()> {
    // From half the length on, no byte has a partner on both sides. Well below that, the repetitions at
    // the two ends share a whole step without holes, so they are one repetition and the shift is a period of it.
    let half = word.len.div_ceil(2);
    let margin = (word.holes.len() as u64 + 1).saturating_mul(shifts.step + 1).div_ceil(2);
    let doubtful = if shifts.count == 1 { 0 } else { half.saturating_sub(margin + 1) }..half;
    kept.extend([0..doubtful.start, half..u64::MAX].into_iter().filter_map(|sure| shifts.within(sure)));
    for shift in shifts.within(doubtful).into_iter().flat_map(Progression::iter) {
        word.budget.spend(word.holes.len())?;
        let agree = |&hole: &u64| {
            let solid = |step: &dyn Fn(u64) -> Option<u64>| {
                std::iter::successors(Some(hole), |&offset| step(offset))
                    .find(|&offset| !word.is_hole(offset))
            };
            let before = solid(&|offset| offset.checked_sub(shift));
            let after = solid(&|offset| Some(offset + shift).filter(|&next| next < word.len));
            before.zip(after).is_none_or(|(before, after)| word.byte_at(before) == word.byte_at(after))
        };
        kept.extend(word.holes.iter().all(agree).then_some(Progression::single(shift)));
    }
    Ok(())
}
