//! Which catalogs an appended one replaces, and what it says about those that it leaves.

use std::collections::BTreeMap;
use std::ops::Range;

use lzindex_format::{Amendment, Amendments, Below, BlockWriter, Origin};

use crate::Result;
use crate::documents::{Documents, Edit, Source};
use crate::opened::OpenIndex;

/// A catalog up to this size is written again with each update, which costs less than the parity.
const SMALL_CATALOG: u64 = 16 << 10;
/// Each reader goes through a layer's dropped runs when it opens the file. So a layer is written again once it has
/// more edits than this, and than one for so many documents.
const FEW_EDITS: usize = 256;
const DOCUMENTS_PER_EDIT: usize = 64;

/// What an update has done to the documents of the index.
pub(crate) struct Edits {
    /// By layer.
    dropped: Vec<Vec<DroppedRun>>,
    amendments: Vec<Vec<Amendment>>,
    /// The layers from this on have a document that must be written again.
    first_anew: usize,
}

#[derive(Clone)]
struct DroppedRun {
    entries: Range<usize>,
    /// With their separators.
    positions: Range<u64>,
}

impl Edits {
    pub(crate) fn new(index: &OpenIndex, documents: &Documents) -> Result<Self> {
        let layers = index.layers();
        let mut edits = Edits {
            dropped: vec![Vec::new(); layers.len()],
            amendments: vec![Vec::new(); layers.len()],
            first_anew: layers.len(),
        };
        let entry_at = |position| {
            index
                .entry_at(position)
                .map(|(layer, entry)| (layer, layers[layer].documents.first_entry + entry))
        };
        let mut dropped = documents.dropped.clone();
        dropped.sort_unstable_by_key(|positions| positions.start);
        for Range { start, end: separator } in dropped {
            let (layer, entry) = entry_at(start)?;
            match edits.dropped[layer].last_mut() {
                Some(run) if run.positions.end == start => {
                    run.entries.end = entry + 1;
                    run.positions.end = separator + 1;
                }
                _ => edits.dropped[layer]
                    .push(DroppedRun { entries: entry..entry + 1, positions: start..separator + 1 }),
            }
        }
        for (_, known) in documents.entries().filter(|(_, known)| known.source == Source::Updated) {
            let record = &known.record;
            if known.edit == Edit::Anew {
                edits.first_anew = edits.first_anew.min(index.layer_at(record.positions.start));
            } else if known.edit == Edit::Amended {
                let (layer, entry) = entry_at(record.positions.start)?;
                let origin = Origin::clone(&record.origin);
                edits.amendments[layer].push(Amendment { entry, origin, stamp: record.stamp });
            }
        }
        Ok(edits)
    }

    /// How many layers stay as they are. Each is larger than all above it, so there are few, and a document's
    /// record is written again once for each doubling.
    pub(crate) fn layers_to_keep(&self, index: &OpenIndex) -> usize {
        for (number, layer) in index.layers()[..self.first_anew].iter().enumerate() {
            let edits =
                layer.documents.dropped().len() + self.dropped[number].len() + self.amendments[number].len();
            let is_outgrown = layer.catalog.block.bytes().len() as u64
                <= SMALL_CATALOG.max(index.catalog_bytes(number + 1));
            if is_outgrown || edits > FEW_EDITS.max(layer.documents.table.len() / DOCUMENTS_PER_EDIT) {
                return number;
            }
        }
        self.first_anew
    }

    /// The number of documents that are left in the `kept` layers, and the sum of their lengths.
    pub(crate) fn totals(&self, index: &OpenIndex, kept: usize) -> (usize, u64) {
        let (mut documents, mut text_bytes) = index.totals(0..kept);
        for DroppedRun { entries, positions } in self.dropped[..kept].iter().flatten() {
            documents = documents.saturating_sub(entries.len());
            text_bytes = (text_bytes + entries.len() as u64).saturating_sub(positions.end - positions.start);
        }
        (documents, text_bytes)
    }

    /// Makes `catalog` one that stands on the `kept` layers, and says of them all that the others did.
    pub(crate) fn write(self, index: &OpenIndex, kept: usize, catalog: &mut BlockWriter) -> Result<()> {
        let (beneath, replaced) = index.layers().split_at(kept);
        let entries: usize = beneath.iter().map(|layer| layer.documents.table.len()).sum();
        let mut dropped: Vec<_> =
            self.dropped[..kept].iter().flatten().map(|run| run.entries.clone()).collect();
        let mut amendments = Vec::new();
        for layer in replaced {
            dropped.extend(layer.below.dropped.iter().filter(|run| run.end <= entries).cloned());
            let older = Amendments::new(&layer.catalog.block).map_err(index.failed())?;
            amendments.extend(older.map_or(Ok(Vec::new()), |older| older.all()).map_err(index.failed())?);
        }
        dropped.sort_unstable_by_key(|run| run.start);
        amendments.extend(self.amendments.into_iter().flatten());
        let mut newest = BTreeMap::new();
        for amendment in amendments.into_iter().filter(|amendment| amendment.entry < entries) {
            newest.insert(amendment.entry, amendment);
        }

        let last = &index.version.last;
        let below = Below {
            catalog: match replaced.first() {
                Some(lowest) => lowest.below.catalog,
                None => Some((last.catalog_offset, last.catalog_checksum)),
            },
            redundancy: index.layers().last().map_or(0, |top| top.below.redundancy)
                + (last.extent_len() - last.content_len()),
            dropped,
        };
        below.write(catalog);
        Amendments::write(catalog, &newest.into_values().collect::<Vec<_>>());
        Ok(())
    }
}
