//! A file's copied regions, and looking grams up in the segments that hold their text.

use std::ops::Range;

use lzindex_format::{CopyTable, StoredPosition};

use crate::Result;
use crate::base::{Emit, GO_ON};
use crate::plan::cost;
use crate::scan::{Call, StoredScanner};
use crate::search::strings::Scope;
use crate::segment::{Found, Segment};
use crate::store::{Region, RegionKind, Shard, Spans};

/// Starting threads takes as long as a few look-ups.
const MIN_LOOKUPS_FOR_THREADS: usize = 4;

/// A file that has copies.
#[derive(Clone, Copy)]
pub(crate) struct CopiedText<'a> {
    pub(crate) call: Call<'a>,
    pub(crate) shard: &'a Shard<'a>,
    pub(super) table: &'a CopyTable<'a>,
}

/// A region, ready to be searched on some thread.
pub(crate) enum Place<'a> {
    Direct(Scope<'a>),
    Copied(CopiedRegion<'a>),
}

pub(crate) struct CopiedRegion<'a> {
    /// Its call has all the threads, for work that serves every region.
    pub(crate) text: CopiedText<'a>,
    pub(crate) call: Call<'a>,
    pub(crate) positions: Range<u64>,
    /// Copied regions go on without a break up to here.
    pub(crate) area_end: u64,
}

/// The hits of a gram in the stored text, ready to be listed.
pub(crate) struct GramLookup {
    pub(super) bytes: Vec<u8>,
    pub(super) by_segment: Vec<GramHits>,
}

pub(super) struct GramHits {
    pub(super) segment: usize,
    /// `None` if the index was not to be used, or would have cost more than a scan.
    pub(super) inside: Option<Found>,
    pub(super) at_seam: Vec<StoredPosition>,
}

impl<'a> CopiedText<'a> {
    pub(super) fn new(call: Call<'a>, shard: usize) -> Self {
        let shard = &call.store.shards[shard];
        let table = shard.catalog.copies.as_ref().expect("only a file with copies is searched as one");
        CopiedText { call, shard, table }
    }

    /// The longest gram.
    pub(crate) fn gram_len(self) -> usize {
        self.table.margin() as usize + 1
    }

    pub(crate) fn regions(self) -> &'a [Region] {
        &self.call.store.regions[self.shard.regions.clone()]
    }

    /// One of its regions, for the thread of `call`.
    pub(crate) fn place(self, call: Call<'a>, region: &Region) -> Place<'a> {
        let positions = region.positions.clone();
        match region.kind {
            RegionKind::Direct { segment } => Place::Direct(Scope::new(call, segment, positions.start)),
            RegionKind::Copied { area_end } => {
                Place::Copied(CopiedRegion { text: self, call, positions, area_end })
            }
        }
    }

    /// The segments that hold text of the copied regions, with their numbers.
    pub(super) fn sources(self) -> impl Iterator<Item = (usize, &'a Segment<'a>)> {
        let segments =
            self.shard.segments.clone().map(move |number| (number, &self.call.store.segments[number]));
        segments.filter(|(_, segment)| segment.weight > 0 || !segment.is_direct)
    }

    /// The length of the copied regions.
    pub(crate) fn copied_len(self) -> u64 {
        let copied = self.regions().iter().filter(|region| matches!(region.kind, RegionKind::Copied { .. }));
        copied.map(|region| region.positions.end - region.positions.start).sum()
    }

    /// What later layers have dropped of the copied regions.
    pub(super) fn dropped(self) -> Spans {
        let first = self.shard.first_position;
        let runs = self.shard.documents.dropped().iter();
        let all = Spans(runs.map(|run| first + run.positions.start..first + run.positions.end).collect());
        let copied = self.regions().iter().filter(|region| matches!(region.kind, RegionKind::Copied { .. }));
        Spans(copied.flat_map(|region| all.within(&region.positions).0).collect())
    }

    /// How long the index may take before decoding and scanning the copied regions would have been better.
    pub(crate) fn budget_nanos(self) -> u64 {
        let copies = self.table.copies().min(self.table.text_end());
        let mut nanos = self.copied_len() / cost::COPIED_BYTES_PER_NANO + copies * cost::FOLLOWED_COPY;
        for (_, segment) in self.sources() {
            nanos += segment.costs().scan.min(segment.costs().reading(positions_served(segment)));
        }
        self.call.planner().budget_nanos(nanos)
    }

    /// A guess at what a search of the whole file takes, when its hits are not known: a small part of a scan.
    pub(crate) fn typical_nanos(self) -> u64 {
        const SHARE_OF_SCAN: u64 = 16;
        let segments = &self.call.store.segments[self.shard.segments.clone()];
        self.budget_nanos() / SHARE_OF_SCAN
            + segments.iter().map(|segment| segment.costs().lookup).sum::<u64>()
    }

    /// Looks a gram up. No segment takes more than `nanos_left`, and that is charged for them all.
    pub(super) fn look_up_gram(self, bytes: Vec<u8>, nanos_left: &mut u64) -> Result<GramLookup> {
        let sources: Vec<_> = self.sources().collect();
        let allowed = *nanos_left;
        let look_up = |call: Call, &(number, segment): &(usize, &Segment), emit: &mut Emit<_>| {
            let budget = allowed.min(call.planner().budget_nanos(segment.costs().scan));
            let mut left = budget;
            let inside = segment.find_one(&bytes, call.control, &mut left)?;
            let at_seam = self.hits_at_seam(call, segment, &bytes)?;
            Ok(emit((GramHits { segment: number, inside, at_seam }, budget - left)))
        };
        let control = self.call.control.on_threads_if(sources.len() >= MIN_LOOKUPS_FOR_THREADS);
        let mut by_segment = Vec::with_capacity(sources.len());
        let _ = Call { control: &control, ..self.call }.in_order(
            sources.iter(),
            1,
            look_up,
            |(hits, nanos)| {
                by_segment.push(hits);
                *nanos_left = nanos_left.saturating_sub(nanos);
                Ok(GO_ON)
            },
        )?;
        Ok(GramLookup { bytes, by_segment })
    }

    fn hits_at_seam(self, call: Call, segment: &Segment, bytes: &[u8]) -> Result<Vec<StoredPosition>> {
        let mut hits = Vec::new();
        if segment.stored.end < self.shard.stored_end() {
            let first = segment.stored.start + segment.text_len().saturating_sub(bytes.len() - 1) as u64;
            let _ = StoredScanner::new(call, bytes, self.shard.stored_end()).scan(
                first..segment.stored.end,
                |hit| {
                    hits.push(hit);
                    Ok(GO_ON)
                },
            )?;
        }
        Ok(hits)
    }
}

impl GramHits {
    /// Their number, if the index counted them.
    pub(super) fn count(&self) -> Option<u64> {
        Some(self.inside.as_ref()?.count() + self.at_seam.len() as u64)
    }
}

impl GramLookup {
    /// Whether no hit will have a separator in it. In decoded text that looks like a zero byte, so a gram
    /// with one must have been found by the index alone.
    pub(super) fn is_exact(&self) -> bool {
        let is_from_index = |hits: &GramHits| {
            hits.at_seam.is_empty() && hits.inside.as_ref().is_some_and(|inside| inside.is_exact(&self.bytes))
        };
        !self.bytes.contains(&0) || self.by_segment.iter().all(is_from_index)
    }

    /// The hits in the stored text, if the index counted them.
    pub(super) fn stored_hits(&self) -> Option<u64> {
        self.by_segment.iter().map(GramHits::count).sum()
    }
}

/// About how many positions of the copied regions have their text in `segment`.
pub(super) fn positions_served(segment: &Segment) -> u64 {
    segment.weight + if segment.is_direct { 0 } else { segment.text_len() as u64 }
}
