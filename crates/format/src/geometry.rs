//! Where the parts of a file with parity are.
//!
//! ```text
//! content | zeros up to a sector's end | commit sectors, if any | table | parity | table | table
//! ```
//!
//! Sectors are dealt to *groups* in turn, so a run of bad ones is shared evenly among them. A *row* has
//! one sector of each group, and a group can lose as many sectors as there are rows of parity.

use std::ops::Range;

/// The unit in which damage is found and mended.
pub const SECTOR: usize = 4096;
/// The bytes of a table's sector before its checksums.
pub(crate) const HEADING_LEN: usize = 40;
/// How many checksums each sector of a table lists.
pub const CHECKSUMS_PER_SECTOR: usize = (SECTOR - HEADING_LEN) / size_of::<u32>();
/// How many times a file has its table.
pub const TABLE_COPIES: usize = 3;
/// How many commit sectors a file has, if it can be appended to.
pub const COMMIT_SECTORS: usize = 2;

/// Encoding takes a pass over the content for each doubling of the rows of parity.
const MAX_ROWS: usize = 16;
/// The fewest that mend a run of 0.5% of any file that the default share gives no more.
const MIN_ROWS: usize = 5;
/// The code has 65,536 places for a group's sectors.
const MAX_CONTENT_ROWS: usize = 32_768;
/// So that no offset overflows.
const MAX_CONTENT_LEN: u64 = 1 << 56;

/// How large the redundancy may be, in hundredths of a percent of the content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share(pub u16);

impl Share {
    /// No redundancy at all.
    pub const NONE: Share = Share(0);
    /// That of a new index.
    pub const DEFAULT: Share = Share(150);
    /// As large as the content, which is the most.
    pub const WHOLE: Share = Share(10_000);

    /// `None` unless `percent` is from 0 to 100. Only 0 gives [`Share::NONE`].
    pub fn from_percent(percent: f64) -> Option<Self> {
        let least = u16::from(percent > 0.0);
        (0.0..=100.0).contains(&percent).then(|| Share(least.max((100.0 * percent).round() as u16)))
    }

    /// The reverse of [`Share::from_percent`].
    pub fn percent(self) -> f64 {
        f64::from(self.0) / 100.0
    }
}

/// The shape of a file with redundancy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Geometry {
    content_len: u64,
    groups: u32,
    parity_rows: u16,
    has_commits: bool,
}

impl Geometry {
    /// The most parity that keeps the redundancy within `share`, but never less than a few sectors.
    pub fn plan(content_len: u64, share: Share) -> Option<Self> {
        if share == Share::NONE {
            return None;
        }
        let content = (content_len as usize).div_ceil(SECTOR);
        let padding = content * SECTOR - content_len as usize;
        let allowed_len = u128::from(content_len) * u128::from(share.0) / u128::from(Share::WHOLE.0);
        let allowed = (allowed_len as usize).saturating_sub(padding) / SECTOR;
        let tables = TABLE_COPIES * (content + allowed).div_ceil(CHECKSUMS_PER_SECTOR);
        let parity = allowed.saturating_sub(tables);
        let groups = parity.div_ceil(MAX_ROWS).max(content.div_ceil(MAX_CONTENT_ROWS)).max(1);
        Self::new(content_len, groups.try_into().ok()?, (parity / groups).max(MIN_ROWS) as u16)
    }

    /// `None` if no file can have these numbers.
    pub fn new(content_len: u64, groups: u32, parity_rows: u16) -> Option<Self> {
        let geometry = Geometry { content_len, groups, parity_rows, has_commits: false };
        let is_possible = content_len <= MAX_CONTENT_LEN
            && (1..=geometry.content_sectors()).contains(&geometry.groups())
            && (1..=MAX_ROWS).contains(&geometry.parity_rows())
            && geometry.content_rows() <= MAX_CONTENT_ROWS;
        is_possible.then_some(geometry)
    }

    /// The same shape, with or without commit sectors.
    #[must_use]
    pub fn with_commits(self, has_commits: bool) -> Self {
        Geometry { has_commits, ..self }
    }

    /// The commit sectors, which no checksum or parity covers.
    pub fn commit_sectors(&self) -> Range<usize> {
        self.content_sectors()..self.content_sectors() + usize::from(self.has_commits) * COMMIT_SECTORS
    }

    /// The bytes before the redundancy.
    pub fn content_len(&self) -> u64 {
        self.content_len
    }

    /// The number of groups.
    pub fn groups(&self) -> usize {
        self.groups as usize
    }

    /// The sectors of parity in each group.
    pub fn parity_rows(&self) -> usize {
        self.parity_rows as usize
    }

    /// The length of the whole file.
    pub fn file_len(&self) -> u64 {
        (self.sectors() * SECTOR) as u64
    }

    /// The sectors of the whole file.
    pub fn sectors(&self) -> usize {
        self.parity().end + (TABLE_COPIES - 1) * self.table_sectors()
    }

    /// The sectors before the redundancy.
    pub fn content_sectors(&self) -> usize {
        (self.content_len as usize).div_ceil(SECTOR)
    }

    /// The rows of content. The last is filled up with sectors of zeros, which are not stored.
    pub fn content_rows(&self) -> usize {
        self.content_sectors().div_ceil(self.groups())
    }

    /// The sectors of one copy of the table.
    pub fn table_sectors(&self) -> usize {
        (self.content_sectors() + self.groups() * self.parity_rows()).div_ceil(CHECKSUMS_PER_SECTOR)
    }

    /// The sectors of parity, row by row.
    pub fn parity(&self) -> Range<usize> {
        let start = self.commit_sectors().end + self.table_sectors();
        start..start + self.groups() * self.parity_rows()
    }

    /// Where each copy of the table has its sector of this `number`.
    pub fn places_in_tables(&self, number: usize) -> [usize; TABLE_COPIES] {
        let second = self.parity().end;
        [self.commit_sectors().end, second, second + self.table_sectors()].map(|start| start + number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_stays_within_its_share_and_mends_half_a_percent() {
        let floor = (MIN_ROWS + TABLE_COPIES + 1) * SECTOR;
        let mut content_len = 64;
        while content_len < 1 << 44 {
            let geometry = Geometry::plan(content_len, Share::DEFAULT).unwrap();
            let redundancy = geometry.file_len() - content_len;
            assert!(redundancy <= (content_len * 15 / 1000).max(floor as u64), "{geometry:?}");
            let run = (geometry.file_len() as usize / 200).div_ceil(SECTOR) + 1;
            assert!(run.div_ceil(geometry.groups()) <= geometry.parity_rows(), "{geometry:?}");
            content_len += 1 + content_len / 300;
        }
    }

    #[test]
    fn only_zero_percent_means_none() {
        assert_eq!(Share::from_percent(0.0), Some(Share::NONE));
        assert_eq!(Share::from_percent(1e-9), Some(Share(1)));
        assert_eq!(Share::from_percent(1.5), Some(Share::DEFAULT));
        for percent in [-0.1, 100.1, f64::NAN] {
            assert_eq!(Share::from_percent(percent), None);
        }
    }
}
