//! The hits of a gram in the stored text, with what each stands for in the copied regions.

use std::ops::Range;

use lzindex_format::{StoredPosition, WeightedStretch};

use super::text::{CopiedText, GramHits, GramLookup};
use crate::Result;
use crate::base::{Emit, Flow, GO_ON, POSITIONS_PER_BATCH, or_stop};
use crate::plan::cost;
use crate::scan::{Call, StoredScanner};
use crate::segment::Segment;

/// Batches of seeds that a thread may be ahead of the caller.
const BACKLOG: usize = 256;
/// With fewer hits than this, listing them is quicker than starting threads.
const MIN_HITS_FOR_THREADS: u64 = 1000;

/// A hit in a stored stretch.
#[derive(Clone, Copy)]
pub(super) struct Seed {
    /// Its position, counted from the start of its file.
    pub(super) position: u64,
    /// How many positions of documents repeat it.
    pub(super) weight: u64,
    /// Whether it lies in a copied region itself.
    pub(super) is_in_copied_region: bool,
}

/// What the caller needs of each seed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    Position,
    /// Its position may be left 0.
    WeightOnly,
}

/// Gives `consume` the seeds of `lookup` that stand for anything, a batch at a time.
pub(super) fn for_each_batch(
    text: CopiedText,
    lookup: &GramLookup,
    detail: Detail,
    consume: impl FnMut(Vec<Seed>) -> Result<Flow>,
) -> Result<Flow> {
    let list = |call: Call, hits: &GramHits, emit: &mut Emit<Vec<Seed>>| {
        let mut lister = SeedLister::new(text, hits.segment, detail, emit);
        or_stop!(lister.list(call, &lookup.bytes, hits)?);
        Ok(lister.flush())
    };
    let are_many = lookup.stored_hits().is_none_or(|hits| hits >= MIN_HITS_FOR_THREADS);
    let control = text.call.control.on_threads_if(are_many);
    Call { control: &control, ..text.call }.in_order(lookup.by_segment.iter(), BACKLOG, list, consume)
}

/// Makes seeds of one segment's hits. Its stored positions count from the start of the file.
struct SeedLister<'a> {
    text: CopiedText<'a>,
    segment: &'a Segment<'a>,
    detail: Detail,
    /// The stretch of one weight, and the stored stretch, that the last hit was in.
    weighted: WeightedStretch,
    stretch: Range<StoredPosition>,
    /// The position of that stored stretch.
    stretch_start: u64,
    batch: Vec<Seed>,
    emit: &'a mut Emit<'a, Vec<Seed>>,
}

impl<'a> SeedLister<'a> {
    fn new(text: CopiedText<'a>, segment: usize, detail: Detail, emit: &'a mut Emit<'a, Vec<Seed>>) -> Self {
        SeedLister {
            text,
            segment: &text.call.store.segments[segment],
            detail,
            weighted: WeightedStretch::default(),
            stretch: Range::default(),
            stretch_start: 0,
            batch: Vec::new(),
            emit,
        }
    }

    /// Takes the hits from the index or from a scan, whichever is cheaper. Only the index can tell a zero byte
    /// from a separator.
    fn list(&mut self, call: Call, bytes: &[u8], hits: &GramHits) -> Result<Flow> {
        let segment = self.segment;
        let shard = self.text.shard;
        let in_file = |stored: StoredPosition| StoredPosition(stored - shard.first_stored);
        let nanos_each = segment.costs().listed_hit + cost::WEIGHED_HIT;
        let listing_nanos = hits.inside.as_ref().map_or(u64::MAX, |inside| inside.count() * nanos_each);
        let (stretches, scan_nanos) = self.stretches_to_scan(listing_nanos)?;

        if let Some(inside) = &hits.inside
            && (call.planner().prefers_index(listing_nanos, scan_nanos) || bytes.contains(&0))
        {
            for &hit in &hits.at_seam {
                or_stop!(self.push_scattered(in_file(hit))?);
            }
            return segment.list(inside, in_file(segment.stored.start).0, call.control, &mut |places| {
                for &place in places {
                    or_stop!(self.push_scattered(StoredPosition(place))?);
                }
                Ok(GO_ON)
            });
        }
        let mut scanner = StoredScanner::new(call, bytes, shard.stored_end());
        for stretch in stretches {
            scanner.reader.expect(stretch.clone());
            or_stop!(scanner.scan(stretch, |hit| self.push_in_order(in_file(hit)))?);
        }
        Ok(GO_ON)
    }

    /// What a scan would have to read, and its cost. Of a direct segment that is only what copies repeat.
    fn stretches_to_scan(&self, listing_nanos: u64) -> Result<(Vec<Range<StoredPosition>>, u64)> {
        let segment = self.segment;
        let costs = segment.costs();
        let whole = (vec![segment.stored.clone()], costs.scan);
        let limit = listing_nanos.min(costs.scan);
        if !segment.is_direct || limit <= costs.short_read {
            return Ok(whole);
        }
        let first_stored = self.text.shard.first_stored;
        let own = StoredPosition(segment.stored.start - first_stored)
            ..StoredPosition(segment.stored.end - first_stored);
        let weights = &self.text.table.weights;
        let mut stretches = Vec::new();
        let mut nanos = 0;
        let mut covered_to = own.start;
        for number in weights.stretches_over(&own)? {
            let WeightedStretch { stored, weight } = weights.stretch(number)?;
            let stored = stored.start.max(covered_to)..stored.end.min(own.end);
            nanos += cost::WEIGHED_HIT;
            if weight > 0 && !stored.is_empty() {
                nanos += costs.reading(stored.end - stored.start);
                stretches.push(first_stored + stored.start.0..first_stored + stored.end.0);
                covered_to = stored.end;
            }
            if nanos > limit {
                return Ok(whole);
            }
        }
        Ok((stretches, nanos))
    }

    #[inline]
    fn push_scattered(&mut self, hit: StoredPosition) -> Result<Flow> {
        let weight = if self.segment.weight == 0 { 0 } else { self.text.table.weights.at(hit)? };
        self.push(hit, weight)
    }

    /// Neighbouring hits mostly share their weight.
    #[inline]
    fn push_in_order(&mut self, hit: StoredPosition) -> Result<Flow> {
        if self.segment.weight > 0 && !self.weighted.stored.contains(&hit) {
            self.weighted = self.text.table.weights.stretch_at(hit)?;
        }
        self.push(hit, self.weighted.weight)
    }

    #[inline]
    fn push(&mut self, hit: StoredPosition, weight: u64) -> Result<Flow> {
        let is_in_copied_region = !self.segment.is_direct;
        if weight == 0 && !is_in_copied_region {
            return Ok(GO_ON);
        }
        // A margin has no weight, so only a hit without one has to be placed to be told from a margin.
        let mut position = 0;
        if weight == 0 || self.detail == Detail::Position {
            let Some(found) = self.position_of(hit)? else { return Ok(GO_ON) };
            position = found;
        }
        self.batch.push(Seed { position, weight, is_in_copied_region });
        Ok(if self.batch.len() == POSITIONS_PER_BATCH { self.flush() } else { GO_ON })
    }

    /// `None` for a hit that starts in a margin, and so belongs to the copy.
    #[inline]
    fn position_of(&mut self, hit: StoredPosition) -> Result<Option<u64>> {
        if !self.stretch.contains(&hit) {
            let positions = self.text.table.positions_from(hit)?;
            self.stretch = hit..hit + (positions.end - positions.start);
            self.stretch_start = positions.start;
        }
        Ok(if self.stretch.is_empty() { None } else { Some(self.stretch_start + (hit - self.stretch.start)) })
    }

    fn flush(&mut self) -> Flow {
        if self.batch.is_empty() { GO_ON } else { (self.emit)(std::mem::take(&mut self.batch)) }
    }
}
