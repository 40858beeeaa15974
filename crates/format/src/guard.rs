//! What a checked read of a file is checked against.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use lzindex_succinct::Guard;
use xxhash_rust::xxh3::xxh3_64;

use crate::{Block, Catalog, FormatError, Header, Map, SECTOR, sector_is_intact};

const _: () = assert!(Guard::BLOCK == SECTOR);

/// A guard that goes by the checksums of sectors, or in a file without them by those of sections.
pub fn guard(map: &Arc<Map>) -> Result<Guard, FormatError> {
    let header = Header::decode(map)?;
    if let Some(geometry) = header.geometry {
        return Ok(Guard::new(map.clone(), move |file, sector| sector_is_intact(file, &geometry, sector)));
    }
    let sections = sections_of(map, &header)?;
    Ok(Guard::new(map.clone(), move |file, sector| {
        let bytes = (sector * SECTOR) as u64..((sector + 1) * SECTOR) as u64;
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

/// In the order of the file.
fn sections_of(file: &[u8], header: &Header) -> Result<Vec<WatchedSection>, FormatError> {
    let mut blocks = vec![(header.catalog_offset, header.catalog_checksum)];
    blocks.extend(Catalog::open(file)?.segments.iter().map(|segment| (segment.offset, segment.checksum)));
    blocks.sort_unstable();
    let mut sections = Vec::new();
    for (offset, checksum) in blocks {
        for (bytes, section) in Block::open(file, offset, checksum)?.placed_sections(offset) {
            sections.push(WatchedSection { bytes, checksum: section.checksum, is_intact: OnceLock::new() });
        }
    }
    Ok(sections)
}
