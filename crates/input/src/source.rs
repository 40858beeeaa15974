//! Readers that sit directly on an input.

use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::copy_of;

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

/// Lets the start of a stream be examined before it is read.
pub(crate) struct Lookahead<'a> {
    head: Vec<u8>,
    position: usize,
    rest: &'a mut dyn Read,
}

impl<'a> Lookahead<'a> {
    pub(crate) fn new(input: &'a mut dyn Read) -> Self {
        Lookahead { head: Vec::new(), position: 0, rest: input }
    }

    /// The first `len` bytes, or all of a shorter stream.
    pub(crate) fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        if len > self.head.len() {
            let missing = len - self.head.len();
            self.head.reserve(missing);
            self.rest.take(missing as u64).read_to_end(&mut self.head)?;
        }
        Ok(&self.head[..len.min(self.head.len())])
    }

    /// Drops `len` bytes that have been peeked at.
    pub(crate) fn skip(&mut self, len: usize) {
        self.position += len;
    }
}

impl Read for Lookahead<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position == self.head.len() {
            return self.rest.read(buffer);
        }
        let len = (&self.head[self.position..]).read(buffer)?;
        self.position += len;
        Ok(len)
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
