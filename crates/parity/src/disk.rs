//! Reading a file of which some sectors may be refused.

use std::convert::Infallible;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;

use lzindex_format::SECTOR;

/// So many sectors are read at once. They stay in the second-level cache.
const SECTORS_PER_READ: usize = 64;

/// The bytes of a file.
pub trait Disk: Sync {
    /// As `pread`.
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize>;
}

impl Disk for File {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        FileExt::read_at(self, buffer, offset)
    }
}

impl Disk for &[u8] {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        io::Read::read(&mut self.get(offset as usize..).unwrap_or_default(), buffer)
    }
}

/// A stretch of a file, as a file of its own.
pub(crate) struct Window<'a> {
    disk: &'a dyn Disk,
    start: u64,
    pub(crate) len: u64,
    /// What is read from `patch_offset` on, whatever is there.
    pub(crate) patch: Vec<u8>,
    pub(crate) patch_offset: u64,
}

impl<'a> Window<'a> {
    pub(crate) fn new(disk: &'a dyn Disk, start: u64, len: u64) -> Self {
        Window { disk, start, len, patch: Vec::new(), patch_offset: len }
    }

    /// Reads from the start.
    pub(crate) fn reader(&self) -> impl Read {
        Reader { disk: self, offset: 0 }
    }
}

impl Disk for Window<'_> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let end = match offset.checked_sub(self.patch_offset) {
            Some(within) if within < self.patch.len() as u64 => {
                return self.patch.as_slice().read_at(buffer, within);
            }
            Some(_) => self.len,
            None => self.len.min(self.patch_offset),
        };
        let len = buffer.len().min(end.saturating_sub(offset) as usize);
        self.disk.read_at(&mut buffer[..len], self.start + offset)
    }
}

struct Reader<'a> {
    disk: &'a dyn Disk,
    offset: u64,
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.disk.read_at(buffer, self.offset)?;
        self.offset += len as u64;
        Ok(len)
    }
}

/// How much of a sector could be read. Zeros stand for the rest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    Whole,
    /// The file ends before the sector does.
    Short,
    Refused,
}

/// Fills `buffer` from the start of the sector `first` on.
pub(crate) fn read_sectors(disk: &dyn Disk, first: usize, buffer: &mut [u8]) -> Reading {
    let mut filled = 0;
    let reading = loop {
        if filled == buffer.len() {
            break Reading::Whole;
        }
        match disk.read_at(&mut buffer[filled..], (first * SECTOR + filled) as u64) {
            Ok(0) => break Reading::Short,
            Ok(len) => filled += len,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(_) => break Reading::Refused,
        }
    };
    buffer[filled..].fill(0);
    reading
}

/// Calls `visit` with the number and the bytes of each of `sectors`.
pub(crate) fn for_each_sector<E>(
    disk: &dyn Disk,
    sectors: Range<usize>,
    mut visit: impl FnMut(usize, &[u8], Reading) -> Result<(), E>,
) -> Result<(), E> {
    let mut buffer = vec![0; SECTORS_PER_READ.min(sectors.len()) * SECTOR];
    for first in sectors.clone().step_by(SECTORS_PER_READ) {
        let buffer = &mut buffer[..SECTORS_PER_READ.min(sectors.end - first) * SECTOR];
        let are_whole = read_sectors(disk, first, buffer) == Reading::Whole;
        for (sector, bytes) in (first..).zip(buffer.chunks_mut(SECTOR)) {
            // One bad sector fails a read of many.
            let reading = if are_whole { Reading::Whole } else { read_sectors(disk, sector, bytes) };
            visit(sector, bytes, reading)?;
        }
    }
    Ok(())
}

/// The bytes that cannot be read of a file of `len` bytes.
pub(crate) fn refused_bytes(disk: &dyn Disk, len: u64) -> Vec<Range<u64>> {
    let mut refused = Vec::new();
    let Ok(()) = for_each_sector(disk, 0..(len as usize).div_ceil(SECTOR), |sector, _, reading| {
        if reading == Reading::Refused {
            refused.push(sector);
        }
        Ok::<_, Infallible>(())
    });
    stretches_of(refused.into_iter())
}

/// Writes a file of `len` bytes to `out`, with zeros for what cannot be read.
pub(crate) fn copy_readable(disk: &dyn Disk, len: u64, out: &mut dyn Write) -> io::Result<()> {
    for_each_sector(disk, 0..(len as usize).div_ceil(SECTOR), |sector, bytes, _| {
        out.write_all(&bytes[..SECTOR.min(len as usize - sector * SECTOR)])
    })
}

/// The bytes of `sectors`, which ascend, joined where they touch.
pub(crate) fn stretches_of(sectors: impl Iterator<Item = usize>) -> Vec<Range<u64>> {
    let mut stretches: Vec<Range<u64>> = Vec::new();
    for sector in sectors {
        let start = (sector * SECTOR) as u64;
        match stretches.last_mut() {
            Some(last) if last.end == start => last.end += SECTOR as u64,
            _ => stretches.push(start..start + SECTOR as u64),
        }
    }
    stretches
}
