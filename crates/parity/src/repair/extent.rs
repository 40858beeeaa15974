//! One extent of a file that may be damaged. Each has its own checksums and parity.

use std::io::{self, Write};
use std::ops::Range;

use lzindex_format::{COMMIT_SECTORS, FormatError, HEADER_LEN, Header, Label, SECTOR};

use super::source::Source;
use crate::diagnosis::Diagnosis;
use crate::disk::{Disk, Reading, Window, copy_readable, read_sectors, refused_bytes};
use crate::table::label_of;

/// All ranges are of the file's bytes.
pub(super) struct Extent {
    /// Where it was written. If nothing is left to tell, it reaches to the next one.
    pub(super) bytes: Range<u64>,
    /// As it was written, if it is sound or mended.
    pub(super) header: Option<Header>,
    /// What shows without a look into the blocks.
    pub(super) damaged: Vec<Range<u64>>,
    /// The damage that cannot be undone.
    pub(super) lost: Vec<Range<u64>>,
    pub(super) has_refused_sector: bool,
    diagnosis: Option<Diagnosis>,
}

impl Extent {
    /// The first of a file.
    pub(super) fn base(source: &Source, threads: usize) -> Self {
        let diagnosis = match source.header.as_ref().map(Header::label) {
            Ok(None) | Err(FormatError::NewerVersion { .. }) => None,
            claims => Diagnosis::of(source, source.len, claims.ok().flatten(), threads),
        };
        let header = source.header.clone().ok();
        Self::new(source, 0..header.map_or(source.len, |header| header.extent_len()), header, diagnosis)
    }

    /// The one at `start`, which should end by `end`.
    pub(super) fn appended(source: &mut Source, start: u64, end: u64, threads: usize) -> Self {
        let mut sector = [0; SECTOR];
        read_sectors(source, start as usize / SECTOR, &mut sector);
        let header = header_of(&sector, start);
        let (len, label) = match header {
            Some(header) => {
                source.complete_catalog(&header);
                (header.extent_len(), header.label())
            }
            None => find_shape(source, start..end),
        };
        let window = window_on(source, &(start..start + len));
        let diagnosis = label.and_then(|label| Diagnosis::of(&window, window.len, Some(label), threads));
        let mut extent = Self::new(source, start..start + len, header, diagnosis);
        if header.is_none() && label.is_none() {
            extent.lost = vec![extent.bytes.clone()];
        }
        extent
    }

    fn new(
        source: &Source,
        mut bytes: Range<u64>,
        mut header: Option<Header>,
        diagnosis: Option<Diagnosis>,
    ) -> Self {
        let start = bytes.start;
        let (mut damaged, mut lost, has_refused_sector);
        if let Some(diagnosis) = &diagnosis {
            bytes.end = start + diagnosis.geometry().file_len();
            header = diagnosis.mended(0).map_or(header, |sector| Header::read(sector).ok());
            damaged = diagnosis.damaged();
            lost = diagnosis.lost();
            has_refused_sector = diagnosis.has_refused_sector();
        } else {
            let window = window_on(source, &bytes);
            damaged = refused_bytes(&window, window.len);
            has_refused_sector = !damaged.is_empty();
            lost = damaged.clone();
            if let Some(header) = header {
                lost.retain(|range| range.start < header.content_len());
                damaged.extend(damaged_padding(&window, &header));
            }
        }
        // All that came before this extent is gone.
        if header.take_if(|header| header.start() != start).is_some() {
            lost.push(0..HEADER_LEN as u64);
        }
        for range in damaged.iter_mut().chain(&mut lost) {
            *range = start + range.start..start + range.end;
        }
        Extent { bytes, header, damaged, lost, has_refused_sector, diagnosis }
    }

    pub(super) fn has_parity(&self) -> bool {
        self.diagnosis.is_some()
    }

    pub(super) fn has_mended(&self) -> bool {
        self.diagnosis.as_ref().is_some_and(Diagnosis::has_mended)
    }

    /// Whether only the checksums of its blocks can tell that nothing is lost.
    pub(super) fn is_in_doubt(&self) -> bool {
        self.lost.is_empty() && !self.diagnosis.as_ref().is_some_and(Diagnosis::is_certain)
    }

    /// The numbers of its commit sectors.
    pub(super) fn commit_sectors(&self) -> Range<usize> {
        if let Some(diagnosis) = &self.diagnosis {
            return diagnosis.geometry().commit_sectors();
        }
        let first = self.header.and_then(|header| header.commit_offsets().next());
        first.map_or(0..0, |offset| offset as usize / SECTOR..offset as usize / SECTOR + COMMIT_SECTORS)
    }

    /// Writes it as it was written, but with these `commits` if it is a base. Nothing of it must be lost.
    pub(super) fn write_original(
        &self,
        source: &Source,
        commits: &[u8],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let window = self.patched_window(source, commits);
        if let Some(diagnosis) = &self.diagnosis {
            return diagnosis.write_original(&window, out);
        }
        let len = self.bytes.end - self.bytes.start;
        if io::copy(&mut window.reader(), out)? == len {
            Ok(())
        } else {
            Err(io::ErrorKind::UnexpectedEof.into())
        }
    }

    /// The same with the sectors that could be mended, and zeros for those that cannot be read.
    pub(super) fn write_remains(
        &self,
        source: &Source,
        commits: &[u8],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut window = self.patched_window(source, commits);
        // Blocks that no catalog lists may have been placed beyond the end.
        if self.bytes.start == 0 && commits.is_empty() {
            window.len = source.len;
        }
        match &self.diagnosis {
            Some(diagnosis) => diagnosis.write_remains(&window, out),
            None => copy_readable(&window, window.len, out),
        }
    }

    /// Its bytes, with the right ones between its content and its first table.
    fn patched_window<'a>(&self, source: &'a Source, commits: &[u8]) -> Window<'a> {
        let mut window = window_on(source, &self.bytes);
        let by_parity = self.diagnosis.as_ref().map(|diagnosis| diagnosis.geometry().content_len());
        if let Some(content_len) = by_parity.or(self.header.map(|header| header.content_len())) {
            let padded_len =
                content_len.next_multiple_of(SECTOR as u64).min(self.bytes.end - self.bytes.start);
            window.patch_offset = content_len;
            window.patch = vec![0; (padded_len - content_len) as usize];
            if self.bytes.start == 0 {
                window.patch.extend(commits);
            }
        }
        window
    }
}

/// As much as `source` has of these `bytes`.
fn window_on<'a>(source: &'a Source, bytes: &Range<u64>) -> Window<'a> {
    Window::new(source, bytes.start, bytes.end.min(source.len).saturating_sub(bytes.start))
}

/// The header in a `sector` at this `offset`, if it is sound and belongs there.
fn header_of(sector: &[u8], offset: u64) -> Option<Header> {
    Header::read(sector).ok().filter(|header| header.start() == offset)
}

/// The length and the label of the extent at the start of `bytes`, whose header is damaged. A sector of its
/// table tells both. Without one, it reaches to the next header.
fn find_shape(source: &Source, bytes: Range<u64>) -> (u64, Option<Label>) {
    let mut sector = [0; SECTOR];
    for (place, offset) in (bytes.start..bytes.end.min(source.len)).step_by(SECTOR).enumerate().skip(1) {
        read_sectors(source, offset as usize / SECTOR, &mut sector);
        if let Some(label) = label_of(&sector, place) {
            return (label.geometry.file_len(), Some(label));
        }
        if header_of(&sector, offset).is_some() {
            return (offset - bytes.start, None);
        }
    }
    (bytes.end - bytes.start, None)
}

/// The bytes after the content of an `extent` without parity, unless they are zeros. No checksum covers them.
fn damaged_padding(extent: &dyn Disk, header: &Header) -> Option<Range<u64>> {
    let content_len = header.content_len();
    let mut sector = [0; SECTOR];
    let reading = read_sectors(extent, content_len as usize / SECTOR, &mut sector);
    let padding = content_len..content_len.next_multiple_of(SECTOR as u64);
    let is_zeros = sector[content_len as usize % SECTOR..].iter().all(|&byte| byte == 0);
    (reading != Reading::Refused && !is_zeros).then_some(padding)
}
