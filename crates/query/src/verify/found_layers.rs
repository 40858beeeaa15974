//! The layers of a damaged file. Where a catalog is lost, the version before it stands in for what lay beneath.

use std::cell::LazyCell;
use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use lzindex_format::limits::MAX_LAYERS;
use lzindex_format::{Amendments, Below, Block, Catalog, FormatError, Header, Origin, Structure};
use lzindex_parity::{FoundBlock, find_blocks};

use super::examination::problem_of;
use super::report::Fault;

const LOST_CATALOG: &str = "one is lost: its text has no names, and what it removed comes back";

/// The offset of a catalog, and the checksum of its table.
type Link = (u64, u64);

#[derive(Default)]
pub(super) struct FoundLayers<'a> {
    /// From the bottom up.
    pub(super) layers: Vec<FoundLayer<'a>>,
    /// Whether some catalog is lost, or no longer says what it stands on.
    pub(super) is_broken: bool,
    /// The offsets of the segments that some catalog lists, be it superseded.
    pub(super) listed: HashSet<u64>,
    pub(super) faults: Vec<Fault>,
}

pub(super) struct FoundLayer<'a> {
    pub(super) catalog: Catalog<'a>,
    /// The entries and the segments of the layers beneath.
    pub(super) first_entry: usize,
    pub(super) first_segment: usize,
    /// By entry.
    pub(super) is_dropped: Vec<bool>,
    pub(super) new_origins: BTreeMap<usize, Origin>,
}

impl<'a> FoundLayers<'a> {
    /// Those of `file`, of whose extents these `headers` are known.
    pub(super) fn of(file: &'a [u8], headers: &[Header]) -> Result<Self, FormatError> {
        let mut found = FoundLayers::default();
        let blocks = LazyCell::new(|| find_blocks(file));
        if let Err(error) = Catalog::open(file) {
            let is_too_new =
                matches!(error, FormatError::NewerVersion { .. } | FormatError::NewerFeature { .. });
            if is_too_new || blocks.is_empty() {
                return Err(error);
            }
            found.faults.push(Fault::new(None, Structure::Headers, problem_of(&error)));
        }
        let mut versions: Vec<Link> =
            headers.iter().map(|header| (header.catalog_offset, header.catalog_checksum)).collect();
        if versions.is_empty() {
            let catalogs = blocks.iter().filter(|found| found.block.has(Structure::Manifest));
            versions.extend(catalogs.map(|found| (found.offset, found.block.checksum())));
        }
        let open = |link: Link| match Block::open(file, link.0, link.1) {
            Ok(block) => read_catalog(block, file),
            Err(_) => read_catalog(search(file, &blocks, link)?, file),
        };

        let mut catalogs = Vec::new();
        // The numbers by which a catalog drops and amends documents hold only if nothing is missing beneath it.
        let mut first_trusted = 0;
        let mut next = versions.last().copied();
        while let Some(link) = next.filter(|_| catalogs.len() < MAX_LAYERS) {
            let catalog = open(link);
            let below = catalog.as_ref().and_then(|catalog| Below::read(&catalog.block).ok());
            let below = below.filter(|below| below.catalog.is_none_or(|(beneath, _)| beneath < link.0));
            next = below.as_ref().and_then(|below| below.catalog);
            let is_whole = below.is_some();
            catalogs.extend(catalog.map(|catalog| (catalog, below.unwrap_or_default())));
            if !is_whole {
                found.is_broken = true;
                first_trusted = catalogs.len();
                next = versions[..versions.partition_point(|&(offset, _)| offset < link.0)].last().copied();
            }
        }
        for (number, (catalog, below)) in catalogs.into_iter().enumerate().rev() {
            if number >= first_trusted {
                found.apply(&catalog.block, &below.dropped);
            }
            found.push(catalog);
        }
        if found.is_broken && !found.layers.is_empty() {
            found.faults.push(Fault::new(None, Structure::Below, LOST_CATALOG));
        }
        for catalog in versions.into_iter().filter_map(open) {
            found.listed.extend(catalog.segments.iter().map(|segment| segment.offset));
        }
        Ok(found)
    }

    /// Does to the layers so far what the catalog in `block` says, which stands on them.
    fn apply(&mut self, block: &Block, dropped: &[Range<usize>]) {
        let amendments = Amendments::new(block).ok().flatten().and_then(|amendments| amendments.all().ok());
        for layer in &mut self.layers {
            let entries = layer.first_entry..layer.first_entry + layer.is_dropped.len();
            for run in dropped {
                for entry in run.start.max(entries.start)..run.end.min(entries.end) {
                    layer.is_dropped[entry - entries.start] = true;
                }
            }
            for amendment in
                amendments.iter().flatten().filter(|amendment| entries.contains(&amendment.entry))
            {
                layer.new_origins.insert(amendment.entry - entries.start, amendment.origin.clone());
            }
        }
    }

    fn push(&mut self, catalog: Catalog<'a>) {
        let beneath = self.layers.last();
        self.listed.extend(catalog.segments.iter().map(|segment| segment.offset));
        self.layers.push(FoundLayer {
            first_entry: beneath.map_or(0, |layer| layer.first_entry + layer.is_dropped.len()),
            first_segment: beneath.map_or(0, |layer| layer.first_segment + layer.catalog.segments.len()),
            is_dropped: vec![false; catalog.documents.len()],
            new_origins: BTreeMap::new(),
            catalog,
        });
    }
}

fn read_catalog<'a>(block: Block<'a>, file: &[u8]) -> Option<Catalog<'a>> {
    Catalog::salvaged(block, file).ok()
}

/// The catalog's block that has moved from the offset of a `link`, or is there with a damaged table.
fn search<'a>(file: &'a [u8], blocks: &[FoundBlock], (offset, checksum): Link) -> Option<Block<'a>> {
    let mut catalogs = blocks.iter().filter(|found| found.block.has(Structure::Manifest));
    let found = catalogs.rfind(|found| found.offset == offset || found.block.checksum() == checksum)?;
    Block::open_unchecked(&file[found.offset as usize..], 0).ok()
}
