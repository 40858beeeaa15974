//! The catalog against itself and the segments.

use lzindex_format::{StoredPosition, Structure, Tree, read_notes, read_recipes, read_tree};
use lzindex_succinct::ensure;

use crate::Result;
use crate::index::LastRests;
use crate::segment::{Examination, Segment};
use crate::store::Store;

/// `store` is of one layer.
pub(super) fn check(store: &Store, examination: &mut Examination) -> Result<()> {
    let catalog = &store.shards[0].catalog;
    let table = &catalog.documents;
    let mut rests = LastRests::default();
    let mut free_from = 0;
    let mut text_bytes = 0;
    for document in 0..table.len() {
        examination.turn_to(Structure::Documents)?;
        let positions = table.positions(document)?;
        ensure(free_from <= positions.start, "documents overlap")?;
        free_from = positions.end + 1;
        text_bytes += positions.end - positions.start;
        examination.turn_to(Structure::Origins)?;
        table.origin(document)?;
        examination.turn_to(Structure::Descriptions)?;
        table.description(document)?;
        examination.turn_to(Structure::Stamps)?;
        table.stamp(document)?;
        examination.turn_to(Structure::Rests)?;
        if let Some((stored, number)) = table.rest(document)? {
            rests.decode(stored)?.get(number as usize)?;
        }
    }
    examination.turn_to(Structure::Recipes)?;
    read_recipes(&catalog.block)?;
    examination.turn_to(Structure::Tree)?;
    read_tree(&catalog.block, &mut Tree::new())?;
    examination.turn_to(Structure::Notes)?;
    read_notes(&catalog.block)?;
    examination.turn_to(Structure::Manifest)?;
    ensure(text_bytes == catalog.manifest.text_bytes, "the manifest's total is not that of the documents")?;

    let mut previous = Vec::new();
    for rank in 0..table.len() {
        examination.turn_to(Structure::Names)?;
        let name = table.name(table.by_name(rank)?)?;
        ensure(previous < name, "the names are out of order")?;
        previous = name;
    }
    Ok(())
}

/// Checks that each document ends in one of the segment's `separators`, and holds no other. The file
/// has no copies, so stored positions are positions.
pub(super) fn check_separators(
    store: &Store,
    segment: &Segment,
    separators: &[StoredPosition],
    examination: &mut Examination,
) -> Result<()> {
    examination.turn_to(Structure::Documents)?;
    let within = &(segment.stored.start.0..segment.stored.end.0);
    let mut live = 0;
    for document in store.documents_within(within)? {
        let positions = store.documents().positions(document)?;
        if positions.end >= within.start {
            let next = separators.get(separators.partition_point(|separator| separator.0 < positions.start));
            ensure(
                next.map(|next| next.0) == Some(positions.end).filter(|end| within.contains(end)),
                "a document does not end at its separator",
            )?;
            live += (positions.end + 1).min(within.end) - positions.start.max(within.start);
        }
    }
    examination.turn_to(Structure::Segments)?;
    Ok(ensure(live + segment.removed == segment.text_len() as u64, "the count of removed text is wrong")?)
}
