//! What a document was read from, and how it was decoded.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use lzindex_succinct::{Damaged, Result, ensure};

use crate::wire::Fields;

/// The file behind a document: what is needed to restore it, and to tell when it has changed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// The file's modification time.
    pub modified: Option<SystemTime>,
    /// The file's Unix permission bits.
    pub mode: Option<u32>,
    /// How the file was compressed. The document is its decompressed content.
    pub compression: Option<Compression>,
    /// Whether that was gzip in the blocks of bgzip, which tools can seek in.
    pub is_bgzip: bool,
    /// Set if the document is the UTF-8 form of text in another encoding.
    pub transcoding: Option<Transcoding>,
    /// For one record of a file: the file's format and its path.
    pub record_of: Option<(RecordFormat, Vec<u8>)>,
    /// The names of the members of that file that hold the document, outermost first: nested tar or zip files,
    /// and a file of records.
    pub members: Vec<Vec<u8>>,
    /// Whether it is a member of an archive that came through a pipe. It then has a time, but no file.
    pub is_piped_member: bool,
    /// Whether it was read as a log. Updates then know it by its text, and it outlives its file.
    pub is_log: bool,
    /// Whether it is a log that has outlived its file. Its name then never changes.
    pub is_kept: bool,
}

/// A compression format that inputs are decoded from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compression {
    /// gzip
    Gzip = 1,
    /// Zstandard
    Zstd = 2,
    /// xz
    Xz = 3,
    /// bzip2
    Bzip2 = 4,
    /// LZ4
    Lz4 = 5,
    /// Brotli
    Brotli = 6,
    /// LZMA, the forerunner of xz
    Lzma = 7,
}

/// A file format that holds many documents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RecordFormat {
    /// A document for each sequence.
    Fasta = 1,
    /// A document for one field of each line.
    Jsonl = 2,
    /// A document for each read.
    Fastq = 3,
    /// A document for each member of a tar or zip file.
    Member = 4,
}

/// How to turn a document's UTF-8 text back into the bytes that it was read from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transcoding {
    /// The encoding's name in the WHATWG Encoding Standard, such as `UTF-16LE`. At most 255 bytes.
    pub encoding: String,
    /// Whether a byte-order mark came before the text.
    pub byte_order_mark: bool,
    /// The length of the original, with its mark.
    pub original_len: u64,
}

const NANOS_PER_SECOND: i128 = 1_000_000_000;

const HAS_MODE: u8 = 1;
const HAS_TIME: u8 = 2;
const TRANSCODED: u8 = 4;
const BYTE_ORDER_MARK: u8 = 8;
const PIPED_MEMBER: u8 = 16;
const HAS_MEMBERS: u8 = 32;
const LOG: u8 = 64;
const KEPT: u8 = 128;

/// In place of the number of gzip.
const BGZIP: u8 = 8;
const COMPRESSIONS: [Compression; 7] = {
    use Compression::*;
    [Gzip, Zstd, Xz, Bzip2, Lz4, Brotli, Lzma]
};
const RECORD_FORMATS: [RecordFormat; 4] =
    [RecordFormat::Fasta, RecordFormat::Jsonl, RecordFormat::Fastq, RecordFormat::Member];

impl Origin {
    /// The files that a record or a member came from, outermost first.
    pub fn files(&self) -> Vec<Vec<u8>> {
        self.record_of.iter().map(|(_, file)| file).chain(&self.members).cloned().collect()
    }

    /// Fields that neighbouring files tend to share come first, for the front coding.
    pub(crate) fn encode(&self) -> Vec<u8> {
        let flag = |set: bool, bit: u8| u8::from(set) * bit;
        let flags = flag(self.mode.is_some(), HAS_MODE)
            | flag(self.modified.is_some(), HAS_TIME)
            | flag(self.is_piped_member, PIPED_MEMBER)
            | flag(self.is_log, LOG)
            | flag(self.is_kept, KEPT)
            | flag(!self.members.is_empty(), HAS_MEMBERS)
            | flag(self.transcoding.is_some(), TRANSCODED)
            | flag(self.transcoding.as_ref().is_some_and(|t| t.byte_order_mark), BYTE_ORDER_MARK);
        let record_format = self.record_of.as_ref().map_or(0, |(format, _)| *format as u8);
        let compression =
            if self.is_bgzip { BGZIP } else { self.compression.map_or(0, |format| format as u8) };
        let mut bytes = vec![flags, compression, record_format];
        if let Some(mode) = self.mode {
            bytes.extend(mode.to_le_bytes());
        }
        if let Some(modified) = self.modified {
            let nanos = match modified.duration_since(UNIX_EPOCH) {
                Ok(after) => after.as_nanos() as i128,
                Err(before) => -(before.duration().as_nanos() as i128),
            };
            bytes.extend((nanos.div_euclid(NANOS_PER_SECOND) as i64).to_le_bytes());
            bytes.extend((nanos.rem_euclid(NANOS_PER_SECOND) as u32).to_le_bytes());
        }
        if let Some(Transcoding { encoding, original_len, .. }) = &self.transcoding {
            bytes.push(encoding.len() as u8);
            bytes.extend(encoding.as_bytes());
            bytes.extend(original_len.to_le_bytes());
        }
        if let Some((_, path)) = &self.record_of {
            bytes.extend((path.len() as u16).to_le_bytes());
            bytes.extend(path);
        }
        // Last, since a release that does not know them reads no further.
        if !self.members.is_empty() {
            bytes.push(self.members.len() as u8);
        }
        for member in &self.members {
            bytes.extend((member.len() as u16).to_le_bytes());
            bytes.extend(member);
        }
        bytes
    }

    /// Whether these `bytes` would decode to the origin of a record.
    pub(crate) fn is_of_record(bytes: &[u8]) -> bool {
        matches!(bytes, [_flags, _compression, record_format, ..] if *record_format != 0)
    }

    pub(crate) fn decode(bytes: &[u8]) -> Result<Self> {
        const UNREADABLE: &str = "a document's origin is unreadable";
        let mut fields = Fields::new(bytes, UNREADABLE);
        let flags = fields.u8()?;
        let compression = fields.u8()?;
        let record_format = fields.u8()?;
        let is_bgzip = compression == BGZIP;
        let compression = if is_bgzip { Compression::Gzip as u8 } else { compression };
        let mut origin = Origin {
            is_bgzip,
            compression: COMPRESSIONS.into_iter().find(|&c| c as u8 == compression),
            is_piped_member: flags & PIPED_MEMBER != 0,
            is_log: flags & LOG != 0,
            is_kept: flags & KEPT != 0,
            ..Origin::default()
        };
        if flags & HAS_MODE != 0 {
            origin.mode = Some(fields.u32()?);
        }
        if flags & HAS_TIME != 0 {
            let seconds = fields.u64()? as i64;
            let nanos = fields.u32()?;
            ensure(i128::from(nanos) < NANOS_PER_SECOND, UNREADABLE)?;
            let whole = Duration::from_secs(seconds.unsigned_abs());
            let second =
                if seconds < 0 { UNIX_EPOCH.checked_sub(whole) } else { UNIX_EPOCH.checked_add(whole) };
            origin.modified =
                second.and_then(|second| second.checked_add(Duration::from_nanos(nanos.into())));
        }
        if flags & TRANSCODED != 0 {
            let len = fields.u8()?;
            let encoding =
                str::from_utf8(fields.bytes(len.into())?).map_err(|_| Damaged(UNREADABLE))?.to_owned();
            let byte_order_mark = flags & BYTE_ORDER_MARK != 0;
            origin.transcoding = Some(Transcoding { encoding, byte_order_mark, original_len: fields.u64()? });
        }
        if let Some(format) = RECORD_FORMATS.into_iter().find(|&f| f as u8 == record_format) {
            let len = fields.u16()?;
            origin.record_of = Some((format, fields.bytes(len.into())?.to_vec()));
        }
        if flags & HAS_MEMBERS != 0 {
            for _ in 0..fields.u8()? {
                let len = fields.u16()?;
                origin.members.push(fields.bytes(len.into())?.to_vec());
            }
        }
        Ok(origin)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn origins_round_trip_and_cut_ones_are_refused() {
        let full = Origin {
            modified: Some(UNIX_EPOCH - Duration::new(86_400, 250)),
            mode: Some(0o640),
            compression: Some(Compression::Gzip),
            is_bgzip: true,
            transcoding: Some(Transcoding {
                encoding: "UTF-16LE".into(),
                byte_order_mark: true,
                original_len: 12,
            }),
            record_of: Some((RecordFormat::Jsonl, b"a/b.jsonl".to_vec())),
            members: vec![b"a/b.jsonl/c".to_vec(), b"a/b.jsonl/c/d".to_vec()],
            is_piped_member: true,
            is_log: true,
            is_kept: true,
        };
        for origin in [Origin::default(), full] {
            let bytes = origin.encode();
            assert_eq!(Origin::decode(&bytes), Ok(origin));
            assert!((0..bytes.len()).all(|len| Origin::decode(&bytes[..len]).is_err()));
        }
    }
}
