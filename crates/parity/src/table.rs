//! The table of checksums. Each of its sectors can be found, and checked, by itself.

use bytemuck::{Pod, Zeroable};
use memchr::memmem;

use crate::disk::{Disk, Reading, read_sectors};
use crate::geometry::{CHECKSUMS_PER_SECTOR, Geometry, HEADING_LEN, SECTOR, TABLE_COPIES};

const MAGIC: [u8; 8] = *b"\x89LZPARTY";

/// What every sector of a table says about its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    /// The file's shape.
    pub geometry: Geometry,
    /// Tells the file from others of that shape.
    pub identity: u64,
}

/// The start of a table's sector, as it is stored.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Heading {
    magic: [u8; 8],
    content_len: u64,
    groups: u32,
    parity_rows: u32,
    identity: u64,
    /// Of the sector, within its copy of the table.
    number: u32,
    /// Of the sector, with this field zero.
    checksum: u32,
}

const OWN_CHECKSUM_AT: usize = std::mem::offset_of!(Heading, checksum);

pub(crate) fn checksum(sector: &[u8]) -> u32 {
    crc32fast::hash(sector)
}

fn own_checksum(sector: &[u8]) -> u32 {
    checksum(&[&sector[..OWN_CHECKSUM_AT], &[0; size_of::<u32>()], &sector[HEADING_LEN..]].concat())
}

/// One copy of the table of these `checksums`.
pub(crate) fn encode(Label { geometry, identity }: Label, checksums: &[u32]) -> Vec<u8> {
    let mut table = Vec::with_capacity(geometry.table_sectors() * SECTOR);
    for (checksums, number) in checksums.chunks(CHECKSUMS_PER_SECTOR).zip(0..) {
        let heading = Heading {
            magic: MAGIC,
            content_len: geometry.content_len(),
            groups: geometry.groups() as u32,
            parity_rows: geometry.parity_rows() as u32,
            identity,
            number,
            checksum: 0,
        };
        let mut sector = [bytemuck::bytes_of(&heading), bytemuck::cast_slice(checksums)].concat();
        sector.resize(SECTOR, 0);
        let own = own_checksum(&sector);
        sector[OWN_CHECKSUM_AT..HEADING_LEN].copy_from_slice(&own.to_le_bytes());
        table.extend(sector);
    }
    table
}

/// A sound sector of a table, which may be out of place.
pub struct TableSector {
    /// Where it was found.
    pub offset: u64,
    /// What it says about its file.
    pub label: Label,
    number: usize,
}

impl TableSector {
    /// The one at the start of `bytes`, which are at `offset`.
    fn read(bytes: &[u8], offset: usize) -> Option<Self> {
        let sector = bytes.get(..SECTOR)?;
        let heading: Heading = bytemuck::pod_read_unaligned(&sector[..HEADING_LEN]);
        if heading.magic != MAGIC || heading.checksum != own_checksum(sector) {
            return None;
        }
        let geometry = Geometry::new(heading.content_len, heading.groups, heading.parity_rows)?;
        let label = Label { geometry, identity: heading.identity };
        Some(TableSector { offset: offset as u64, label, number: heading.number as usize })
    }

    /// The offsets at which it belongs, one for each copy of the table.
    pub fn places(&self) -> [u64; TABLE_COPIES] {
        self.label.geometry.places_in_tables(self.number).map(|place| (place * SECTOR) as u64)
    }

    /// The one of those that is nearest to where it was found.
    pub fn nearest_place(&self) -> u64 {
        self.places().into_iter().min_by_key(|place| place.abs_diff(self.offset)).unwrap_or(self.offset)
    }
}

/// The label of the sector at `place`, if it is a sound sector of a table, and belongs there.
fn label_of(sector: &[u8], place: usize) -> Option<Label> {
    let sector = TableSector::read(sector, place * SECTOR)?;
    // An index may hold another as a document, whose table is then out of place.
    (sector.nearest_place() == sector.offset).then_some(sector.label)
}

/// The label of the last sound sector of a table, in a file of `len` bytes.
pub(crate) fn find_label(disk: &dyn Disk, len: u64) -> Option<Label> {
    let mut sector = [0; SECTOR];
    (0..(len as usize).div_ceil(SECTOR)).rev().find_map(|place| {
        read_sectors(disk, place, &mut sector);
        label_of(&sector, place)
    })
}

/// The sound sectors of tables at any offset of `file`, in order.
pub fn find_table_sectors(file: &[u8]) -> Vec<TableSector> {
    memmem::find_iter(file, &MAGIC).filter_map(|offset| TableSector::read(&file[offset..], offset)).collect()
}

/// Whether the last sector of `file` is of its table, whatever became of its first. Fewer than
/// `added_len` bytes may have come in before it.
pub fn ends_in_table(file: &[u8], added_len: u64) -> bool {
    [file.len(), file.len() - file.len() % SECTOR].into_iter().any(|end| {
        let last = end.checked_sub(SECTOR).and_then(|offset| TableSector::read(&file[offset..], offset));
        last.is_some_and(|last| (end as u64) < last.label.geometry.file_len() + added_len)
    })
}

/// Whether a `sector` of the content of `file` has the checksum that some copy of the table gives it.
pub fn sector_is_intact(file: &[u8], geometry: &Geometry, sector: usize) -> bool {
    let (sectors, _) = file.as_chunks::<SECTOR>();
    let Some(found) = sectors.get(sector).map(|bytes| checksum(bytes).to_le_bytes()) else { return false };
    let offset = HEADING_LEN + sector % CHECKSUMS_PER_SECTOR * size_of::<u32>();
    let agrees = |place: usize| sectors.get(place).is_some_and(|table| table[offset..].starts_with(&found));
    geometry.places_in_tables(sector / CHECKSUMS_PER_SECTOR).into_iter().any(agrees)
}

/// A table, put together from what is left of its copies.
pub struct Table {
    geometry: Geometry,
    /// By sector of the table, unless that is damaged in every copy.
    checksums: Vec<Option<Vec<u32>>>,
    /// The sectors of the file at which a copy is damaged, with how they could be read.
    pub(crate) damaged: Vec<(usize, Reading)>,
}

impl Table {
    /// Reads the table of the file with this `label`.
    pub fn read(disk: &dyn Disk, label: Label) -> Self {
        let geometry = label.geometry;
        let mut checksums = vec![None; geometry.table_sectors()];
        let mut damaged = Vec::new();
        let mut sector = [0; SECTOR];
        for (number, known) in checksums.iter_mut().enumerate() {
            for place in geometry.places_in_tables(number) {
                let reading = read_sectors(disk, place, &mut sector);
                // A sector that is cut short may have lost only zeros.
                let is_usable = reading != Reading::Refused && label_of(&sector, place) == Some(label);
                if is_usable {
                    let (listed, _) = sector[HEADING_LEN..].as_chunks();
                    known.get_or_insert_with(|| listed.iter().copied().map(u32::from_le_bytes).collect());
                }
                if !is_usable || reading == Reading::Short {
                    damaged.push((place, reading));
                }
            }
        }
        Table { geometry, checksums, damaged }
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.checksums.iter().all(Option::is_some)
    }

    pub(crate) fn is_lost(&self) -> bool {
        self.checksums.iter().all(Option::is_none)
    }

    /// The sectors of content and of parity whose checksums are known.
    pub fn listed_sectors(&self) -> impl Iterator<Item = usize> {
        let sectors = (0..self.geometry.content_sectors()).chain(self.geometry.parity());
        sectors.filter(|&sector| self.checksum_of(sector).is_some())
    }

    /// Whether `bytes` have the checksum of the `sector` of content or parity.
    pub fn confirms(&self, sector: usize, bytes: &[u8]) -> bool {
        self.checksum_of(sector).is_some_and(|known| known == checksum(bytes))
    }

    /// Whether `bytes` may be that `sector`. They may if its checksum is lost.
    pub(crate) fn allows(&self, sector: usize, bytes: &[u8]) -> bool {
        self.checksum_of(sector).is_none_or(|known| known == checksum(bytes))
    }

    fn checksum_of(&self, sector: usize) -> Option<u32> {
        let is_content = sector < self.geometry.content_sectors();
        let entry = if is_content { sector } else { sector - self.geometry.table_sectors() };
        Some(self.checksums[entry / CHECKSUMS_PER_SECTOR].as_ref()?[entry % CHECKSUMS_PER_SECTOR])
    }
}
