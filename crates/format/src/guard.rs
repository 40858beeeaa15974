//! What a checked read of a file is checked against.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use lzindex_succinct::Guard;
use xxhash_rust::xxh3::xxh3_64;

use crate::{Block, FormatError, Layer, Map, SECTOR, Version, sector_is_intact};

const _: () = assert!(Guard::BLOCK == SECTOR);

/// A guard for a `version` of a file. It goes by the checksums of the base's sectors. In appended extents, and in a
/// file without parity, it goes by those of sections.
pub fn guard(map: &Arc<Map>, version: &Version) -> Result<Guard, FormatError> {
    let geometry = version.base.geometry;
    let by_sections_from = geometry.map_or(0, |geometry| geometry.file_len());
    let sections = sections_of(map, version, by_sections_from)?;
    Ok(Guard::new(map.clone(), move |file, sector| {
        let bytes = (sector * SECTOR) as u64..((sector + 1) * SECTOR) as u64;
        if let Some(geometry) = geometry.filter(|_| bytes.start < by_sections_from) {
            return sector_is_intact(file, &geometry, sector);
        }
        let first = sections.partition_point(|section| section.bytes.end <= bytes.start);
        let mut overlapping = sections[first..].iter().take_while(|section| section.bytes.start < bytes.end);
        overlapping.all(|section| section.is_intact(file))
    }))
}

struct WatchedSection {
    bytes: Range<u64>,
    checksum: u64,
    is_intact: OnceLock<bool>,
}

impl WatchedSection {
    fn is_intact(&self, file: &[u8]) -> bool {
        let bytes = &file[self.bytes.start as usize..self.bytes.end as usize];
        *self.is_intact.get_or_init(|| xxh3_64(bytes) == self.checksum)
    }
}

/// Those from the offset `from` on, in the order of the file.
fn sections_of(file: &[u8], version: &Version, from: u64) -> Result<Vec<WatchedSection>, FormatError> {
    let mut blocks = vec![(version.last.catalog_offset, version.last.catalog_checksum)];
    if from < version.last.file_len {
        for Layer { catalog, below, .. } in Layer::open_all(file, version, None)? {
            blocks.extend(below.catalog);
            blocks.extend(catalog.segments.iter().map(|segment| (segment.offset, segment.checksum)));
        }
    }
    blocks.retain(|&(offset, _)| from <= offset);
    blocks.sort_unstable();
    let mut sections = Vec::new();
    for (offset, checksum) in blocks {
        for (bytes, section) in Block::open(file, offset, checksum)?.placed_sections(offset) {
            sections.push(WatchedSection { bytes, checksum: section.checksum, is_intact: OnceLock::new() });
        }
    }
    Ok(sections)
}
