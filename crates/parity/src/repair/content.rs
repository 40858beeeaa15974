//! Finding damage without the checksums of sectors.

use std::ops::Range;

use lzindex_format::{Block, Catalog, FormatError, HEADER_LEN, Header, MIN_SEGMENT_BLOCK_LEN};

pub(super) fn whole_header() -> Vec<Range<u64>> {
    std::iter::once(0..HEADER_LEN as u64).collect()
}

/// What fails the checksums of the header, the blocks' tables and the sections.
pub(super) fn damaged_content(file: &[u8]) -> Result<Vec<Range<u64>>, FormatError> {
    let Some(header) = unless_damaged(Header::read_despite_version(file))? else { return Ok(whole_header()) };
    let mut damaged = Vec::new();
    let content_len = header.content_len();
    if (file.len() as u64) < content_len {
        damaged.push(file.len() as u64..content_len);
        return Ok(damaged);
    }
    let catalog = Block::open(file, header.catalog_offset, header.catalog_checksum)
        .and_then(|block| Catalog::read(block, file));
    let Some(catalog) = unless_damaged(catalog)? else {
        let start = if header.catalog_offset < content_len { header.catalog_offset } else { 0 };
        damaged.push(start..content_len.max(HEADER_LEN as u64));
        return Ok(damaged);
    };
    let mut blocks = vec![(header.catalog_offset, header.catalog_checksum)];
    blocks.extend(catalog.segments.iter().map(|segment| (segment.offset, segment.checksum)));
    for (offset, checksum) in blocks {
        let Some(block) = unless_damaged(Block::open(file, offset, checksum))? else {
            // Without its table, the block's length is unknown too.
            let start = offset.min(content_len.saturating_sub(1));
            damaged.push(start..start + MIN_SEGMENT_BLOCK_LEN as u64);
            continue;
        };
        let failing = block.placed_sections(offset).filter(|(_, section)| !section.is_intact());
        damaged.extend(failing.map(|(bytes, _)| bytes));
    }
    Ok(joined(damaged))
}

fn unless_damaged<T>(outcome: Result<T, FormatError>) -> Result<Option<T>, FormatError> {
    match outcome {
        Err(FormatError::Damaged(_) | FormatError::Truncated { .. }) => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// `ranges` in order, without the empty ones, and joined where they touch.
pub(super) fn joined(mut ranges: Vec<Range<u64>>) -> Vec<Range<u64>> {
    ranges.retain(|range| !range.is_empty());
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let touch = next.start <= last.end;
        if touch {
            last.end = last.end.max(next.end);
        }
        touch
    });
    ranges
}
