//! What an index needs to stay in shape, after an update.

use lzindex_format::Layer;

use crate::Result;
use crate::foldable::foldable;
use crate::opened::OpenIndex;
use crate::stored::StoredFile;
use crate::writing::Way;

/// Joining segments may cost catalogs of this size, or of that of their text.
const CHEAP_CATALOGS: u64 = 256 << 10;

/// How much may be dead: one part in so many of what lives, or the least that is worth a write.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    /// Of the file. Beyond that it is written again, which copies its segments.
    file_share: u64,
    /// Of the stored text. Beyond that it is compacted, which builds them again.
    text_share: u64,
    least: u64,
}

impl Tolerance {
    /// The second share is the smaller, so that a new file is far from needing the next.
    pub(crate) const USUAL: Self = Tolerance { file_share: 6, text_share: 10, least: 64 << 10 };
    pub(crate) const RECLAIMING: Self = Tolerance { file_share: 50, text_share: 50, least: 0 };
}

pub(crate) enum Step {
    /// So many of the last segments become one.
    Write {
        joined: usize,
        way: Way,
    },
    Compact,
}

/// The next step, if `index` needs one, and about how much it writes.
pub(crate) fn next_step(index: &OpenIndex, tolerance: Tolerance) -> Result<Option<(Step, u64)>> {
    let blocks = StoredFile::of(index).blocks()?;
    let mut segment_bytes = Vec::new();
    let mut listed = 0;
    let mut for_dead_text = 0;
    for layer in index.layers() {
        let mut bytes = layer.catalog.block.bytes().len() as u64;
        for segment in &layer.catalog.segments {
            segment_bytes.push(blocks.len_of(segment)?);
            bytes += segment_bytes[segment_bytes.len() - 1];
        }
        listed += bytes;
        for_dead_text += (bytes as f64 * dead_share(layer)) as u64;
    }
    let base = &index.version.base;
    let listed = listed + (base.file_len - base.content_len());
    let live = listed - for_dead_text;

    let unneeded: u64 = index.layers().iter().map(unneeded_text).sum();
    if unneeded > tolerance.least.max((index.stored_len() - unneeded) / tolerance.text_share) {
        return Ok(Some((Step::Compact, live)));
    }
    let joined = segments_to_join(index);
    let joined_bytes: u64 = segment_bytes.iter().rev().take(joined).sum();
    let dead = index.file_len().saturating_sub(live) + joined_bytes;
    // A new file of one layer would be the same again.
    let is_appended = index.version.last != *base;
    if is_appended && dead > tolerance.least.max(live / tolerance.file_share) {
        return Ok(Some((Step::Write { joined, way: Way::NewFile }, live)));
    }
    Ok((joined > 0).then_some((Step::Write { joined, way: Way::Cheapest }, joined_bytes)))
}

fn unneeded_text(layer: &Layer) -> u64 {
    layer.catalog.manifest.hints.unneeded_text.min(layer.catalog.stored_end().0)
}

/// An estimate, since the documents that are left may copy from those that were dropped.
fn dead_share(layer: &Layer) -> f64 {
    let unneeded = unneeded_text(layer) as f64 / layer.catalog.stored_end().0.max(1) as f64;
    let dropped = layer.documents.dropped_len() as f64 / layer.catalog.text_end().max(1) as f64;
    (unneeded + dropped).min(1.0)
}

/// Of the last.
fn segments_to_join(index: &OpenIndex) -> usize {
    let top_bytes = index.catalog_bytes(index.layers().len() - 1);
    let mut lens = Vec::new();
    let mut joined = 0;
    for (number, layer) in index.layers().iter().enumerate().rev() {
        lens.extend(layer.catalog.segments.iter().rev().map(|segment| segment.text_len()));
        let count = foldable(lens.iter().copied(), index.options().segment_size);
        if index.catalog_bytes(number) - top_bytes <= CHEAP_CATALOGS.max(lens[..count].iter().sum()) {
            joined = count;
        }
    }
    joined
}
