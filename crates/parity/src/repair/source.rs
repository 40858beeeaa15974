//! The bytes of a damaged file, with all that can be put right without its parity.

use std::fs::File;
use std::io::{self, Read};

use lzindex_format::{FormatError, HEADER_LEN, Header};

use super::blocks::MAX_GROWTH;
use super::shifts::{Shifts, Unshifted};
use crate::disk::Disk;

/// Reads as the file does, but bytes that have moved are back in their places, a catalog that is cut
/// short goes on in zeros, and a damaged version is the one that the header's checksum vouches for.
pub(super) struct Source {
    pub(super) file: File,
    pub(super) shifts: Shifts,
    pub(super) len: u64,
    pub(super) header: Result<Header, FormatError>,
    /// The header's bytes, if its version was damaged.
    pub(super) restored_header: Option<[u8; HEADER_LEN]>,
}

impl Source {
    /// `file`, which has `len` bytes once its `shifts` are undone.
    pub(super) fn new(file: File, shifts: Shifts, len: u64) -> Self {
        let header = Err(FormatError::Damaged("the header cannot be read"));
        let mut source = Source { file, shifts, len, header, restored_header: None };
        let mut start = vec![0; HEADER_LEN.min(len as usize)];
        if source.reader().read_exact(&mut start).is_ok() {
            source.restored_header = Header::restore_version(&start);
            source.header = Header::read_despite_version(&start);
        }
        if let Ok(header) = &source.header
            && header.catalog_offset < len
            && header.content_len() <= MAX_GROWTH * len
        {
            source.len = len.max(header.content_len());
        }
        source
    }

    /// Reads from the start.
    pub(super) fn reader(&self) -> impl Read {
        Reader { source: self, offset: 0 }
    }
}

impl Disk for Source {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let len =
            Unshifted { file: &self.file, shifts: &self.shifts, len: self.len }.read_at(buffer, offset)?;
        if let Some(header) = &self.restored_header {
            header.as_slice().read_at(&mut buffer[..len], offset)?;
        }
        Ok(len)
    }
}

struct Reader<'a> {
    source: &'a Source,
    offset: u64,
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read_at(buffer, self.offset)?;
        self.offset += len as u64;
        Ok(len)
    }
}
