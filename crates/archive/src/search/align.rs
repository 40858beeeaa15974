//! Which shifts of a word fit a text, given a chain of places where one stretch of it does.
//!
//! Along a chain both repeat with its step, up to a first *break* on each side. A shift whose overlap has no
//! break fits. In any other, the nearest break must face a break or a hole. So however long the chain is,
//! only a few shifts for each hole need checking: this is what Schmidt-Schauß's overlap theorem rests on.

use std::ops::Range;

use crate::word::Word;
use crate::{Progression, Result};

/// Checking so many shifts costs less than finding the breaks.
const FEW: u64 = 6;

/// Shifts at which a solid stretch of the word lies on an equal one of the text.
pub(crate) struct Chain {
    pub(crate) shifts: Progression,
    /// Where, at one of these shifts, the stretch is in the word, and where in the text.
    pub(crate) anchors: (u64, u64),
}

/// Lays one word on texts.
pub(crate) struct Aligner<'a> {
    word: Word<'a>,
    /// The word's last run, with its anchor and period: most chains ask for the same.
    run: Option<((u64, u64), Range<u64>)>,
}

impl<'a> Aligner<'a> {
    pub(crate) fn new(word: Word<'a>) -> Self {
        Aligner { word, run: None }
    }

    /// The shifts of `chain` that [fit](Word::fits), in order. The text under the word is the same for
    /// all shifts of one progression, as far as it goes and holes aside.
    pub(crate) fn fitting(&mut self, text: Word, chain: Chain) -> Result<Vec<Progression>> {
        let (unbroken, others) = match chain.shifts.count {
            ..=FEW => (None, chain.shifts.iter().collect()),
            _ => self.sift(text, chain)?,
        };
        let mut fitting = Vec::from_iter(unbroken);
        for shift in others {
            if self.word.fits(text, shift)? {
                fitting.push(Progression::single(shift));
            }
        }
        fitting.sort_unstable();
        Ok(fitting)
    }

    /// The shifts without a break, and the others that may fit.
    fn sift(
        &mut self,
        text: Word,
        Chain { shifts, anchors }: Chain,
    ) -> Result<(Option<Progression>, Vec<u64>)> {
        let (word, key) = (self.word, (anchors.0, shifts.step));
        let own = match self.run.take().filter(|run| run.0 == key) {
            Some((_, run)) => run,
            None => word.run(anchors.0, shifts.step, 0..word.len)?,
        };
        self.run = Some((key, own.clone()));
        let reach = shifts.first..text.len.min(shifts.last() + word.len);
        let under = text.run(anchors.1, shifts.step, reach)?;

        let least = if own.end < word.len { under.start.max(text.len - own.end) } else { under.start };
        let end = if under.end < text.len { (under.end + 1).saturating_sub(word.len) } else { u64::MAX };
        let unbroken = shifts.within(least..end).filter(|_| own.start == 0);

        // A break on the left is the byte before a run, so there each side counts from one further on.
        let mut others = vec![under.end.wrapping_sub(own.end), under.start.wrapping_sub(own.start)];
        for hole in text.holes {
            others.extend([hole.wrapping_sub(own.end), (hole + 1).wrapping_sub(own.start)]);
        }
        for hole in word.holes {
            others.extend([under.end.wrapping_sub(*hole), under.start.wrapping_sub(hole + 1)]);
        }
        word.budget.spend(others.len() / 64)?;
        others
            .retain(|&shift| shifts.contains(shift) && !unbroken.is_some_and(|found| found.contains(shift)));
        others.sort_unstable();
        others.dedup();
        Ok((unbroken, others))
    }
}
