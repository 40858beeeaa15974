//! Where each position, line feed and document of a collection is.

use std::ops::Range;
use std::sync::OnceLock;

use lzindex_format::{Block, Layer, StoredNewline, StoredPlace, StoredPosition, Version};
use lzindex_succinct::{Guard, ensure};

use super::region::{Region, RegionKind, push_regions};
use super::shards::{Documents, Shard};
use super::spans::Spans;
use crate::Result;
use crate::plan::Costs;
use crate::segment::Segment;

const OUTSIDE: &str = "a read lies outside the text";

#[derive(Default)]
pub(crate) struct Store<'a> {
    pub(crate) shards: Vec<Shard<'a>>,
    pub(crate) segments: Vec<Segment<'a>>,
    pub(crate) regions: Vec<Region>,
    pub(crate) units: Vec<Unit>,
    pub(crate) has_copies: bool,
    /// Those of the segment that takes longest to scan, for work whose segments are not known.
    pub(crate) costs: Costs,
    newlines: u64,
    catalogs_are_intact: OnceLock<bool>,
}

/// What can be searched by itself.
#[derive(Clone, Copy)]
pub(crate) enum Unit {
    /// A segment of a file without copies.
    Segment { segment: usize, first_position: u64 },
    /// A file with copies, whose regions depend on each other's segments.
    Shard(usize),
}

impl<'a> Store<'a> {
    /// Adds the text and the documents of a file's `layer` after those that are there.
    pub(crate) fn push(
        &mut self,
        file: &'a [u8],
        layer: Layer<'a>,
        version: Option<Version>,
        guard: Option<&'a Guard>,
    ) -> Result<()> {
        let text_bytes = layer.text_bytes();
        let Layer { catalog, documents, .. } = layer;
        let first_position = self.text_end();
        let first_stored = self.stored_end();
        let first_stored_newline = self.stored_newlines();
        let first_segment = self.segments.len();
        for (number, entry) in catalog.segments.iter().enumerate() {
            let block = Block::open(file, entry.offset, entry.checksum)?.guarded(guard);
            let mut segment = Segment::new(block, entry, first_stored, self.stored_newlines())?;
            if let Some(table) = &catalog.copies {
                segment.weight = table.weights.of_segment(number)?.min(table.text_end());
            }
            if segment.costs().scan > self.costs.scan {
                self.costs = segment.costs();
            }
            self.segments.push(segment);
        }

        let first_region = self.regions.len();
        push_regions(&mut self.regions, &catalog, first_position, first_segment)?;
        let regions = first_region..self.regions.len();
        for region in &self.regions[regions.clone()] {
            if let RegionKind::Direct { segment } = region.kind {
                let segment = &mut self.segments[segment];
                let own = region.positions.start - first_position..region.positions.end - first_position;
                segment.is_direct = true;
                segment.removed += documents.dropped_within(&own);
            }
        }

        let first_newline = self.newlines;
        if let Some(table) = &catalog.copies {
            self.units.push(Unit::Shard(self.shards.len()));
            self.has_copies = true;
            self.newlines += table.newlines()?.min(table.text_end());
        } else {
            for (region, segment) in self.regions[regions.clone()].iter().zip(first_segment..) {
                self.units.push(Unit::Segment { segment, first_position: region.positions.start });
            }
            self.newlines += catalog.stored_newlines();
        }
        self.shards.push(Shard {
            version,
            file,
            catalog,
            documents,
            text_bytes,
            first_position,
            first_stored,
            first_newline,
            first_stored_newline,
            first_document: self.documents().len(),
            segments: first_segment..self.segments.len(),
            regions,
        });
        Ok(())
    }

    pub(crate) fn documents(&self) -> Documents<'_> {
        Documents(&self.shards)
    }

    /// Checks the checksums of the documents' names and descriptions, the first time that it is called.
    pub(crate) fn check_catalog(&self) -> Result<()> {
        let is_intact = |shard: &Shard| shard.catalog.block.damaged_structures().is_empty();
        let are_intact = self.catalogs_are_intact.get_or_init(|| self.shards.iter().all(is_intact));
        Ok(ensure(*are_intact, "the catalog fails a checksum")?)
    }

    /// One of the costs, for all segments together.
    pub(crate) fn total_nanos(&self, nanos: impl Fn(Costs) -> u64) -> u64 {
        self.segments.iter().map(|segment| nanos(segment.costs())).sum()
    }

    /// The position after the last.
    pub(crate) fn text_end(&self) -> u64 {
        self.regions.last().map_or(0, |last| last.positions.end)
    }

    pub(crate) fn all_positions(&self) -> Spans {
        Spans::of(0..self.text_end())
    }

    pub(crate) fn stored_end(&self) -> StoredPosition {
        self.segments.last().map_or(StoredPosition(0), |last| last.stored.end)
    }

    /// The line feeds in the stored text.
    pub(crate) fn stored_newlines(&self) -> u64 {
        self.segments.last().map_or(0, |last| last.newline_numbers.end)
    }

    /// The number of the segment that holds `position`, or the number of segments if none does.
    pub(crate) fn segment_at(&self, position: StoredPosition) -> usize {
        self.segments.partition_point(|segment| segment.stored.end <= position)
    }

    /// The number of the region that holds `position`, or the number of regions if none does.
    pub(crate) fn region_at(&self, position: u64) -> usize {
        self.regions.partition_point(|region| region.positions.end <= position)
    }

    /// The last shard that `has_begun`. The first always has.
    #[inline]
    fn last_shard(&self, has_begun: impl Fn(&Shard) -> bool) -> &Shard<'a> {
        &self.shards[self.shards[1..].partition_point(has_begun)]
    }

    /// Calls `visit` with the stretches of stored text that make up `positions`, in order.
    #[inline]
    pub(crate) fn for_each_piece(
        &self,
        mut positions: Range<u64>,
        mut visit: impl FnMut(Range<StoredPosition>) -> Result<()>,
    ) -> Result<()> {
        if !self.has_copies {
            return visit(StoredPosition(positions.start)..StoredPosition(positions.end));
        }
        while !positions.is_empty() {
            let shard = self.last_shard(|shard| shard.first_position <= positions.start);
            let end = positions.end.min(shard.positions().end);
            ensure(positions.start < end, OUTSIDE)?;
            let own = positions.start - shard.first_position..end - shard.first_position;
            let mut visit_own = |stored: Range<StoredPosition>| {
                ensure(stored.end <= shard.catalog.stored_end(), OUTSIDE)?;
                visit(shard.first_stored + stored.start.0..shard.first_stored + stored.end.0)
            };
            match &shard.catalog.copies {
                Some(table) => table.for_each_piece(own, &mut visit_own)?,
                None => visit_own(StoredPosition(own.start)..StoredPosition(own.end))?,
            }
            positions.start = end;
        }
        Ok(())
    }

    /// Whether any text at `positions` is stored in a segment whose number `is_marked`.
    pub(crate) fn touches(&self, positions: Range<u64>, is_marked: impl Fn(usize) -> bool) -> Result<bool> {
        let mut touches = false;
        self.for_each_piece(positions, |stored| {
            let last = self.segments.partition_point(|segment| segment.stored.start < stored.end);
            touches |= (self.segment_at(stored.start)..last).any(&is_marked);
            Ok(())
        })?;
        Ok(touches)
    }

    /// Where the text at `position` is stored.
    pub(crate) fn stored_place(&self, position: u64) -> Result<StoredPlace> {
        let shard = self.last_shard(|shard| shard.first_position <= position);
        let own = position - shard.first_position;
        let place = match &shard.catalog.copies {
            Some(table) => table.stored_place(own)?,
            None => StoredPlace { position: StoredPosition(own), extra_newlines: 0 },
        };
        let in_earlier_shards = shard.first_newline.wrapping_sub(shard.first_stored_newline);
        Ok(StoredPlace {
            position: shard.first_stored + place.position.0,
            extra_newlines: place.extra_newlines.wrapping_add(in_earlier_shards),
        })
    }

    /// Where the line feed that has `number` others before it is stored, if there is one.
    pub(crate) fn stored_newline(&self, number: u64) -> Result<Option<StoredNewline>> {
        if number >= self.newlines {
            return Ok(None);
        }
        let shard = self.last_shard(|shard| shard.first_newline <= number);
        let own = number - shard.first_newline;
        let newline = match &shard.catalog.copies {
            Some(table) => table.stored_newline(own)?,
            None => StoredNewline { number: own, distance: 0 },
        };
        let in_earlier_shards = shard.first_position.wrapping_sub(shard.first_stored.0);
        Ok(Some(StoredNewline {
            number: shard.first_stored_newline + newline.number,
            distance: newline.distance.wrapping_add(in_earlier_shards),
        }))
    }

    /// The numbers of the documents that may have text or their separator within `positions`.
    pub(crate) fn documents_within(&self, positions: &Range<u64>) -> Result<Range<usize>> {
        let first = self.documents().count_started(positions.start)?.saturating_sub(1);
        Ok(first..self.documents().count_started(positions.end.saturating_sub(1))?)
    }
}
