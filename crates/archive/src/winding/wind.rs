//! Winding (section 3): informers move back to where their text was copied from, the last subphrase first.

use super::subphrases::{Side, Source, Subphrase};
use super::treap::{End, List, Lists};
use crate::Result;
use crate::error::at_most;

/// Bounds the memory of the log, at 24 bytes a move.
const MAX_MOVES: u64 = 1 << 27;

/// Informers that were moved together, and came to lie with no others between them.
#[derive(Clone, Copy)]
pub(super) struct Move {
    /// Where the first arrived.
    pub(super) first: u64,
    /// Where the last arrived.
    pub(super) last: u64,
    pub(super) distance: u64,
}

/// All the moves, in the order in which they were made.
pub(super) struct Log {
    moves: Vec<Move>,
    /// By subphrase, and once more: the number of moves out of it and the later ones.
    totals: Vec<usize>,
    /// The informers of a move arrive within one bucket of this length.
    pub(super) bucket_len: u64,
}

impl Log {
    /// The moves out of a subphrase, in the order of their informers.
    pub(super) fn moves(&self, subphrase: usize) -> &[Move] {
        &self.moves[self.totals[subphrase + 1]..self.totals[subphrase]]
    }
}

/// Winds the informer of each subphrase that looks to `side`.
pub(super) fn wind(subphrases: &[Subphrase], side: Side) -> Result<Log> {
    let mut informers = Informers::new(subphrases, side)?;
    let mut totals = vec![0; subphrases.len() + 1];
    for (number, subphrase) in subphrases.iter().enumerate().rev() {
        informers.move_out_of(subphrase);
        totals[number] = informers.moves.len();
        at_most(informers.moves.len() as u64, MAX_MOVES, "moves of informers")?;
    }
    Ok(Log { moves: informers.moves, totals, bucket_len: informers.bucket_len })
}

/// The offsets of the informers that are still being wound.
struct Informers {
    lists: Lists<()>,
    /// A list for each stretch of a mean subphrase's length, which keeps the lists short (section 3.3).
    buckets: Vec<List>,
    bucket_len: u64,
    moves: Vec<Move>,
}

impl Informers {
    fn new(subphrases: &[Subphrase], side: Side) -> Result<Self> {
        let mut informers = Informers {
            lists: Lists::new(),
            buckets: vec![List::EMPTY; subphrases.len()],
            bucket_len: subphrases.last().map_or(1, |last| last.end.div_ceil(subphrases.len() as u64)),
            moves: Vec::new(),
        };
        for subphrase in subphrases {
            let offset = subphrase.informer(side);
            let bucket = informers.bucket_of(offset);
            informers.buckets[bucket] = informers.lists.push(informers.buckets[bucket], offset, ())?;
        }
        Ok(informers)
    }

    fn bucket_of(&self, offset: u64) -> usize {
        (offset / self.bucket_len) as usize
    }

    /// Empties the last subphrase that has informers. One on a literal byte has arrived, and is dropped.
    fn move_out_of(&mut self, subphrase: &Subphrase) {
        for bucket in self.bucket_of(subphrase.start)..=self.bucket_of(subphrase.end - 1) {
            let (staying, moving) = self.lists.split(self.buckets[bucket], subphrase.start);
            self.buckets[bucket] = staying;
            if let Source::Copy { start, period } = subphrase.source {
                self.move_to_source(moving, start, period);
            }
        }
    }

    /// Moves informers by whole periods, into the `period` bytes from `source` on.
    fn move_to_source(&mut self, mut moving: List, source: u64, period: u64) {
        while let Some(first) = self.lists.peek(moving, End::First) {
            let target = source + (first.key - source) % period;
            // A batch moves by one distance, and into one bucket.
            let room_in_period = source + period - target;
            let room_in_bucket = self.bucket_len - target % self.bucket_len;
            let (batch, rest) = self.lists.split(moving, first.key + room_in_period.min(room_in_bucket));
            moving = rest;
            let distance = first.key - target;
            self.lists.shift(batch, distance.wrapping_neg());
            self.merge(self.bucket_of(target), batch, distance);
        }
    }

    /// Merges a `batch` that has come so far into a bucket, a whole stretch of either list at a time.
    /// An informer that lands on another is dropped.
    ///
    /// Each stretch halves some informer's distance to its neighbour, which bounds their number.
    fn merge(&mut self, bucket: usize, mut batch: List, distance: u64) {
        let lists = &mut self.lists;
        let mut resident = self.buckets[bucket];
        let mut merged = List::EMPTY;
        while let Some(first) = lists.peek(batch, End::First).map(|entry| entry.key) {
            let next_resident =
                lists.neighbours(resident, first).at_or_above.map_or(u64::MAX, |entry| entry.key);
            let (stretch, rest) = lists.split(batch, next_resident.max(first + 1));
            batch = rest;
            let last = lists.peek(stretch, End::Last).map_or(first, |entry| entry.key);
            self.moves.push(Move { first, last, distance });
            if next_resident != first {
                let (before, after) = lists.split(resident, first);
                resident = after;
                merged = lists.join(merged, before);
                merged = lists.join(merged, stretch);
            }
        }
        self.buckets[bucket] = lists.join(merged, resident);
    }
}
