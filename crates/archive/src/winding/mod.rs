//! The first occurrence of a pattern, from the parse alone (Farach and Thorup).
//!
//! The first occurrence is in no copy, so it touches the start of a phrase. An *informer* on each side of
//! every such seam is wound back through the copies to a literal byte. Unwinding then tells it the longest
//! substring of the pattern that lies on its side.

mod seam;
mod steps;
mod substrings;
mod treap;
mod unwind;
mod wind;

use crate::error::at_most;
use crate::limits::MAX_PLAIN_PATTERN_LEN;
use crate::{Archive, Error, Result};
use seam::Seams;
use steps::Step;
use substrings::{Substring, Substrings};

/// The way that an informer looks.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Left,
    Right,
}

impl Side {
    fn informer(self, step: &Step) -> u64 {
        if self == Side::Left { step.end - 1 } else { step.start }
    }
}

impl Archive {
    /// The offset of the first occurrence of `pattern`. This needs no grammar, and looks at little more
    /// of the parse than comes before the occurrence.
    pub fn find_first(&self, pattern: &[u8]) -> Result<Option<u64>> {
        at_most(pattern.len() as u64, MAX_PLAIN_PATTERN_LEN, "bytes in a plain pattern")?;
        if pattern.is_empty() {
            return Err(Error::EmptyPattern);
        }
        let forwards = Substrings::new(pattern.to_vec())?;
        let backwards = Substrings::new(pattern.iter().rev().copied().collect())?;
        let (parse, seams) = (self.parse(), Seams::new(pattern, &forwards));
        // Each try takes eight times as many phrases, and the last takes them all.
        let tries = (0..8).rev().map(|power| parse.phrases().len() >> (3 * power));
        for phrases in tries.filter(|&phrases| phrases >= parse.phrases().len().min(256)) {
            let steps = steps::steps(parse, phrases, pattern.len() as u64);
            let loads = |side, pattern| unwind::unwind(&steps, &wind::wind(&steps, side)?, side, pattern);
            let (lefts, rights) = (loads(Side::Left, &backwards)?, loads(Side::Right, &forwards)?);
            let turned =
                |left: Substring| Substring { start: pattern.len() as u32 - left.start - left.len, ..left };
            let befores = [Substring::default()].into_iter().chain(lefts.into_iter().map(turned));
            for (step, (before, after)) in steps.iter().zip(befores.zip(rights)) {
                if let Some(split) = seams.split(before, after) {
                    return Ok(Some(step.start - u64::from(split)));
                }
            }
        }
        Ok(None)
    }
}
