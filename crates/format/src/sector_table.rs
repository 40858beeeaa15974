//! The table of the checksums of sectors. Each of its sectors can be found, and checked, by itself.

use bytemuck::{Pod, Zeroable};
use memchr::memmem;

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
    parity_rows: u16,
    commit_sectors: u16,
    identity: u64,
    /// Of the sector, within its copy of the table.
    number: u32,
    /// Of the sector, with this field zero.
    checksum: u32,
}

const OWN_CHECKSUM_AT: usize = std::mem::offset_of!(Heading, checksum);

/// The checksum that a table lists for a `sector`.
pub fn sector_checksum(sector: &[u8]) -> u32 {
    crc32fast::hash(sector)
}

fn own_checksum(sector: &[u8]) -> u32 {
    sector_checksum(&[&sector[..OWN_CHECKSUM_AT], &[0; size_of::<u32>()], &sector[HEADING_LEN..]].concat())
}

/// One copy of the table of these `checksums`.
pub fn encode_table(Label { geometry, identity }: Label, checksums: &[u32]) -> Vec<u8> {
    let mut table = Vec::with_capacity(geometry.table_sectors() * SECTOR);
    for (checksums, number) in checksums.chunks(CHECKSUMS_PER_SECTOR).zip(0..) {
        let heading = Heading {
            magic: MAGIC,
            content_len: geometry.content_len(),
            groups: geometry.groups() as u32,
            parity_rows: geometry.parity_rows() as u16,
            commit_sectors: geometry.commit_sectors().len() as u16,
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
    pub fn read(bytes: &[u8], offset: usize) -> Option<Self> {
        let sector = bytes.get(..SECTOR)?;
        let heading: Heading = bytemuck::pod_read_unaligned(&sector[..HEADING_LEN]);
        if heading.magic != MAGIC || heading.checksum != own_checksum(sector) {
            return None;
        }
        let geometry = Geometry::new(heading.content_len, heading.groups, heading.parity_rows)?;
        let label =
            Label { geometry: geometry.with_commits(heading.commit_sectors > 0), identity: heading.identity };
        Some(TableSector { offset: offset as u64, label, number: heading.number as usize })
    }

    /// The checksums that the bytes of such a `sector` list.
    pub fn checksums(sector: &[u8; SECTOR]) -> Vec<u32> {
        let (listed, _) = sector[HEADING_LEN..].as_chunks();
        listed.iter().copied().map(u32::from_le_bytes).collect()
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

/// The sound sectors of tables at any offset of `file`, in order.
pub fn find_table_sectors(file: &[u8]) -> Vec<TableSector> {
    memmem::find_iter(file, &MAGIC).filter_map(|offset| TableSector::read(&file[offset..], offset)).collect()
}

/// Whether the last sector of `file` is of its table, whatever became of its first. Fewer than
/// `added_len` bytes may have come in before it.
pub(crate) fn ends_in_table(file: &[u8], added_len: u64) -> bool {
    [file.len(), file.len() - file.len() % SECTOR].into_iter().any(|end| {
        let last = end.checked_sub(SECTOR).and_then(|offset| TableSector::read(&file[offset..], offset));
        last.is_some_and(|last| (end as u64) < last.label.geometry.file_len() + added_len)
    })
}

/// Whether a `sector` of the content of `file` has the checksum that some copy of the table gives it.
pub fn sector_is_intact(file: &[u8], geometry: &Geometry, sector: usize) -> bool {
    let (sectors, _) = file.as_chunks::<SECTOR>();
    let Some(found) = sectors.get(sector).map(|bytes| sector_checksum(bytes).to_le_bytes()) else {
        return false;
    };
    let offset = HEADING_LEN + sector % CHECKSUMS_PER_SECTOR * size_of::<u32>();
    let agrees = |place: usize| sectors.get(place).is_some_and(|table| table[offset..].starts_with(&found));
    geometry.places_in_tables(sector / CHECKSUMS_PER_SECTOR).into_iter().any(agrees)
}
