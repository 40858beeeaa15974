//! The *weight* of a stored position: how many positions of documents lie in copies and have their
//! text there. It changes only where a source starts or ends, and it lets a count skip the copies.

use std::collections::BinaryHeap;
use std::ops::Range;

use lzindex_succinct::{IntVec, Ints, LongSequence, Result, ensure};

use super::list::CopyList;
use crate::{Block, SegmentEntry, StoredPosition, Structure};

/// Stored positions that have the same weight.
#[derive(Clone, Debug, Default)]
pub struct WeightedStretch {
    /// The positions.
    pub stored: Range<StoredPosition>,
    /// The weight of each.
    pub weight: u64,
}

/// The weights of a file's stored text.
#[derive(Clone, Copy)]
pub struct Weights<'a> {
    /// Where each stretch of one weight starts, and then where the last ends.
    starts: LongSequence<'a>,
    weights: Ints<'a>,
    by_segment: Ints<'a>,
}

impl<'a> Weights<'a> {
    /// `live` is the positions of the documents, in order.
    pub(super) fn build(list: &CopyList, live: &[Range<u64>], segments: &[SegmentEntry]) -> Vec<IntVec> {
        let mut starts = vec![0];
        let mut weights = Vec::new();
        let mut by_segment = vec![0; segments.len()];
        let mut extend_to = |end: StoredPosition, weight: u64| {
            if starts.last() == Some(&end.0) {
                return;
            }
            if weights.last() == Some(&weight) {
                starts.pop();
            } else {
                weights.push(weight);
            }
            starts.push(end.0);
        };
        for WeightedStretch { stored, weight } in weighted_stretches(list, live).into_iter().rev() {
            extend_to(stored.start, 0);
            extend_to(stored.end, weight);
            let first = segments.partition_point(|segment| segment.stored.end <= stored.start);
            for (segment, total) in segments[first..].iter().zip(&mut by_segment[first..]) {
                if segment.stored.start >= stored.end {
                    break;
                }
                *total +=
                    weight * (segment.stored.end.min(stored.end) - segment.stored.start.max(stored.start));
            }
        }
        extend_to(SegmentEntry::end_of(segments), 0);

        let mut parts = Vec::from(LongSequence::build(starts.into_iter()));
        parts.push(IntVec::pack_tight(weights.into_iter()));
        parts.push(IntVec::pack_tight(by_segment.into_iter()));
        parts
    }

    pub(super) fn new(block: &Block<'a>) -> Result<Self> {
        let mut parts = block.reader(Structure::CopyWeights);
        Ok(Weights { starts: parts.sequence()?, weights: parts.ints()?, by_segment: parts.ints()? })
    }

    /// The weight of `position`.
    #[inline]
    pub fn at(&self, position: StoredPosition) -> Result<u64> {
        self.weights.get(self.starts.last_up_to(position.0)?)
    }

    /// The stretch that holds `position`.
    #[inline]
    pub fn stretch_at(&self, position: StoredPosition) -> Result<WeightedStretch> {
        self.stretch(self.starts.last_up_to(position.0)?)
    }

    /// The numbers of the stretches that `stored`, which is not empty, overlaps.
    pub fn stretches_over(&self, stored: &Range<StoredPosition>) -> Result<Range<usize>> {
        Ok(self.starts.last_up_to(stored.start.0)?..self.starts.last_up_to(stored.end.0 - 1)? + 1)
    }

    /// The stretch with this number.
    #[inline]
    pub fn stretch(&self, number: usize) -> Result<WeightedStretch> {
        let start = self.starts.get(number)?;
        let end = self.starts.get(number + 1)?;
        ensure(start < end, "the weights are out of order")?;
        Ok(WeightedStretch {
            stored: StoredPosition(start)..StoredPosition(end),
            weight: self.weights.get(number)?,
        })
    }

    /// The sum of the weights in a segment.
    pub fn of_segment(&self, segment: usize) -> Result<u64> {
        self.by_segment.get(segment)
    }
}

/// The stretches whose weight is not 0, from last to first. Each copy hands its own weights, and one
/// more where it is live, down to its source.
pub fn weighted_stretches(list: &CopyList, live: &[Range<u64>]) -> Vec<WeightedStretch> {
    let mut stretches = Vec::new();
    let mut sweep = Sweep { position: list.end().start, weight: 0, changes: BinaryHeap::new(), live };
    for entry in list.entries().iter().rev() {
        while let Some(part) = sweep.step_towards(entry.copy_end()) {
            if part.weight > 0 {
                let stored = |position: u64| entry.stored.start + (position - entry.copy_end());
                let stored = stored(part.positions.start)..stored(part.positions.end);
                stretches.push(WeightedStretch { stored, weight: part.weight });
            }
        }
        let mut handed_down = 0;
        while let Some(part) = sweep.step_towards(entry.start) {
            let weight = part.weight as i64 + i64::from(part.is_live);
            sweep.change_below(entry.source.start + (part.positions.end - entry.start), weight - handed_down);
            handed_down = weight;
        }
        sweep.change_below(entry.source.start, -handed_down);
    }
    stretches
}

/// Goes through the text backwards, knowing how many live positions in later copies repeat each one.
struct Sweep<'a> {
    position: u64,
    weight: i64,
    /// Below each of these positions the weight changes by so much.
    changes: BinaryHeap<(u64, i64)>,
    /// The live stretches that start before `position`.
    live: &'a [Range<u64>],
}

/// Positions that are all alike to the sweep.
struct Part {
    positions: Range<u64>,
    weight: u64,
    is_live: bool,
}

impl Sweep<'_> {
    fn change_below(&mut self, position: u64, change: i64) {
        if change != 0 {
            self.changes.push((position, change));
        }
    }

    /// Moves back over one part, but not past `limit`.
    fn step_towards(&mut self, limit: u64) -> Option<Part> {
        let end = self.position;
        if end <= limit {
            return None;
        }
        while let Some(&(position, change)) = self.changes.peek()
            && position >= end
        {
            self.weight += change;
            self.changes.pop();
        }
        while self.live.last().is_some_and(|live| live.start >= end) {
            self.live.split_off_last();
        }
        let live = self.live.last().cloned().unwrap_or_default();
        let is_live = live.end >= end;
        let next_change = self.changes.peek().map_or(0, |&(position, _)| position);
        self.position = limit.max(next_change).max(if is_live { live.start } else { live.end });
        Some(Part { positions: self.position..end, weight: self.weight as u64, is_live })
    }
}
