//! Occurrences over two phrases.
//!
//! One phrase ends with the pattern up to a split, and the next starts with the rest. The first are a
//! range of ranks and the second a range of preorders, so the occurrences are a rectangle of Range.

use std::ops::Range;

use super::candidate::Split;
use super::listing::{Listing, stop_or_fail};
use crate::Result;
use crate::base::{Flow, GO_ON};
use crate::segment::lz::{Ending, LzIndex, Paths, Preorder, Rank, Rectangles};

/// Checking what precedes each of so many phrases costs less than asking RevTrie and Range.
const FEW_PHRASES: u32 = 3;
/// The most rectangles that are listed in one search of Range.
const RECTANGLES_PER_ROUND: usize = 32;

fn are_few(phrases: &Range<Preorder>) -> bool {
    phrases.end.0.saturating_sub(phrases.start.0) <= FEW_PHRASES
}

/// Whether more than a few phrases start with the pattern from `split` on.
pub(super) fn needs_rectangle(paths: Paths, split: usize) -> bool {
    paths.finishing(split).is_some_and(|phrases| !are_few(&phrases))
}

/// Adds the phrases that finish the pattern from each start, where they are few.
pub(super) fn list_few(paths: Paths, window: u16, points: &mut Vec<(Split, Preorder)>) {
    for split in paths.starts() {
        if let Some(phrases) = paths.finishing(split)
            && are_few(&phrases)
        {
            for next in phrases.start.0..phrases.end.0 {
                points.push((Split::at(window, split), Preorder(next)));
            }
        }
    }
}

/// Asks for the phrases of `ending` whose next phrase finishes the pattern from `split`, unless those are
/// few. The points of a bucket have to be checked, so only an exact ending's can be merely counted.
pub(super) fn ask(rectangles: &mut Rectangles<Split>, paths: Paths, split: Split, ending: &Ending) {
    if let Some(phrases) = paths.finishing(split.len as usize)
        && !are_few(&phrases)
    {
        rectangles.push(&ending.ranks, &phrases, ending.is_exact(), split);
    }
}

/// A rectangle whose every point is an occurrence.
struct ExactRectangle {
    split: u32,
    ranks: Range<Rank>,
    next: Range<Preorder>,
}

#[derive(Default)]
pub(super) struct TwoPhrases {
    rectangles: Vec<ExactRectangle>,
    count: u64,
}

impl TwoPhrases {
    /// Adds a rectangle with so many points.
    pub(super) fn push(&mut self, split: u32, ranks: Range<Rank>, next: Range<Preorder>, count: u32) {
        self.rectangles.push(ExactRectangle { split, ranks, next });
        self.count += u64::from(count);
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn list(&self, index: &LzIndex, listing: &mut Listing) -> Result<Flow> {
        for round in self.rectangles.chunks(RECTANGLES_PER_ROUND) {
            let mut rectangles = Rectangles::with_capacity(round.len());
            for ExactRectangle { split, ranks, next } in round {
                rectangles.push(ranks, next, false, -(*split as i32));
            }
            let flow = index
                .range
                .search(&mut rectangles, |&shift, next| stop_or_fail(listing.push(next, shift)))?;
            if let Some(outcome) = flow.break_value() {
                return outcome;
            }
        }
        Ok(GO_ON)
    }
}
