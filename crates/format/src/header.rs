use std::ops::Range;

use lzindex_succinct::{Damaged, ensure};
use xxhash_rust::xxh3::xxh3_64;

use crate::geometry::{COMMIT_SECTORS, Geometry, SECTOR, Share};
use crate::sector_table::{Label, ends_in_table};
use crate::wire::Fields;
use crate::{BlockWriter, FormatError};

/// The first bytes of every index file.
pub const MAGIC: [u8; 8] = *b"\x89LZINDEX";
/// The format version that this release writes, and the newest that it reads.
pub const VERSION: u32 = 3;
/// The bytes before the first block.
pub const HEADER_LEN: usize = 64;
/// Every version of the format has the header's checksum here.
const CHECKSUM_AT: usize = HEADER_LEN - 8;
/// No system has longer files, and so no offset overflows.
const MAX_FILE_LEN: u64 = i64::MAX as u64;
const SHAPE: &str = "the parity has an impossible shape";

/// The start of a file, or of an *extent* that was appended to it. It says where the rest of that is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// The version of the format.
    pub version: u32,
    /// The length of the file up to the end of this extent.
    pub file_len: u64,
    /// Where the catalog's block starts in the file.
    pub catalog_offset: u64,
    /// The checksum of the catalog's table.
    pub catalog_checksum: u64,
    /// Where the parity is within the extent, if there is any.
    pub geometry: Option<Geometry>,
    /// Unless the file is of this extent alone and cannot get another.
    content_len: Option<u64>,
    has_commits: bool,
}

/// What an extent is to its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// All of it, for good.
    Whole,
    /// Its start, with commit sectors.
    Base,
    /// What was appended at this offset.
    Appended(u64),
}

impl Header {
    /// The bytes that hold the version.
    pub const VERSION_FIELD: Range<usize> = 8..12;

    /// The header of an extent that ends in `catalog`, which starts so far into it.
    pub fn plan(role: Role, catalog_start: u64, catalog: &BlockWriter, parity: Share) -> Self {
        let start = if let Role::Appended(start) = role { start } else { 0 };
        let content_len = catalog_start + catalog.stored_len();
        let has_commits = role == Role::Base;
        let geometry = Geometry::plan(content_len, parity).map(|geometry| geometry.with_commits(has_commits));
        let mut header = Header {
            version: VERSION,
            file_len: content_len,
            catalog_offset: start + catalog_start,
            catalog_checksum: catalog.checksum(),
            geometry,
            content_len: (geometry.is_some() || role != Role::Whole).then_some(content_len),
            has_commits,
        };
        header.file_len = start + header.extent_len();
        header
    }

    /// The stored bytes.
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = [&MAGIC[..], &self.version.to_le_bytes(), &[0; 4]].concat();
        for field in
            [self.file_len, self.catalog_offset, self.catalog_checksum, self.content_len.unwrap_or(0)]
        {
            bytes.extend(field.to_le_bytes());
        }
        bytes.extend(self.geometry.map_or(0, |geometry| geometry.groups() as u32).to_le_bytes());
        bytes.extend(self.geometry.map_or(0, |geometry| geometry.parity_rows() as u16).to_le_bytes());
        bytes.extend((self.commit_offsets().len() as u16).to_le_bytes());
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes
    }

    /// The length of the extent's header and blocks.
    pub fn content_len(&self) -> u64 {
        self.content_len.unwrap_or(self.file_len)
    }

    /// The length of the whole extent.
    pub fn extent_len(&self) -> u64 {
        match (self.geometry, self.content_len) {
            (Some(geometry), _) => geometry.file_len(),
            (None, Some(len)) => {
                len.next_multiple_of(SECTOR as u64) + (self.commit_offsets().len() * SECTOR) as u64
            }
            (None, None) => self.file_len,
        }
    }

    /// Where the extent starts in the file.
    pub fn start(&self) -> u64 {
        self.file_len - self.extent_len()
    }

    /// Whether it is the base of a file that can be appended to.
    pub fn has_commits(&self) -> bool {
        self.has_commits
    }

    /// Where each of its commit sectors starts. Only the base of a file that can be appended to has any.
    pub fn commit_offsets(&self) -> impl ExactSizeIterator<Item = u64> + use<> {
        let first = self.content_len().next_multiple_of(SECTOR as u64);
        (0..usize::from(self.has_commits) * COMMIT_SECTORS)
            .map(move |number| first + (number * SECTOR) as u64)
    }

    /// What the table of the sectors' checksums says about this extent, if it has one.
    pub fn label(&self) -> Option<Label> {
        self.geometry.map(|geometry| Label { geometry, identity: self.catalog_checksum })
    }

    /// Reads the first header of `file`.
    pub fn of_base(file: &[u8]) -> Result<Self, FormatError> {
        let header = match Self::read(file) {
            Err(FormatError::NotAnIndex) if ends_in_table(file, HEADER_LEN as u64) => {
                return Err(
                    Damaged("by its first bytes it is not an lzindex file, but it ends as one").into()
                );
            }
            outcome => outcome?,
        };
        ensure(header.start() == 0, "the start of the file is missing")?;
        Ok(header)
    }

    /// The header of `file` as it was written, if its version is damaged and nothing else.
    pub fn restore_version(file: &[u8]) -> Option<[u8; HEADER_LEN]> {
        let mut header: [u8; HEADER_LEN] = *file.first_chunk()?;
        if holds_checksum(&header) {
            return None;
        }
        (1..=VERSION).find_map(|version| {
            header[Self::VERSION_FIELD].copy_from_slice(&version.to_le_bytes());
            holds_checksum(&header).then_some(header)
        })
    }

    /// Reads the header from the start of a `file`, even if its version is damaged.
    pub fn read_despite_version(file: &[u8]) -> Result<Self, FormatError> {
        match Self::restore_version(file) {
            Some(header) => Self::read(&header),
            None => Self::read(file),
        }
    }

    /// Reads the header from the start of a `file`, or of an extent.
    pub fn read(file: &[u8]) -> Result<Self, FormatError> {
        let found = file.len() as u64;
        if file.is_empty() || !MAGIC.starts_with(&file[..file.len().min(MAGIC.len())]) {
            return Err(FormatError::NotAnIndex);
        }
        if file.len() < HEADER_LEN {
            return Err(FormatError::Truncated { expected: HEADER_LEN as u64, found });
        }
        // This comes first, since damage to the version would look like a newer format.
        ensure(holds_checksum(file), "the header fails its checksum")?;
        let mut fields = Fields::new(&file[MAGIC.len()..], "the header is too short");
        let version = fields.u32()?;
        if version > VERSION {
            return Err(FormatError::NewerVersion { found: version, supported: VERSION });
        }
        let _reserved = fields.bytes(4)?;
        let mut header = Header {
            version,
            file_len: fields.u64()?,
            catalog_offset: fields.u64()?,
            catalog_checksum: fields.u64()?,
            geometry: None,
            content_len: None,
            has_commits: false,
        };
        let content_len = fields.u64()?;
        let groups = fields.u32()?;
        let parity_rows = fields.u16()?;
        let commit_sectors = usize::from(fields.u16()?);
        ensure(version > 0, "the header has no version")?;
        ensure(header.file_len <= MAX_FILE_LEN, "the header gives an impossible length")?;
        // In version 1 these fields are reserved.
        if version == 1 || content_len == 0 {
            return Ok(header);
        }
        ensure(content_len <= header.file_len && [0, COMMIT_SECTORS].contains(&commit_sectors), SHAPE)?;
        header.content_len = Some(content_len);
        header.has_commits = commit_sectors > 0;
        if groups > 0 || parity_rows > 0 {
            let geometry = Geometry::new(content_len, groups, parity_rows).ok_or(Damaged(SHAPE))?;
            header.geometry = Some(geometry.with_commits(header.has_commits));
        }
        let start = header.file_len.checked_sub(header.extent_len()).ok_or(Damaged(SHAPE))?;
        ensure(start.is_multiple_of(SECTOR as u64) && (start == 0 || !header.has_commits), SHAPE)?;
        Ok(header)
    }
}

fn holds_checksum(header: &[u8]) -> bool {
    header[CHECKSUM_AT..HEADER_LEN] == xxh3_64(&header[..CHECKSUM_AT]).to_le_bytes()
}
