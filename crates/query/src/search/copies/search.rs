//! Counting and listing one string in a file that has copies.

use std::ops::Range;

use super::estimate::estimate_hits;
use super::lazy::Lazy;
use super::passing::{Surroundings, gather};
use super::seeds::{self, Detail};
use super::text::{CopiedRegion, CopiedText, GramLookup, Place};
use crate::Result;
use crate::base::{Emit, Flow, GO_ON, Leased, POSITIONS_PER_BATCH, Sink, or_stop};
use crate::plan::cost;
use crate::scan::Call;
use crate::search::strings::{Estimate, Order, Scope, Sought};
use crate::store::{DocumentFinder, Region, RegionKind};

/// The most grams of one string that are looked up.
const MAX_GRAMS: usize = 32;
/// Batches of positions that a thread may be ahead of the caller.
const BACKLOG: usize = 1024;

/// The gram by which a string is found.
struct ChosenGram {
    /// Where it is in the string.
    offset: usize,
    lookup: GramLookup,
}

pub(crate) struct CopiedSearch<'a> {
    text: CopiedText<'a>,
    sought: Sought<'a>,
    /// `None` if the string is all holes.
    gram: Lazy<Option<ChosenGram>>,
    /// Where the string starts in the copied regions, in order. `None` if they are to be scanned.
    starts: Lazy<Option<Leased<Vec<u64>>>>,
}

impl<'a> CopiedSearch<'a> {
    pub(crate) fn new(text: CopiedText<'a>, sought: Sought<'a>) -> Self {
        CopiedSearch { text, sought, gram: Lazy::new(), starts: Lazy::new() }
    }

    /// Gives `emit` counts that add up to the number of occurrences.
    pub(crate) fn count(&self, emit: &mut Emit<u64>) -> Result<Flow> {
        let is_weighed = self.can_be_weighed()?;
        let mut regions: Vec<&Region> = self.text.regions().iter().collect();
        if is_weighed {
            regions.retain(|region| matches!(region.kind, RegionKind::Direct { .. }));
        }
        let count_region = |call: Call, region, emit: &mut Emit<u64>| {
            Ok(emit(match self.text.place(call, region) {
                Place::Direct(scope) => self.sought.count(scope)?,
                Place::Copied(region) => {
                    call.tally(self.sought.bytes().len(), |sink| self.list_copied(region, 0, sink))?
                }
            }))
        };
        or_stop!(self.text.call.in_order(regions.into_iter(), 1, count_region, |count| Ok(emit(count)))?);
        if is_weighed {
            Ok(emit(self.count_by_weights()?.saturating_sub(self.count_dropped()?)))
        } else {
            Ok(GO_ON)
        }
    }

    /// Whether the weights give the count in the copied regions, and sooner than a list would.
    fn can_be_weighed(&self) -> Result<bool> {
        if !self.is_one_gram() {
            return Ok(false);
        }
        let Some(gram) = self.chosen_gram()?.as_ref().filter(|gram| gram.lookup.is_exact()) else {
            return Ok(false);
        };
        let dropped = self.text.dropped();
        if dropped.is_empty() {
            return Ok(true);
        }
        // A scan cannot tell the separators in dropped text from zero bytes.
        let reading_nanos = dropped.reading_nanos(self.text.call.store.costs);
        Ok(!self.sought.bytes().contains(&0) && Some(reading_nanos) < self.listing_nanos(&gram.lookup)?)
    }

    /// The occurrences that the weights count although a later layer has dropped their documents.
    fn count_dropped(&self) -> Result<u64> {
        let mut count = 0;
        for starts in self.text.dropped().0 {
            let _ = self.sought.scan(self.text.call, starts, &mut |positions| {
                count += positions.len() as u64;
                Ok(GO_ON)
            })?;
        }
        Ok(count)
    }

    /// Counts the occurrences in the copied regions without passing any on, those in dropped documents too.
    fn count_by_weights(&self) -> Result<u64> {
        let Some(gram) = self.chosen_gram()? else { return Ok(0) };
        let shard = self.text.shard;
        let has_removed_text = shard.catalog.segments.iter().any(|segment| segment.removed > 0);
        let mut finder = DocumentFinder::new(self.text.call.store);
        let mut was_in_document = |position: u64| -> Result<bool> {
            let is_dropped = shard.documents.dropped_within(&(position..position + 1)) > 0;
            Ok(is_dropped || finder.find(shard.first_position + position, 1)?.is_some())
        };
        let detail = if has_removed_text { Detail::Position } else { Detail::WeightOnly };
        let mut count: u64 = 0;
        let _ = seeds::for_each_batch(self.text, &gram.lookup, detail, |seeds| {
            for seed in seeds {
                let counts_itself =
                    seed.is_in_copied_region && (!has_removed_text || was_in_document(seed.position)?);
                count = count.saturating_add(seed.weight).saturating_add(counts_itself.into());
            }
            Ok(GO_ON)
        })?;
        Ok(count)
    }

    /// Lists positions, which a [`DocumentFinder`] has yet to check.
    pub(crate) fn list(&self, order: Order, sink: &mut Sink) -> Result<Flow> {
        self.list_from(0, |scope, sink| self.sought.list(scope, order, sink), sink)
    }

    /// Lists positions in order, of which only so many from `from` on are likely to be `wanted`.
    pub(crate) fn list_some(&self, from: u64, wanted: usize, sink: &mut Sink) -> Result<Flow> {
        let positions = self.text.shard.positions();
        let mut starts = from.max(positions.start)..positions.end;
        if let Some(gram) = self.chosen_gram()?
            && let Some(hits) = estimate_hits(self.text, &gram.lookup)?
            && let Some(nanos) = self.listing_nanos(&gram.lookup)?
        {
            let nanos = nanos.min(self.text.budget_nanos());
            let listing = Estimate { hits, text_len: self.text.copied_len(), nanos };
            or_stop!(self.sought.scan_while_cheaper(self.text.call, &mut starts, listing, wanted, sink)?);
        }
        let from = starts.start;
        self.list_from(
            from,
            |scope, sink| self.sought.list_some(scope, from, wanted, sink),
            &mut |positions| sink(&positions[positions.partition_point(|&position| position < from)..]),
        )
    }

    /// Lists the regions that end after `from`.
    fn list_from(
        &self,
        from: u64,
        list_direct: impl Fn(Scope, &mut Sink) -> Result<Flow> + Sync,
        sink: &mut Sink,
    ) -> Result<Flow> {
        let regions = self.text.regions();
        let regions = &regions[regions.partition_point(|region| region.positions.end <= from)..];
        let list_region = |call: Call, region, emit: &mut Emit<Vec<u64>>| {
            let sink = &mut |positions: &[u64]| {
                Ok(if positions.is_empty() { GO_ON } else { emit(positions.to_vec()) })
            };
            match self.text.place(call, region) {
                Place::Direct(scope) => list_direct(scope, sink),
                Place::Copied(region) => self.list_copied(region, from, sink),
            }
        };
        self.text.call.in_order(regions.iter(), BACKLOG, list_region, |positions| sink(&positions))
    }

    /// Lists in order the occurrences that start in `region`, at `from` or later.
    fn list_copied(&self, region: CopiedRegion, from: u64, sink: &mut Sink) -> Result<Flow> {
        let CopiedRegion { call, positions, area_end, .. } = region;
        let mut starts = positions.start.max(from)..positions.end;
        if let Some(gram) = self.chosen_gram()?
            && let Some(all) = self.starts.get_or_try(|| self.gather(gram))?
        {
            // The gram of an occurrence that starts later lies in a direct region, where it is no seed.
            let end = starts.end.min(area_end.saturating_sub(gram.offset as u64)).max(starts.start);
            let own =
                all.partition_point(|&start| start < starts.start)..all.partition_point(|&start| start < end);
            for positions in all[own].chunks(POSITIONS_PER_BATCH) {
                call.control.check()?;
                or_stop!(sink(positions)?);
            }
            if area_end == self.text.shard.positions().end {
                return Ok(GO_ON);
            }
            starts.start = end;
        }
        self.sought.scan(call, starts, sink)
    }

    fn gather(&self, gram: &ChosenGram) -> Result<Option<Leased<Vec<u64>>>> {
        let surroundings = Surroundings { sought: self.sought, offset: gram.offset };
        gather(self.text, [&gram.lookup].into_iter(), (!self.is_one_gram()).then_some(surroundings), 0)
    }

    fn is_one_gram(&self) -> bool {
        matches!(self.sought, Sought::Exact(bytes) if bytes.len() <= self.text.gram_len())
    }

    fn chosen_gram(&self) -> Result<&Option<ChosenGram>> {
        self.gram.get_or_try(|| self.rarest_gram())
    }

    /// Looks up one gram after another, until that has cost as much as the best of them will.
    fn rarest_gram(&self) -> Result<Option<ChosenGram>> {
        let mut best: Option<ChosenGram> = None;
        let mut best_nanos = u64::MAX;
        let mut spent = 0;
        for gram in self.grams() {
            let bytes = self.sought.bytes()[gram.clone()].to_vec();
            let budget = self.text.call.planner().budget_nanos(u64::MAX);
            let mut left = budget;
            let lookup = self.text.look_up_gram(bytes, &mut left)?;
            let nanos = if self.is_one_gram() { None } else { self.listing_nanos(&lookup)? };
            let Some(nanos) = nanos else {
                return Ok(best.or(Some(ChosenGram { offset: gram.start, lookup })));
            };
            if best.is_none() || nanos < best_nanos {
                best_nanos = nanos;
                best = Some(ChosenGram { offset: gram.start, lookup });
            }
            spent +=
                (budget - left).max(self.text.sources().map(|(_, segment)| segment.costs().lookup).sum());
            if best_nanos <= spent {
                break;
            }
        }
        Ok(best)
    }

    /// An estimate of what it takes to list and check the hits of a gram, if the index counted them.
    fn listing_nanos(&self, lookup: &GramLookup) -> Result<Option<u64>> {
        let Some(hits) = estimate_hits(self.text, lookup)? else { return Ok(None) };
        let checking = if self.is_one_gram() {
            0
        } else {
            self.text.call.store.costs.reading(self.text.gram_len() as u64)
        };
        let listing = lookup.stored_hits().unwrap_or(0) * (cost::SEED + checking);
        Ok(Some(listing.saturating_add(hits.saturating_mul(cost::PASSED_HIT))))
    }

    /// Some grams from all over the string, the longest first.
    fn grams(&self) -> Vec<Range<usize>> {
        let gram_len = self.text.gram_len();
        let stride = gram_len.max(self.sought.bytes().len() / MAX_GRAMS);
        let mut grams = Vec::new();
        for piece in self.sought.solid_pieces() {
            for start in piece.clone().step_by(stride) {
                // The last one reaches back, to be as long as any.
                let end = piece.end.min(start + gram_len);
                grams.push(end.saturating_sub(gram_len).max(piece.start)..end);
            }
        }
        grams.sort_by_key(|gram| std::cmp::Reverse(gram.len()));
        grams.truncate(MAX_GRAMS);
        grams
    }
}
