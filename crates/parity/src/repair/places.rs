//! Where the extents and the blocks of a file were, by the headers, tables and catalogs that can be found in it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use lzindex_format::{Block, HEADER_LEN, Header, Label, MAGIC, Structure, TableSector};
use memchr::memmem;

use super::blocks::FoundBlock;

/// An extent as it was written.
pub(super) struct Shape {
    pub(super) bytes: Range<u64>,
    pub(super) header: Option<Header>,
    pub(super) label: Option<Label>,
}

pub(super) struct Places {
    /// In order, and none longer than a file that this could be left of.
    pub(super) extents: Vec<Shape>,
    /// By the offset that a header had, where it is now.
    pub(super) headers: BTreeMap<u64, u64>,
    /// The checksum of a block's table, and its offset. Two segments may be the same.
    pub(super) listed: BTreeSet<(u64, u64)>,
    /// Whether those include the segments of the base.
    pub(super) has_segments: bool,
}

impl Places {
    /// `file` has these `blocks` and sectors of `tables`, and was no longer than `max_len`.
    pub(super) fn new(file: &[u8], blocks: &[FoundBlock], tables: &[TableSector], max_len: u64) -> Self {
        let mut places = Places {
            extents: Vec::new(),
            headers: BTreeMap::new(),
            listed: BTreeSet::new(),
            has_segments: false,
        };
        let headers = places.find_headers(file, blocks, max_len);
        let base = headers.get(&0);
        let is_named = |found: &FoundBlock, header: &Header| {
            found.block.checksum() == header.catalog_checksum || found.offset == header.catalog_offset
        };
        let (appended, others): (Vec<_>, Vec<_>) = blocks
            .iter()
            .filter(|found| found.block.has(Structure::Manifest))
            .partition(|found| found.block.has(Structure::Below));
        let base_catalog = others.into_iter().rfind(|found| base.is_none_or(|base| is_named(found, base)));

        let base_segments = base_catalog.and_then(|catalog| list_segments(&catalog.block));
        places.has_segments = base_segments.is_some();
        places.listed = base_segments.unwrap_or_default();
        if base.is_none_or(Header::has_commits) {
            places
                .listed
                .extend(appended.iter().filter_map(|catalog| list_segments(&catalog.block)).flatten());
        }
        places.listed.extend(headers.values().map(|header| (header.catalog_checksum, header.catalog_offset)));

        // An index may hold another as a document, so only a table that names a catalog counts.
        let mut labels: HashMap<_, _> =
            tables.iter().map(|sector| (sector.label.identity, sector.label)).collect();
        labels.retain(|_, label| label.geometry.file_len() <= max_len);
        for header in headers.values() {
            labels.remove(&header.catalog_checksum);
        }
        let labelled = |catalog: &&FoundBlock| {
            Some((*labels.get(&catalog.block.checksum())?, catalog.block.bytes().len() as u64))
        };
        let mut without_header = appended.iter().filter_map(labelled);
        let mut start = 0;
        while start <= max_len && (start == 0 || base.is_none_or(Header::has_commits)) {
            let header = headers.get(&start).copied();
            let mut label = header.and_then(|header| header.label());
            let by_table = match header {
                Some(_) => None,
                None if start == 0 => base_catalog.as_ref().and_then(labelled),
                None => without_header.next(),
            };
            let end = if let Some((found, catalog_len)) = by_table {
                label = Some(found);
                let content_end = start + found.geometry.content_len();
                places.listed.insert((found.identity, content_end.saturating_sub(catalog_len)));
                start + found.geometry.file_len()
            } else if let Some((&next, next_header)) = headers.range(start..).next() {
                if next == start { next_header.file_len } else { next }
            } else {
                break;
            };
            places.extents.push(Shape { bytes: start..end, header, label });
            start = end.max(start + 1);
        }
        places.listed.retain(|&(_, offset)| (HEADER_LEN as u64..max_len).contains(&offset));
        places
    }

    /// The headers between the `blocks` of `file`, by the offsets that they give themselves.
    fn find_headers(&mut self, file: &[u8], blocks: &[FoundBlock], max_len: u64) -> BTreeMap<u64, Header> {
        let mut headers = BTreeMap::new();
        let mut gap_start = 0;
        for number in 0..=blocks.len() {
            let gap_end = blocks.get(number).map_or(file.len(), |next| next.offset as usize);
            for distance in memmem::find_iter(file.get(gap_start..gap_end).unwrap_or_default(), &MAGIC) {
                let offset = gap_start + distance;
                let Ok(header) = Header::read_despite_version(&file[offset..]) else { continue };
                let is_base = header.start() == 0;
                let is_own = if is_base {
                    number == 0 && headers.is_empty()
                } else {
                    headers.get(&0).is_none_or(Header::has_commits)
                };
                if !is_own || header.catalog_offset.max(header.file_len) > max_len {
                    continue;
                }
                headers.insert(header.start(), header);
                // The copy in a commit sector has no block after it.
                if is_base || offset + HEADER_LEN == gap_end {
                    self.headers.insert(header.start(), offset as u64);
                }
            }
            gap_start =
                blocks.get(number).map_or(gap_end, |found| (found.offset + found.intact_len) as usize);
        }
        headers
    }

    /// The listed offset of `block` that is nearest to `guess`.
    pub(super) fn nearest(&self, block: &Block, guess: u64) -> Option<u64> {
        let checksum = block.checksum();
        let before = self.listed.range((checksum, 0)..(checksum, guess)).next_back();
        let after = self.listed.range((checksum, guess)..=(checksum, u64::MAX)).next();
        before.into_iter().chain(after).map(|&(_, offset)| offset).min_by_key(|offset| offset.abs_diff(guess))
    }
}

fn list_segments(catalog: &Block) -> Option<BTreeSet<(u64, u64)>> {
    let [offsets, checksums] = catalog.parts(Structure::Segments).ok()?;
    // The fixed width ties their number to the size of the file.
    if offsets.width() != u64::BITS || catalog.damaged_structures().contains(&Structure::Segments) {
        return None;
    }
    (0..offsets.len()).map(|number| Some((checksums.get(number).ok()?, offsets.get(number).ok()?))).collect()
}
