//! Reading the table of checksums from a file that may be damaged.

use lzindex_format::{CHECKSUMS_PER_SECTOR, Geometry, Label, SECTOR, TableSector, sector_checksum};

use crate::disk::{Disk, Reading, read_sectors};

/// A table, put together from what is left of its copies.
pub(crate) struct Table {
    geometry: Geometry,
    /// By sector of the table, unless that is damaged in every copy.
    checksums: Vec<Option<Vec<u32>>>,
    /// The sectors of the file at which a copy is damaged, with how they could be read.
    pub(crate) damaged: Vec<(usize, Reading)>,
}

impl Table {
    /// Reads the table of the file with this `label`.
    pub(crate) fn read(disk: &dyn Disk, label: Label) -> Self {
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
                    known.get_or_insert_with(|| TableSector::checksums(&sector));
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
    pub(crate) fn listed_sectors(&self) -> impl Iterator<Item = usize> {
        let sectors = (0..self.geometry.content_sectors()).chain(self.geometry.parity());
        sectors.filter(|&sector| self.checksum_of(sector).is_some())
    }

    /// Whether `bytes` have the checksum of the `sector` of content or parity.
    pub(crate) fn confirms(&self, sector: usize, bytes: &[u8]) -> bool {
        self.checksum_of(sector).is_some_and(|known| known == sector_checksum(bytes))
    }

    /// Whether `bytes` may be that `sector`. They may if its checksum is lost.
    pub(crate) fn allows(&self, sector: usize, bytes: &[u8]) -> bool {
        self.checksum_of(sector).is_none_or(|known| known == sector_checksum(bytes))
    }

    fn checksum_of(&self, sector: usize) -> Option<u32> {
        let entry = match sector.checked_sub(self.geometry.parity().start) {
            Some(in_parity) => self.geometry.content_sectors() + in_parity,
            None => sector,
        };
        Some(self.checksums[entry / CHECKSUMS_PER_SECTOR].as_ref()?[entry % CHECKSUMS_PER_SECTOR])
    }
}

/// The label of the sector at `place`, if it is a sound sector of a table, and belongs there.
pub(crate) fn label_of(sector: &[u8], place: usize) -> Option<Label> {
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
