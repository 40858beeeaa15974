//! The catalog against itself, the file and the segments.

use lzindex_format::HEADER_LEN;
use lzindex_succinct::ensure;

use super::Examination;
use crate::Result;
use crate::segment::Segment;
use crate::shards::Shard;
use crate::store::Store;

/// `store` is of one file.
pub(super) fn check(store: &Store, examination: &mut Examination) -> Result<()> {
    let Shard { catalog, file_len, .. } = &store.shards[0];
    examination.turn_to("segments")?;
    let blocks = catalog.segments.iter().zip(&store.segments);
    let mut blocks: Vec<_> =
        blocks.map(|(entry, segment)| (entry.offset, segment.block.bytes().len() as u64)).collect();
    blocks.sort_unstable();
    let end = blocks
        .into_iter()
        .try_fold(HEADER_LEN as u64, |end, (offset, len)| (offset == end).then_some(end + len));
    let catalog_len = catalog.block.bytes().len() as u64;
    ensure(end.map(|end| end + catalog_len) == Some(*file_len), "the blocks do not fill the file")?;

    let (table, mut free_from, mut text_bytes) = (&catalog.documents, 0, 0);
    for document in 0..table.len() {
        examination.turn_to("documents")?;
        let positions = table.positions(document)?;
        ensure(free_from <= positions.start, "documents overlap")?;
        (free_from, text_bytes) = (positions.end + 1, text_bytes + positions.end - positions.start);
        examination.turn_to("origins")?;
        table.origin(document)?;
    }
    examination.turn_to("manifest")?;
    ensure(text_bytes == catalog.manifest.text_bytes, "the manifest's total is not that of the documents")?;

    let mut previous = Vec::new();
    for rank in 0..table.len() {
        examination.turn_to("names")?;
        let name = table.name(table.by_name(rank)?)?;
        ensure(previous < name, "the names are out of order")?;
        previous = name;
    }
    Ok(())
}

/// Checks that each document ends in one of the segment's `separators`, and holds no other.
pub(super) fn check_separators(
    store: &Store,
    segment: &Segment,
    separators: &[u64],
    examination: &mut Examination,
) -> Result<()> {
    examination.turn_to("documents")?;
    let (within, mut live) = (&segment.positions, 0);
    for document in store.documents_within(within)? {
        let positions = store.documents().positions(document)?;
        if positions.end >= within.start {
            let next = separators.get(separators.partition_point(|&separator| separator < positions.start));
            ensure(
                next.copied() == Some(positions.end).filter(|end| within.contains(end)),
                "a document does not end at its separator",
            )?;
            live += (positions.end + 1).min(within.end) - positions.start.max(within.start);
        }
    }
    examination.turn_to("segments")?;
    Ok(ensure(live + segment.removed == segment.text_len() as u64, "the count of removed text is wrong")?)
}
