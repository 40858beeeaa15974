//! Winding (section 3): informers move back to where their text was copied from, the last step first.

use super::Side;
use super::steps::{Source, Step};
use super::treap::{End, List, Lists};
use crate::Result;
use crate::error::at_most;

const MAX_MOVES: u64 = 1 << 27;

/// Informers that were moved together, and came to lie with no others between them.
#[derive(Clone, Copy)]
pub(super) struct Move {
    /// Where the first and the last arrived.
    pub(super) first: u64,
    pub(super) last: u64,
    pub(super) distance: u64,
}

/// The moves of all steps.
pub(super) struct Log {
    moves: Vec<Move>,
    /// By step, and once more: how many moves were made by it and the later ones.
    made: Vec<usize>,
}

impl Log {
    /// The moves of a step, in the order of the informers that they took out of it.
    pub(super) fn moves(&self, step: usize) -> &[Move] {
        &self.moves[self.made[step + 1]..self.made[step]]
    }
}

/// Winds an informer from one `side` of each step.
pub(super) fn wind(steps: &[Step], side: Side) -> Result<Log> {
    let (mut lists, mut log) =
        (Lists::<()>::new(), Log { moves: Vec::new(), made: vec![0; steps.len() + 1] });
    // A list for each stretch of a mean step's length keeps the lists short (section 3.3).
    let width = steps.last().map_or(1, |last| last.end.div_ceil(steps.len() as u64));
    let bucket_of = |offset: u64| (offset / width) as usize;
    let mut buckets = vec![List::EMPTY; steps.len()];
    for offset in steps.iter().map(|step| side.informer(step)) {
        buckets[bucket_of(offset)] = lists.push(buckets[bucket_of(offset)], offset, ())?;
    }
    for (number, step) in steps.iter().enumerate().rev() {
        for bucket in bucket_of(step.start)..=bucket_of(step.end - 1) {
            let mut moving;
            (buckets[bucket], moving) = lists.split(buckets[bucket], step.start);
            let Source::Window { start: window, period } = step.source else { continue };
            while let Some((first, ())) = lists.end(moving, End::First) {
                let target = window + (first - window) % period;
                let room = (window + period - target).min(width - target % width);
                let batch;
                (batch, moving) = lists.split(moving, first + room);
                lists.shift(batch, target.wrapping_sub(first));
                let arrived =
                    |from, to| log.moves.push(Move { first: from, last: to, distance: first - target });
                buckets[bucket_of(target)] =
                    segment_merge(&mut lists, buckets[bucket_of(target)], batch, arrived);
            }
        }
        log.made[number] = log.moves.len();
        at_most(log.moves.len() as u64, MAX_MOVES, "moves of informers")?;
    }
    Ok(log)
}

/// Merges a whole stretch of either list at a time. An informer that lands on another is dropped.
/// Each stretch halves some informer's distance to its neighbour, which bounds their number.
fn segment_merge(
    lists: &mut Lists<()>,
    mut resident: List,
    mut batch: List,
    mut arrived: impl FnMut(u64, u64),
) -> List {
    let mut merged = List::EMPTY;
    while let Some((first, ())) = lists.end(batch, End::First) {
        let next = lists.around(resident, first)[1].map_or(u64::MAX, |next| next.0);
        let stretch;
        (stretch, batch) = lists.split(batch, next.max(first + 1));
        arrived(first, lists.end(stretch, End::Last).map_or(first, |last| last.0));
        if next != first {
            let before;
            (before, resident) = lists.split(resident, first);
            merged = lists.join(merged, before);
            merged = lists.join(merged, stretch);
        }
    }
    lists.join(merged, resident)
}
