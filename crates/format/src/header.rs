use lzindex_succinct::ensure;
use xxhash_rust::xxh3::xxh3_64;

use crate::FormatError;
use crate::wire::Fields;

/// The first bytes of every index file.
pub const MAGIC: [u8; 8] = *b"\x89LZINDEX";
/// The format version that this release writes, and the newest that it reads.
pub const VERSION: u32 = 2;
/// The bytes before the first block.
pub const HEADER_LEN: usize = 64;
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
}

impl Header {
    /// The stored bytes.
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = [&MAGIC[..], &self.version.to_le_bytes(), &[0; 4]].concat();
        for field in [self.file_len, self.catalog_offset, self.catalog_checksum, 0, 0] {
            bytes.extend(field.to_le_bytes());
        }
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes
    }

    /// Reads the header of `file`, and checks the file's length against it.
    pub fn decode(file: &[u8]) -> Result<Self, FormatError> {
        let found = file.len() as u64;
        if file.is_empty() || !MAGIC.starts_with(&file[..file.len().min(MAGIC.len())]) {
            return Err(FormatError::NotAnIndex);
        }
        if file.len() < HEADER_LEN {
            return Err(FormatError::Truncated { expected: HEADER_LEN as u64, found });
        }
        let mut fields = Fields::new(&file[MAGIC.len()..], "the header is too short");
        let version = fields.u32()?;
        if version > VERSION {
            return Err(FormatError::NewerVersion { found: version, supported: VERSION });
        }
        let _reserved = fields.bytes(4)?;
        let header = Header {
            version,
            file_len: fields.u64()?,
            catalog_offset: fields.u64()?,
            catalog_checksum: fields.u64()?,
        };
        let _reserved = fields.bytes(16)?;
        ensure(fields.u64()? == xxh3_64(&file[..CHECKSUM_AT]), "the header fails its checksum")?;
        ensure(version > 0, "the header has no version")?;
        if found < header.file_len {
            return Err(FormatError::Truncated { expected: header.file_len, found });
        }
        ensure(found == header.file_len, "the file is longer than its header says")?;
        Ok(header)
    }
}
