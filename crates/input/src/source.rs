//! Readers that sit directly on an input.

use std::io::{self, BufRead, Read};
use std::sync::atomic::{AtomicU64, Ordering};

use crate::cut::UntilCut;
use crate::error::copy_of;
use crate::limits::BUFFER_LEN;

/// Counts what is read, retries interrupted reads, and stays at the end once it has met it, even if the
/// file grows or a terminal has more to give.
pub(crate) struct Source<'a> {
    input: &'a mut dyn Read,
    consumed: &'a AtomicU64,
    ended: bool,
}

impl<'a> Source<'a> {
    pub(crate) fn new(input: &'a mut dyn Read, consumed: &'a AtomicU64) -> Self {
        Source { input, consumed, ended: false }
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.ended && !buffer.is_empty() {
            match self.input.read(buffer) {
                Ok(0) => self.ended = true,
                Ok(len) => {
                    self.consumed.fetch_add(len as u64, Ordering::Relaxed);
                    return Ok(len);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(0)
    }
}

/// Lets what comes next in a stream be examined before it is read.
pub(crate) struct Peeking<R> {
    head: Vec<u8>,
    position: usize,
    rest: R,
}

pub(crate) type Lookahead<'a> = Peeking<&'a mut dyn Read>;

impl<R: Read> Peeking<R> {
    pub(crate) fn new(input: R) -> Self {
        Peeking { head: Vec::new(), position: 0, rest: input }
    }

    /// The next `len` bytes, or all that are left. Input that is cut short fails only when it is read.
    pub(crate) fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        if len > self.head.len() - self.position {
            self.head.drain(..std::mem::take(&mut self.position));
            let missing = len - self.head.len();
            self.head.reserve(missing.min(BUFFER_LEN));
            UntilCut::new(&mut self.rest).take(missing as u64).read_to_end(&mut self.head)?;
        }
        let available = &self.head[self.position..];
        Ok(&available[..len.min(available.len())])
    }

    /// The stream itself, if none of its bytes are waiting here.
    pub(crate) fn unbuffered(&mut self) -> Option<&mut R> {
        (self.position == self.head.len()).then_some(&mut self.rest)
    }
}

impl<R: Read> Read for Peeking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(rest) = self.unbuffered() {
            return rest.read(buffer);
        }
        let len = (&self.head[self.position..]).read(buffer)?;
        self.position += len;
        Ok(len)
    }
}

impl<R: Read> BufRead for Peeking<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position == self.head.len() {
            self.head.resize(BUFFER_LEN, 0);
            let read = self.rest.read(&mut self.head);
            self.head.truncate(*read.as_ref().unwrap_or(&0));
            self.position = 0;
            read?;
        }
        Ok(&self.head[self.position..])
    }

    fn consume(&mut self, len: usize) {
        self.position += len;
    }
}

/// Keeps the first error that its reader met.
pub(crate) struct Watched<'a> {
    pub(crate) input: &'a mut dyn Read,
    pub(crate) failure: Option<io::Error>,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer).inspect_err(|error| {
            self.failure.get_or_insert_with(|| copy_of(error));
        })
    }
}
