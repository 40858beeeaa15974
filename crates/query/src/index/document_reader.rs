use std::io::{self, BufRead, Read, Seek, SeekFrom};

use lzindex_succinct::ensure;
use xxhash_rust::xxh3::Xxh3Default;

use crate::scan::{READ_SIZE, TextReader};
use crate::{Document, DocumentId, Index, Result};

/// The first read is this small, and each one after it twice as large: a short look costs little.
const FIRST_READ: usize = 1024;

/// Streams a document's text.
///
/// Read from start to end without a seek, it checks the document's checksum: if that fails, the read
/// that would have given the last bytes gives an error.
pub struct DocumentReader<'i> {
    document: Document<'i>,
    reader: TextReader<'i>,
    buffer: Vec<u8>,
    consumed: usize,
    /// The offset after the buffer.
    next: u64,
    hasher: Option<Xxh3Default>,
}

impl Index {
    /// A reader of a document's text, whose memory does not depend on the document's length.
    pub fn reader(&self, document: DocumentId) -> Result<DocumentReader<'_>> {
        Ok(DocumentReader {
            document: self.document(document)?,
            reader: TextReader::new(self.call()),
            buffer: Vec::new(),
            consumed: 0,
            next: 0,
            hasher: Some(Xxh3Default::new()),
        })
    }
}

pub(super) fn check(document: &Document, checksum: u64) -> Result<()> {
    Ok(ensure(checksum == document.checksum()?, "a document fails its checksum")?)
}

impl DocumentReader<'_> {
    fn refill(&mut self) -> Result<()> {
        let len = (2 * self.buffer.len()).clamp(FIRST_READ, READ_SIZE) as u64;
        let start = self.document.positions.start;
        let end = self.document.len().min(self.next + len);
        // The buffer stays empty unless all goes well, so a retry fails again.
        let mut text = std::mem::take(&mut self.buffer);
        text.clear();
        self.consumed = 0;
        self.reader.read(start + self.next..start + end, &mut text)?;
        if let Some(hasher) = &mut self.hasher {
            hasher.update(&text);
            if end == self.document.len() {
                check(&self.document, hasher.digest())?;
            }
        }
        self.buffer = text;
        self.next = end;
        Ok(())
    }
}

impl BufRead for DocumentReader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.buffer.len() && self.next < self.document.len() {
            self.refill()?;
        }
        Ok(&self.buffer[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed = self.buffer.len().min(self.consumed.saturating_add(amount));
    }
}

impl Read for DocumentReader<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}

impl Seek for DocumentReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let here = self.next - (self.buffer.len() - self.consumed) as u64;
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(shift) => self.document.len().checked_add_signed(shift),
            SeekFrom::Current(shift) => here.checked_add_signed(shift),
        };
        let offset =
            offset.ok_or_else(|| io::Error::new(io::ErrorKind::InvalidInput, "a seek before the start"))?;
        if offset != here {
            self.buffer.clear();
            self.consumed = 0;
            self.next = offset;
            self.hasher = (offset == 0).then(Xxh3Default::new);
        }
        Ok(offset)
    }
}
