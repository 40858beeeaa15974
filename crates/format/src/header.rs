use std::ops::Range;

use lzindex_succinct::{Damaged, ensure};
use xxhash_rust::xxh3::xxh3_64;

use crate::FormatError;
use crate::geometry::Geometry;
use crate::sector_table::{Label, ends_in_table};
use crate::wire::Fields;

/// The first bytes of every index file.
pub const MAGIC: [u8; 8] = *b"\x89LZINDEX";
/// The format version that this release writes, and the newest that it reads.
pub const VERSION: u32 = 3;
/// The bytes before the first block.
pub const HEADER_LEN: usize = 64;
/// Every version of the format has the header's checksum here.
const CHECKSUM_AT: usize = HEADER_LEN - 8;

/// The start of a file, which says where the rest is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// The version of the format.
    pub version: u32,
    /// The length of the whole file.
    pub file_len: u64,
    /// Where the catalog's block starts.
    pub catalog_offset: u64,
    /// The checksum of the catalog's table.
    pub catalog_checksum: u64,
    /// Where the parity is, if there is any.
    pub geometry: Option<Geometry>,
}

impl Header {
    /// The bytes that hold the version.
    pub const VERSION_FIELD: Range<usize> = 8..12;

    /// The stored bytes.
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = [&MAGIC[..], &self.version.to_le_bytes(), &[0; 4]].concat();
        for field in [self.file_len, self.catalog_offset, self.catalog_checksum] {
            bytes.extend(field.to_le_bytes());
        }
        if let Some(geometry) = self.geometry {
            bytes.extend(geometry.content_len().to_le_bytes());
            bytes.extend((geometry.groups() as u32).to_le_bytes());
            bytes.extend((geometry.parity_rows() as u32).to_le_bytes());
        }
        bytes.resize(CHECKSUM_AT, 0);
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes
    }

    /// The bytes before the checksums of sectors and the parity.
    pub fn content_len(&self) -> u64 {
        self.geometry.map_or(self.file_len, |geometry| geometry.content_len())
    }

    /// What the table of the sectors' checksums says about this file, if it has one.
    pub fn label(&self) -> Option<Label> {
        self.geometry.map(|geometry| Label { geometry, identity: self.catalog_checksum })
    }

    /// Reads the header of `file`, and checks the file's length against it.
    pub fn decode(file: &[u8]) -> Result<Self, FormatError> {
        let header = match Self::read(file) {
            Err(FormatError::NotAnIndex) if ends_in_table(file, HEADER_LEN as u64) => {
                return Err(
                    Damaged("by its first bytes it is not an lzindex file, but it ends as one").into()
                );
            }
            outcome => outcome?,
        };
        let found = file.len() as u64;
        if found < header.file_len {
            return Err(FormatError::Truncated { expected: header.file_len, found });
        }
        ensure(found == header.file_len, "the file is longer than its header says")?;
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

    /// Reads the header from the start of a `file`.
    fn read(file: &[u8]) -> Result<Self, FormatError> {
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
        };
        let content_len = fields.u64()?;
        let groups = fields.u32()?;
        let parity_rows = fields.u32()?;
        ensure(version > 0, "the header has no version")?;
        // In version 1 these fields are reserved.
        if version > 1 && content_len > 0 {
            header.geometry = Geometry::new(content_len, groups, parity_rows);
            let fits = header.geometry.is_some_and(|geometry| geometry.file_len() == header.file_len);
            ensure(fits, "the parity has an impossible shape")?;
        }
        Ok(header)
    }
}

fn holds_checksum(header: &[u8]) -> bool {
    header[CHECKSUM_AT..HEADER_LEN] == xxh3_64(&header[..CHECKSUM_AT]).to_le_bytes()
}
