//! Watches a text go by, to tell afterwards whether its lines end in carriage returns alone.

use std::io::{self, Read};

pub(crate) struct LineEnds<'a> {
    input: &'a mut dyn Read,
    has_carriage_return: bool,
    /// It has a line feed, or is no text.
    is_settled: bool,
}

impl<'a> LineEnds<'a> {
    pub(crate) fn new(input: &'a mut dyn Read) -> Self {
        LineEnds { input, has_carriage_return: false, is_settled: false }
    }

    pub(crate) fn are_carriage_returns(&self) -> bool {
        self.has_carriage_return && !self.is_settled
    }
}

impl Read for LineEnds<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        if !self.is_settled {
            self.is_settled = memchr::memchr2(b'\n', 0, &buffer[..len]).is_some();
            self.has_carriage_return |= memchr::memchr(b'\r', &buffer[..len]).is_some();
        }
        Ok(len)
    }
}
