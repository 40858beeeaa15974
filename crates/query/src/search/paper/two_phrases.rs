//! Occurrences over two phrases.
//!
//! One phrase ends with the pattern up to a split, and the next starts with the rest. The first are a
//! range of ranks and the second a range of preorders, so the occurrences are a rectangle of Range.

use std::ops::Range;

use super::findings::Split;
use super::listing::{Listing, stop_or_fail};
use crate::numbers::{Preorder, Rank};
use crate::segment::{Ending, Paths, Rectangles, Segment};
use crate::{Flow, GO_ON, Result};

/// Whether the phrases that start with the `rest` of a pattern are so few that checking what precedes
/// each costs less than asking RevTrie and Range.
pub(super) fn are_few(rest: &Range<Preorder>) -> bool {
    rest.end.0.saturating_sub(rest.start.0) <= 3
}

/// Adds the phrases that finish the pattern from each of `splits`, where they [`are_few`].
pub(super) fn list_few(paths: &Paths, splits: Range<usize>, points: &mut Vec<(Split, Preorder)>) {
    for len in splits {
        if let Some(rest) = paths.finishing(len).filter(are_few) {
            points.extend(
                (rest.start.0..rest.end.0).map(|next| (Split { len, is_end: false }, Preorder(next))),
            );
        }
    }
}

/// The rectangles whose every point is an occurrence.
#[derive(Default)]
pub(super) struct TwoPhrases {
    splits: Vec<(usize, Range<Rank>, Range<Preorder>)>,
    count: u64,
}

impl TwoPhrases {
    /// Asks for the phrases of `ending` that are followed by `rest` or an extension of it. The points of
    /// a bucket have to be checked, so only an exact ending's can be merely counted.
    pub(super) fn ask(
        rectangles: &mut Rectangles<Split>,
        split: usize,
        ending: &Ending,
        rest: &Range<Preorder>,
    ) {
        rectangles.push(&ending.ranks, rest, ending.is_exact(), Split { len: split, is_end: false });
    }

    pub(super) fn take_counts(&mut self, searched: &Rectangles<Split>) {
        for (split, ranks, next, count) in searched.counts() {
            self.splits.push((split.len, ranks, next));
            self.count += u64::from(count);
        }
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn list(&self, segment: &Segment, listing: &mut Listing) -> Result<Flow> {
        for splits in self.splits.chunks(32) {
            let mut rectangles = Rectangles::with_capacity(splits.len());
            for (split, ranks, next) in splits {
                rectangles.push(ranks, next, false, -(*split as i32));
            }
            let flow = segment
                .range
                .search(&mut rectangles, |&shift, next| stop_or_fail(listing.push(next, shift)))?;
            if let Some(outcome) = flow.break_value() {
                return outcome;
            }
        }
        Ok(GO_ON)
    }
}
