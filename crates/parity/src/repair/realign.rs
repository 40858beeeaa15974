//! Finding where the parts of a file have moved to, after bytes were inserted or removed.
//!
//! Headers and the tables of blocks can be recognised anywhere, and the catalogs say where they were. So
//! each is an *anchor*, with a known shift. A section or a sector then has the shift of a nearby anchor, or
//! that of its extent's end, and its checksum tells which. What fits none is left as ordinary damage.

use std::collections::BTreeMap;
use std::ops::Range;

use lzindex_format::{
    Block, HEADER_LEN, Header, MAGIC, MIN_SEGMENT_BLOCK_LEN, SECTOR, Structure, TableSector, commit_sector,
    find_table_sectors,
};

use super::blocks::{FoundBlock, MAX_GROWTH, find_blocks};
use super::places::{Places, Shape};
use super::shifts::{Shifts, Unshifted};
use crate::disk::Window;
use crate::table::Table;

pub(super) struct Realigned {
    pub(super) shifts: Shifts,
    /// The length of the original, or of as much as was found of it.
    pub(super) len: u64,
    /// Whether this is some other file with an index in it, such as a tar file.
    pub(super) is_wrapped: bool,
}

/// `None` if nothing has moved. `file` has `found_len` bytes, and perhaps zeros after them.
pub(super) fn realign(file: &[u8], found_len: u64) -> Option<Realigned> {
    let blocks = find_blocks(file);
    blocks.first()?;
    let tables = find_table_sectors(file);
    let places = Places::new(file, &blocks, &tables, MAX_GROWTH * found_len);
    let placed = place_blocks(&blocks, &places);

    let known_len = places.extents.last().map(|last| last.bytes.end);
    // Without a catalog, blocks may have been placed too far apart.
    let len = placed.iter().map(|(offset, found)| offset + len_of(found)).chain(known_len).max()?;
    let found_offsets = placed.iter().map(|(&offset, found)| (offset, found.offset));
    let anchors: BTreeMap<u64, i64> = (places.headers.clone().into_iter().chain(found_offsets))
        .map(|(offset, found)| (offset, shift_between(offset, found)))
        .collect();
    let first_shift = anchors.values().next().copied().unwrap_or(0);

    let mut tables_by_identity: BTreeMap<u64, Vec<TableSector>> = BTreeMap::new();
    for sector in tables {
        tables_by_identity.entry(sector.label.identity).or_default().push(sector);
    }
    let mut search = Search::new(file, len, anchors);
    let mut tables = Vec::new();
    for Shape { bytes, label, .. } in &places.extents {
        let mut table =
            label.and_then(|label| tables_by_identity.remove(&label.identity)).unwrap_or_default();
        table.retain(|sector| Some(sector.label) == *label);
        let mut end_shifts = Vec::from_iter(known_len.map(|len| shift_between(len, found_len)));
        for sector in [table.first(), table.last()].into_iter().flatten() {
            end_shifts.extend(sector.places().map(|place| shift_between(bytes.start + place, sector.offset)));
        }
        search.end_shifts.insert(bytes.start, end_shifts);
        tables.push(table);
    }
    for (&offset, found) in &placed {
        for (bytes, section) in found.block.placed_sections(offset) {
            search.place(bytes, |bytes| section.has_checksum_of(bytes));
        }
    }
    for (extent, table) in places.extents.iter().zip(&tables) {
        search.place_commits(extent);
        search.place_sectors(extent, table);
    }
    search.shifts.first_moved().filter(|&offset| offset < len)?;
    let is_wrapped = !file.starts_with(&MAGIC) && first_shift >= HEADER_LEN as i64;
    Some(Realigned { shifts: search.shifts, len, is_wrapped })
}

fn shift_between(original: u64, found: u64) -> i64 {
    found as i64 - original as i64
}

fn len_of(found: &FoundBlock) -> u64 {
    found.block.bytes().len() as u64
}

/// The file's own `blocks`, by their original offsets.
fn place_blocks<'b, 'a>(blocks: &'b [FoundBlock<'a>], places: &Places) -> BTreeMap<u64, &'b FoundBlock<'a>> {
    let mut shift = places.headers.get(&0).map_or(0, |&found| found as i64);
    let mut placed = BTreeMap::new();
    let mut last_end = HEADER_LEN as u64;
    for found in blocks {
        let mut guess = found.offset.saturating_add_signed(-shift);
        let starts_extent = found.block.has(Structure::Below) && guess as usize % SECTOR == HEADER_LEN;
        if guess.abs_diff(last_end) < MIN_SEGMENT_BLOCK_LEN as u64 && !starts_extent {
            guess = last_end;
        } else {
            // A segment may be missing here. The gap tells a salvage that the text breaks off.
            guess = guess.max(last_end + 1).next_multiple_of(Block::ALIGNMENT as u64);
        }
        let offset = match places.nearest(&found.block, guess) {
            Some(offset) => offset,
            None if places.has_segments && !found.block.has(Structure::Manifest) => continue,
            None => guess,
        };
        // Some bytes may be there twice.
        let best = placed.entry(offset).or_insert(found);
        if found.intact_len > best.intact_len {
            *best = found;
        }
        shift = shift_between(offset, found.offset);
        last_end = offset + len_of(found);
    }
    // After a long move, two equal segments may both be nearest to one place. Either serves for the other.
    if placed.iter().any(|(&offset, found)| offset != found.offset) {
        let intact = placed.values().filter(|found| found.intact_len == len_of(found));
        let by_checksum: BTreeMap<_, _> = intact.map(|&found| (found.block.checksum(), found)).collect();
        for (checksum, offset) in &places.listed {
            if let Some(&twin) = by_checksum.get(checksum) {
                placed.entry(*offset).or_insert(twin);
            }
        }
    }
    placed
}

/// Tries parts of the file at the shifts that they may have.
struct Search<'a> {
    file: &'a [u8],
    len: u64,
    anchors: BTreeMap<u64, i64>,
    /// By the start of an extent: those that its end may have.
    end_shifts: BTreeMap<u64, Vec<i64>>,
    shifts: Shifts,
}

impl<'a> Search<'a> {
    /// Until more is known, everything has the shift of the anchor before it.
    fn new(file: &'a [u8], len: u64, anchors: BTreeMap<u64, i64>) -> Self {
        let mut shifts = Shifts::default();
        for (&offset, &shift) in anchors.range(..len) {
            shifts.set(offset..len, shift);
        }
        Search { file, len, anchors, end_shifts: BTreeMap::new(), shifts }
    }

    /// Looks for the original `bytes`, which `are_right` recognises.
    fn place(&mut self, bytes: Range<u64>, are_right: impl Fn(&[u8]) -> bool) {
        let mut candidates = vec![self.shifts.at(bytes.start)];
        let before = self.anchors.range(..bytes.end).rev().take(2);
        let after = self.anchors.range(bytes.end..).take(1);
        let of_end =
            self.end_shifts.range(..=bytes.start).next_back().into_iter().flat_map(|(_, shifts)| shifts);
        for &shift in before.chain(after).map(|(_, shift)| shift).chain(of_end) {
            if !candidates.contains(&shift) {
                candidates.push(shift);
            }
        }
        for shift in candidates {
            let Some(start) = bytes.start.checked_add_signed(shift) else { continue };
            let found = self.file.get(start as usize..(start + (bytes.end - bytes.start)) as usize);
            if found.is_some_and(&are_right) {
                self.shifts.set(bytes, shift);
                return;
            }
        }
    }

    fn place_commits(&mut self, extent: &Shape) {
        let by_header = extent.header.iter().flat_map(Header::commit_offsets);
        let by_label = extent.label.iter().flat_map(|label| label.geometry.commit_sectors());
        for start in by_header.chain(by_label.map(|sector| (sector * SECTOR) as u64)) {
            let is_commit =
                |bytes: &[u8]| Header::read(bytes).is_ok_and(|last| commit_sector(&last) == bytes);
            self.place(start..start + SECTOR as u64, is_commit);
        }
    }

    /// With the `found` sectors of an extent's table, a change costs only the sectors that it touches.
    fn place_sectors(&mut self, extent: &Shape, found: &[TableSector]) {
        let Some(label) = extent.label else { return };
        let first = extent.bytes.start;
        let likely_shift = self.shifts.at(first + label.geometry.content_len() - 1);
        for sector in found {
            let shifts =
                sector.places().map(|place| (first + place, shift_between(first + place, sector.offset)));
            if let Some((place, shift)) =
                shifts.into_iter().min_by_key(|(_, shift)| shift.abs_diff(likely_shift))
            {
                self.shifts.set(place..place + SECTOR as u64, shift);
            }
        }
        let file = Unshifted { file: &self.file, shifts: &self.shifts, len: self.len };
        let table = Table::read(&Window::new(&file, first, extent.bytes.end - first), label);
        for sector in table.listed_sectors() {
            let start = first + (sector * SECTOR) as u64;
            self.place(start..start + SECTOR as u64, |bytes| table.confirms(sector, bytes));
        }
    }
}
