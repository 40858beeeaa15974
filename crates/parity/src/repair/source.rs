//! The bytes of a damaged file, with all that can be put right without its parity.

use std::fs::File;
use std::io::{self, Read};

use lzindex_format::{FormatError, HEADER_LEN, Header, regular_len};

use super::blocks::MAX_GROWTH;
use super::shifts::{Shifts, Unshifted};
use crate::disk::{Disk, Window};

/// Reads as the file does, but bytes that have moved are back in their places, a catalog that is cut
/// short goes on in zeros, and a damaged version is the one that the header's checksum vouches for.
pub(super) struct Source {
    pub(super) file: File,
    /// The length of that.
    pub(super) found_len: u64,
    pub(super) shifts: Shifts,
    pub(super) len: u64,
    pub(super) header: Result<Header, FormatError>,
    /// The header's bytes, if its version was damaged.
    pub(super) restored_header: Option<[u8; HEADER_LEN]>,
}

impl Source {
    /// `file`, whose `found_len` bytes become `len` once its `shifts` are undone.
    pub(super) fn new(file: File, found_len: u64, shifts: Shifts, len: u64) -> Self {
        let header = Err(FormatError::Damaged("the header cannot be read"));
        let mut source = Source { file, found_len, shifts, len, header, restored_header: None };
        let mut start = vec![0; HEADER_LEN.min(len as usize)];
        if Window::new(&source, 0, len).reader().read_exact(&mut start).is_ok() {
            source.restored_header = Header::restore_version(&start);
            source.header = Header::read_despite_version(&start);
        }
        if let Ok(header) = source.header {
            source.complete_catalog(&header);
        }
        source
    }

    /// Adds zeros up to the end of the catalog that `header` names, if the file ends within that.
    pub(super) fn complete_catalog(&mut self, header: &Header) {
        let end = header.start() + header.content_len();
        if header.catalog_offset < self.len && end <= MAX_GROWTH * self.found_len {
            self.len = self.len.max(end);
        }
    }

    /// Takes in what has been appended to the file since it was opened.
    pub(super) fn follow_growth(&mut self) -> io::Result<()> {
        if self.shifts.first_moved().is_none() {
            self.found_len = regular_len(&self.file)?;
            self.len = self.len.max(self.found_len);
        }
        Ok(())
    }

    /// Where something that ended at `end` now ends.
    pub(super) fn moved(&self, end: u64) -> u64 {
        end.saturating_add_signed(self.shifts.at(end.saturating_sub(1)))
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
