//! Which sectors of a file are damaged, and what they held.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;
use std::io::{self, Write};
use std::ops::Range;

use lzindex_common::map_parts;
use lzindex_format::{Geometry, Label, SECTOR};

use crate::code;
use crate::disk::{Disk, Reading, for_each_sector, read_sectors, stretches_of};
use crate::encoder::Encoder;
use crate::table::{Table, find_label};

/// Fewer sectors than this are not worth a thread.
const MIN_SECTORS_PER_THREAD: usize = 1024;

/// The state of a file, or of one extent, with redundancy. It holds the mended sectors, so at most as much as the parity.
pub struct Diagnosis {
    label: Label,
    threads: usize,
    table: Table,
    damaged: BTreeMap<usize, Reading>,
    /// What the damaged sectors of content held, as far as the parity tells.
    mended: BTreeMap<usize, Vec<u8>>,
}

impl Diagnosis {
    /// Reads all of a file of `len` bytes, whose header `claims` this label if it is sound. `None` if no
    /// redundancy is found.
    pub fn of(disk: &dyn Disk, len: u64, claims: Option<Label>, threads: usize) -> Option<Self> {
        // Without all its content a file has no redundancy, and nothing bounds what the header claims.
        let claims = claims.filter(|label| label.geometry.content_len() <= len);
        let mut known = claims.map(|label| (label, Table::read(disk, label)));
        if known.as_ref().is_none_or(|(_, table)| table.is_lost())
            && let Some(label) = find_label(disk, len)
        {
            known = Some((label, Table::read(disk, label)));
        }
        let (label, table) = known?;
        let damaged = table.damaged.iter().copied().collect();
        let mut diagnosis = Diagnosis { label, threads, table, damaged, mended: BTreeMap::new() };
        diagnosis.find_damage(disk, 0..label.geometry.content_sectors());
        diagnosis.find_damage(disk, label.geometry.parity());
        diagnosis.mend(disk);
        Some(diagnosis)
    }

    pub(crate) fn geometry(&self) -> Geometry {
        self.label.geometry
    }

    /// What the parity tells that a damaged `sector` held.
    pub(crate) fn mended(&self, sector: usize) -> Option<&[u8]> {
        self.mended.get(&sector).map(Vec::as_slice)
    }

    /// The bytes that are wrong, unreadable or missing, in order.
    pub fn damaged(&self) -> Vec<Range<u64>> {
        stretches_of(self.damaged.keys().copied())
    }

    /// Those of the content that cannot be mended.
    pub fn lost(&self) -> Vec<Range<u64>> {
        stretches_of(self.damaged_content().filter(|sector| !self.mended.contains_key(sector)))
    }

    /// Whether the parity has told what some sector held.
    pub fn has_mended(&self) -> bool {
        !self.mended.is_empty()
    }

    /// Whether some sector could not be read at all.
    pub fn has_refused_sector(&self) -> bool {
        self.damaged.values().any(|&reading| reading == Reading::Refused)
    }

    /// False if some checksums are lost. Their sectors were then taken to be sound.
    pub fn is_certain(&self) -> bool {
        self.table.is_whole()
    }

    /// Writes the original file. If some content is lost or in doubt, see [`Diagnosis::write_remains`].
    pub fn write_original(&self, disk: &dyn Disk, out: &mut dyn Write) -> io::Result<()> {
        let geometry = self.label.geometry;
        let mut commits = vec![0; geometry.commit_sectors().len() * SECTOR];
        read_sectors(disk, geometry.commit_sectors().start, &mut commits);
        let mut encoder = Encoder::new(self.label, self.threads).with_commits(commits);
        for_each_sector(disk, 0..geometry.content_sectors(), |sector, bytes, reading| {
            let bytes = match self.mended.get(&sector) {
                Some(mended) => mended,
                None if self.is_sound(sector, bytes, reading) => bytes,
                // New parity must never vouch for wrong content.
                None => return Err(io::Error::other("a sector went bad while the file was read: try again")),
            };
            let content = &bytes[..SECTOR.min(geometry.content_len() as usize - sector * SECTOR)];
            encoder.write_all(content)?;
            out.write_all(content)
        })?;
        encoder.finish(out)
    }

    /// Writes the file with the sectors that were mended, and zeros for what cannot be read. It keeps the
    /// old redundancy, by which the remaining damage can still be found.
    pub fn write_remains(&self, disk: &dyn Disk, out: &mut dyn Write) -> io::Result<()> {
        for_each_sector(disk, 0..self.label.geometry.sectors(), |sector, bytes, _| {
            out.write_all(self.mended(sector).unwrap_or(bytes))
        })
    }

    fn is_sound(&self, sector: usize, bytes: &[u8], reading: Reading) -> bool {
        let is_content = sector < self.label.geometry.content_sectors();
        match reading {
            Reading::Refused => false,
            // A sector that is cut short may have lost only zeros.
            Reading::Short if !is_content => self.table.confirms(sector, bytes),
            Reading::Short | Reading::Whole => self.table.allows(sector, bytes),
        }
    }

    fn damaged_content(&self) -> impl Iterator<Item = usize> {
        self.damaged.range(..self.label.geometry.content_sectors()).map(|(&sector, _)| sector)
    }

    fn find_damage(&mut self, disk: &dyn Disk, sectors: Range<usize>) {
        let share = sectors.len().div_ceil(self.threads).max(MIN_SECTORS_PER_THREAD);
        let by_thread = map_parts(self.threads, sectors.clone().step_by(share), |first| {
            let mut damaged = Vec::new();
            let Ok(()) =
                for_each_sector(disk, first..sectors.end.min(first + share), |sector, bytes, reading| {
                    if !self.is_sound(sector, bytes, reading) {
                        damaged.push((sector, reading));
                    }
                    Ok::<_, Infallible>(())
                });
            damaged
        });
        self.damaged.extend(by_thread.into_iter().flatten());
    }

    fn mend(&mut self, disk: &dyn Disk) {
        let groups: BTreeSet<_> =
            self.damaged_content().map(|sector| sector % self.label.geometry.groups()).collect();
        let by_group = map_parts(self.threads, groups, |group| self.mend_group(disk, group));
        self.mended.extend(by_group.into_iter().flatten());
    }

    fn mend_group(&self, disk: &dyn Disk, group: usize) -> Vec<(usize, Vec<u8>)> {
        let geometry = self.label.geometry;
        let content_rows = geometry.content_rows();
        let sector_in = |row: usize| match row.checked_sub(content_rows) {
            None => {
                Some(row * geometry.groups() + group).filter(|&sector| sector < geometry.content_sectors())
            }
            Some(parity_row) => Some(geometry.parity().start + parity_row * geometry.groups() + group),
        };
        let sectors = (0..content_rows + geometry.parity_rows()).filter_map(sector_in);
        if sectors.filter(|sector| self.damaged.contains_key(sector)).count() > geometry.parity_rows() {
            return Vec::new();
        }
        let decoded = code::decode(&geometry, |row, bytes| {
            let Some(sector) = sector_in(row) else {
                bytes.fill(0);
                return true;
            };
            // A failing disk may take seconds to refuse a sector again.
            if self.damaged.contains_key(&sector) {
                return false;
            }
            let reading = read_sectors(disk, sector, bytes);
            self.is_sound(sector, bytes, reading)
        });
        let mut mended = Vec::new();
        for (row, bytes) in decoded.unwrap_or_default() {
            if let Some(sector) = sector_in(row)
                && self.table.allows(sector, &bytes)
            {
                mended.push((sector, bytes));
            }
        }
        mended
    }
}
