use crate::Result;
use crate::base::Lease;
use crate::scan::{READ_SIZE, TextReader};

/// Past the horizon, reads start at this size and double until the line ends.
const USUAL_LINE_LEN: u64 = 256;
/// Beyond this, the buffer grows by a quarter at a time, and asks the memory budget first.
const LARGE_BUFFER_LEN: usize = 4 * READ_SIZE;

/// Reads whole lines forwards, through a buffer that can span many small documents.
pub(super) struct LineReader<'s> {
    pub(super) text: TextReader<'s>,
    buffer: Vec<u8>,
    lease: Lease,
    /// The position of the buffer's first byte.
    start: u64,
}

impl<'s> LineReader<'s> {
    pub(super) fn new(text: TextReader<'s>) -> Self {
        LineReader { lease: text.call().control.empty_lease(), text, buffer: Vec::new(), start: 0 }
    }

    /// One or more whole lines from `position`, in a document that ends at `document_end`.
    /// Text from `horizon` on is read only to finish a line.
    pub(super) fn lines(&mut self, position: u64, document_end: u64, horizon: u64) -> Result<&[u8]> {
        if !(self.start..self.start + self.buffer.len() as u64).contains(&position) {
            self.buffer.clear();
            self.start = position;
        }
        let mut searched = 0;
        loop {
            let from = (position - self.start) as usize;
            let end = self.start + self.buffer.len() as u64;
            if document_end <= end {
                return Ok(&self.buffer[from..(document_end - self.start) as usize]);
            }
            if let Some(last) = memchr::memrchr(b'\n', &self.buffer[from + searched..]) {
                return Ok(&self.buffer[from..=from + searched + last]);
            }
            if from > 0 {
                self.buffer.drain(..from);
            }
            self.start = position;
            searched = self.buffer.len();
            let limit = if end < horizon {
                horizon
            } else {
                document_end.min(end + USUAL_LINE_LEN + searched as u64)
            };
            self.make_room()?;
            self.text.read(end..limit.min(end + READ_SIZE as u64), &mut self.buffer)?;
        }
    }

    /// For one more read.
    fn make_room(&mut self) -> Result<()> {
        let len = self.buffer.len();
        if len >= LARGE_BUFFER_LEN && self.buffer.capacity() < len + READ_SIZE {
            self.lease.cover(len + len / 4)?;
            self.buffer.reserve_exact(len / 4);
        }
        Ok(())
    }

    /// Gives up the buffer, and returns it cut down to `len` bytes at `position`: a huge line is so
    /// handed on without a copy.
    pub(super) fn take(&mut self, position: u64, len: usize) -> (Vec<u8>, Lease) {
        let mut taken = std::mem::take(&mut self.buffer);
        let from = (position - self.start) as usize;
        taken.truncate(from + len);
        taken.drain(..from);
        (taken, self.lease.take())
    }
}
