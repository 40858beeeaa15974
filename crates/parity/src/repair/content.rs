//! Finding damage without the checksums of sectors.

use std::ops::Range;

use lzindex_format::{Block, Catalog, FormatError, HEADER_LEN, Header, MIN_SEGMENT_BLOCK_LEN};

/// What fails the checksums of the header, the blocks' tables and the sections, in the extent at `start`. A file
/// that does not begin as an index is none, unless it `has_parity`.
pub(super) fn damaged_content(
    file: &[u8],
    start: u64,
    has_parity: bool,
) -> Result<Vec<Range<u64>>, FormatError> {
    let mut damaged = Vec::new();
    let header = match Header::read_despite_version(file.get(start as usize..).unwrap_or_default()) {
        Err(FormatError::NotAnIndex) if has_parity || start > 0 => None,
        outcome => unless_damaged(outcome)?,
    };
    let Some(header) = header else {
        damaged.push(start..start + HEADER_LEN as u64);
        return Ok(damaged);
    };
    let content_end = start + header.content_len();
    if (file.len() as u64) < content_end {
        damaged.push(file.len() as u64..content_end);
        return Ok(damaged);
    }
    let catalog = Block::open(file, header.catalog_offset, header.catalog_checksum)
        .and_then(|block| Catalog::read(block, file));
    let Some(catalog) = unless_damaged(catalog)? else {
        let first = if header.catalog_offset < content_end { header.catalog_offset } else { start };
        damaged.push(first..content_end.max(start + HEADER_LEN as u64));
        return Ok(damaged);
    };
    let mut blocks = vec![(header.catalog_offset, header.catalog_checksum)];
    blocks.extend(catalog.segments.iter().map(|segment| (segment.offset, segment.checksum)));
    // The others are those of earlier extents.
    blocks.retain(|&(offset, _)| start <= offset);
    for (offset, checksum) in blocks {
        let Some(block) = unless_damaged(Block::open(file, offset, checksum))? else {
            // Without its table, the block's length is unknown too.
            let first = offset.min(content_end.saturating_sub(1));
            damaged.push(first..first + MIN_SEGMENT_BLOCK_LEN as u64);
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
