//! The table of checksums. Each of its sectors can be found, and checked, by itself.

use bytemuck::{Pod, Zeroable};

use crate::disk::{Disk, Reading, read_sectors};
use crate::geometry::{CHECKSUMS_PER_SECTOR, Geometry, HEADING_LEN, SECTOR};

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

/// The label of the sector at `place`, if it is a sound sector of a table, and belongs there.
fn label_of(sector: &[u8], place: usize) -> Option<Label> {
    let heading: Heading = bytemuck::pod_read_unaligned(&sector[..HEADING_LEN]);
    if heading.magic != MAGIC || heading.checksum != own_checksum(sector) {
        return None;
    }
    let geometry = Geometry::new(heading.content_len, heading.groups, heading.parity_rows)?;
    // An index may hold another as a document, whose table is then out of place.
    let belongs = geometry.places_in_tables(heading.number as usize).contains(&place);
    belongs.then_some(Label { geometry, identity: heading.identity })
}

/// The label of the last sound sector of a table, in a file of `len` bytes.
pub(crate) fn find_label(disk: &dyn Disk, len: u64) -> Option<Label> {
    let mut sector = [0; SECTOR];
    (0..len as usize / SECTOR).rev().find_map(|place| {
        read_sectors(disk, place, &mut sector);
        label_of(&sector, place)
    })
}

/// Whether the last sector of `file` is of its table, whatever became of its first.
pub fn ends_in_table(file: &[u8]) -> bool {
    let (sectors, _) = file.as_chunks::<SECTOR>();
    sectors.last().is_some_and(|last| label_of(last, sectors.len() - 1).is_some())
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
pub(crate) struct Table {
    geometry: Geometry,
    /// By sector of the table, unless that is damaged in every copy.
    checksums: Vec<Option<Vec<u32>>>,
    /// The sectors of the file at which a copy is damaged, with how they could be read.
    pub(crate) damaged: Vec<(usize, Reading)>,
}

impl Table {
    pub(crate) fn read(disk: &dyn Disk, label: Label) -> Self {
        let geometry = label.geometry;
        let mut checksums = vec![None; geometry.table_sectors()];
        let mut damaged = Vec::new();
        let mut sector = [0; SECTOR];
        for (number, known) in checksums.iter_mut().enumerate() {
            for place in geometry.places_in_tables(number) {
                let reading = read_sectors(disk, place, &mut sector);
                if reading == Reading::Whole && label_of(&sector, place) == Some(label) {
                    let (listed, _) = sector[HEADING_LEN..].as_chunks();
                    known.get_or_insert_with(|| listed.iter().copied().map(u32::from_le_bytes).collect());
                } else {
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

    /// Whether `bytes` may be the `sector` of content or parity. They may if its checksum is lost.
    pub(crate) fn allows(&self, sector: usize, bytes: &[u8]) -> bool {
        let is_content = sector < self.geometry.content_sectors();
        let entry = if is_content { sector } else { sector - self.geometry.table_sectors() };
        let known = self.checksums[entry / CHECKSUMS_PER_SECTOR].as_ref();
        known.is_none_or(|known| known[entry % CHECKSUMS_PER_SECTOR] == checksum(bytes))
    }
}
