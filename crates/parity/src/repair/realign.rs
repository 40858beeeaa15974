//! Finding where the parts of a file have moved to, after bytes were inserted or removed.
//!
//! The header and each block's table can be recognised anywhere, and the catalog says where they were. So
//! each is an *anchor*, with a known shift. A section or a sector then has the shift of a nearby anchor, or
//! that of the file's end, and its checksum tells which. What fits none is left as ordinary damage.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use lzindex_format::{
    Block, HEADER_LEN, Header, Label, MAGIC, MIN_SEGMENT_BLOCK_LEN, SECTOR, Structure, TableSector,
    find_table_sectors,
};
use memchr::memmem;

use super::blocks::{FoundBlock, MAX_GROWTH, find_blocks, find_catalog};
use super::shifts::{Shifts, Unshifted};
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
    let max_len = MAX_GROWTH * found_len;
    let blocks = find_blocks(file);
    let header_offset = memmem::find(&file[..blocks.first()?.offset as usize], &MAGIC);
    let header = header_offset.and_then(|offset| Header::read_despite_version(&file[offset..]).ok());
    let header = header.filter(|header| header.catalog_offset.max(header.file_len) <= max_len);
    let catalog = find_catalog(&blocks, header.as_ref()).map(|number| &blocks[number]);
    let header_shift = header.and(header_offset).map(|offset| offset as i64);
    let places = Places::new(header.as_ref(), catalog, max_len);
    let placed = place_blocks(&blocks, &places, header_shift.unwrap_or(0));

    let mut table = find_table_sectors(file);
    let label = match header {
        Some(header) => header.label(),
        None => label_of_catalog(&table, catalog).filter(|label| label.geometry.file_len() <= max_len),
    };
    table.retain(|sector| Some(sector.label) == label);
    let known_len = header.map(|header| header.file_len).or(label.map(|label| label.geometry.file_len()));
    // Without a catalog, blocks may have been placed too far apart.
    let len = placed.iter().map(|(offset, found)| offset + len_of(found)).chain(known_len).max()?;

    let mut anchors = BTreeMap::from_iter(header_shift.map(|shift| (0, shift)));
    anchors.extend(placed.iter().map(|(&offset, found)| (offset, shift_between(offset, found.offset))));
    let first_shift = anchors.values().next().copied().unwrap_or(0);
    let mut end_shifts = Vec::from_iter(known_len.map(|len| shift_between(len, found_len)));
    for sector in [table.first(), table.last()].into_iter().flatten() {
        end_shifts.extend(sector.places().map(|place| shift_between(place, sector.offset)));
    }

    let mut search = Search::new(file, len, anchors, end_shifts);
    for (&offset, found) in &placed {
        for (bytes, section) in found.block.placed_sections(offset) {
            search.place(bytes, |bytes| section.has_checksum_of(bytes));
        }
    }
    if let Some(label) = label {
        search.place_sectors(label, &table);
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

/// An index may hold another as a document, so only a table that names the catalog counts.
fn label_of_catalog(table: &[TableSector], catalog: Option<&FoundBlock>) -> Option<Label> {
    let identity = catalog?.block.checksum();
    table.iter().map(|sector| sector.label).rfind(|label| label.identity == identity)
}

/// Where the header and the catalog say that blocks were.
struct Places {
    /// The checksum of a block's table, and its offset. Two segments may be the same.
    listed: BTreeSet<(u64, u64)>,
    has_segments: bool,
}

impl Places {
    fn new(header: Option<&Header>, catalog: Option<&FoundBlock>, max_len: u64) -> Self {
        let segments = catalog.and_then(|catalog| list_segments(&catalog.block));
        let has_segments = segments.is_some();
        let mut listed = segments.unwrap_or_default();
        listed.extend(header.map(|header| (header.catalog_checksum, header.catalog_offset)));
        listed.retain(|&(_, offset)| (HEADER_LEN as u64..max_len).contains(&offset));
        Places { listed, has_segments }
    }

    /// The listed offset of `block` that is nearest to `guess`.
    fn nearest(&self, block: &Block, guess: u64) -> Option<u64> {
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

/// The file's own `blocks`, by their original offsets. `shift` is that of the header.
fn place_blocks<'b, 'a>(
    blocks: &'b [FoundBlock<'a>],
    places: &Places,
    mut shift: i64,
) -> BTreeMap<u64, &'b FoundBlock<'a>> {
    let mut placed = BTreeMap::new();
    let mut last_end = HEADER_LEN as u64;
    for found in blocks {
        let mut guess = found.offset.saturating_add_signed(-shift);
        if guess.abs_diff(last_end) < MIN_SEGMENT_BLOCK_LEN as u64 {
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
    /// Those that the end of the file may have.
    end_shifts: Vec<i64>,
    shifts: Shifts,
}

impl<'a> Search<'a> {
    /// Until more is known, everything has the shift of the anchor before it.
    fn new(file: &'a [u8], len: u64, anchors: BTreeMap<u64, i64>, end_shifts: Vec<i64>) -> Self {
        let mut shifts = Shifts::default();
        for (&offset, &shift) in anchors.range(..len) {
            shifts.set(offset..len, shift);
        }
        Search { file, len, anchors, end_shifts, shifts }
    }

    /// Looks for the original `bytes`, which `are_right` recognises.
    fn place(&mut self, bytes: Range<u64>, are_right: impl Fn(&[u8]) -> bool) {
        let mut candidates = vec![self.shifts.at(bytes.start)];
        let before = self.anchors.range(..bytes.end).rev().take(2);
        let after = self.anchors.range(bytes.end..).take(1);
        for &shift in before.chain(after).map(|(_, shift)| shift).chain(&self.end_shifts) {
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

    /// With the `found` sectors of the table, a change costs only the sectors that it touches.
    fn place_sectors(&mut self, label: Label, found: &[TableSector]) {
        for sector in found {
            let place = sector.nearest_place();
            self.shifts.set(place..place + SECTOR as u64, shift_between(place, sector.offset));
        }
        let table = Table::read(&Unshifted { file: &self.file, shifts: &self.shifts, len: self.len }, label);
        for sector in table.listed_sectors() {
            let start = (sector * SECTOR) as u64;
            self.place(start..start + SECTOR as u64, |bytes| table.confirms(sector, bytes));
        }
    }
}
