//! Bytes that can be read twice, or out of order: a file, or a temporary copy of a stream.

use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;

use tempfile::{SpooledData, SpooledTempFile};

use crate::InputError;
use crate::cut::is_cut_short;
use crate::limits::MAX_SPOOL_IN_MEMORY;

pub(crate) struct Stored<'f> {
    place: Place<'f>,
    len: u64,
}

enum Place<'f> {
    File(&'f File),
    Copy(SpooledData),
}

impl<'f> Stored<'f> {
    /// Reading it does not move the file's own position.
    pub(crate) fn file(file: &'f File) -> io::Result<Self> {
        Ok(Stored { place: Place::File(file), len: file.metadata()?.len() })
    }

    /// Copies all of `input`, which is the content of `path`. If it is cut short, reading on from it says so.
    pub(crate) fn copy(path: &Path, input: &mut dyn BufRead) -> Result<Self, InputError> {
        let (copy, whole) =
            Self::copy_start(input, u64::MAX).map_err(|source| InputError::read(path, source))?;
        whole.map_err(|source| InputError::TemporaryFile { path: path.into(), source })?;
        Ok(copy)
    }

    /// Copies as much as there is room for, and says why if that is not all. The rest stays in `input`.
    pub(crate) fn copy_start(input: &mut dyn BufRead, max_len: u64) -> io::Result<(Self, io::Result<()>)> {
        let mut copy = SpooledTempFile::new(MAX_SPOOL_IN_MEMORY);
        let mut len = 0;
        let whole = loop {
            let chunk = match input.fill_buf() {
                Ok([]) => break Ok(()),
                Ok(chunk) => chunk,
                Err(error) if is_cut_short(&error) => break Ok(()),
                Err(error) => return Err(error),
            };
            let chunk_len = chunk.len();
            if len + chunk_len as u64 > max_len {
                break Err(io::ErrorKind::FileTooLarge.into());
            }
            if let Err(error) = copy.write_all(chunk) {
                break Err(error);
            }
            input.consume(chunk_len);
            len += chunk_len as u64;
        };
        Ok((Stored { place: Place::Copy(copy.into_inner()), len }, whole))
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    pub(crate) fn all(&self) -> Window<'_> {
        self.window(0..self.len)
    }

    /// As much of `range` as there is.
    pub(super) fn window(&self, range: Range<u64>) -> Window<'_> {
        Window { stored: self, unread: range.start.min(self.len)..range.end.min(self.len) }
    }

    /// `len` bytes from `offset`, or as many as there are.
    pub(super) fn bytes(&self, offset: u64, len: usize) -> io::Result<Vec<u8>> {
        let mut window = self.window(offset..offset.saturating_add(len as u64));
        let mut bytes = Vec::with_capacity(window.len() as usize);
        window.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        match &self.place {
            Place::File(file) => file.read_at(buffer, offset),
            Place::Copy(SpooledData::OnDisk(file)) => file.read_at(buffer, offset),
            Place::Copy(SpooledData::InMemory(bytes)) => (&bytes.get_ref()[offset as usize..]).read(buffer),
        }
    }
}

/// Reads a range of what is stored.
pub(crate) struct Window<'s> {
    stored: &'s Stored<'s>,
    unread: Range<u64>,
}

impl Window<'_> {
    fn len(&self) -> u64 {
        self.unread.end - self.unread.start
    }

    /// Moves on by `len` bytes or to the end, and says how far that was.
    pub(super) fn jump(&mut self, len: u64) -> u64 {
        let len = len.min(self.len());
        self.unread.start += len;
        len
    }
}

impl Read for Window<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.len().min(buffer.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let len = self.stored.read_at(&mut buffer[..wanted], self.unread.start)?;
        self.unread.start += len as u64;
        Ok(len)
    }
}
