//! The stretches of positions that threads share out.

use std::ops::Range;

use lzindex_format::{Catalog, CopyTable};
use lzindex_succinct::Result;

/// Copied regions are at most this long, so that threads can share the text of a few segments.
const MAX_COPIED_LEN: u64 = 32 << 20;
/// A tiny segment size makes them shorter, but never so short that there are more than this many.
const MAX_SHORT_REGIONS: u64 = 1 << 12;

/// An occurrence or a line belongs to the region in which it starts.
pub(crate) struct Region {
    pub(crate) positions: Range<u64>,
    pub(crate) kind: RegionKind,
}

#[derive(Clone, Copy)]
pub(crate) enum RegionKind {
    /// Exactly the text of one segment. Without copies every region is one.
    Direct { segment: usize },
    /// Copies, and the stored stretches among them. Such regions go on without a break up to `area_end`.
    Copied { area_end: u64 },
}

/// Appends the regions of a file, which has these numbers in a collection.
pub(crate) fn push_regions(
    regions: &mut Vec<Region>,
    catalog: &Catalog,
    first_position: u64,
    first_segment: usize,
) -> Result<()> {
    let text_end = catalog.text_end();
    let copied_len =
        catalog.manifest.options.segment_size.max(text_end / MAX_SHORT_REGIONS).min(MAX_COPIED_LEN);
    let push_copied = |regions: &mut Vec<Region>, area: Range<u64>| {
        let area_end = first_position + area.end;
        for start in (first_position + area.start..area_end).step_by(copied_len as usize) {
            regions.push(Region {
                positions: start..area_end.min(start + copied_len),
                kind: RegionKind::Copied { area_end },
            });
        }
    };
    let mut covered_to = 0;
    for (entry, segment) in catalog.segments.iter().zip(first_segment..) {
        let positions_from = |table: &CopyTable| table.positions_from(entry.stored.start);
        let stretch = catalog.copies.as_ref().map_or(Ok(entry.stored.start.0..text_end), positions_from)?;
        let end = stretch.start + entry.text_len();
        if covered_to <= stretch.start && end <= stretch.end {
            push_copied(regions, covered_to..stretch.start);
            let positions = first_position + stretch.start..first_position + end;
            regions.push(Region { positions, kind: RegionKind::Direct { segment } });
            covered_to = end;
        }
    }
    push_copied(regions, covered_to..text_end);
    Ok(())
}
