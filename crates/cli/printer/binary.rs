//! When a document counts as binary: the rule of ripgrep for a file that it maps into memory.

use lzindex_query::{Document, Error, Line};

/// A zero byte within so many bytes makes a document binary from its first line on.
const HEAD_LEN: u64 = 64 << 10;

#[derive(Clone, Copy)]
pub enum Binary {
    No,
    /// There is a zero byte past the head, which counts only once a line with one is to be printed.
    NotYet,
    /// The offset of the zero byte that decided it.
    At(u64),
}

impl Binary {
    pub fn of(document: &Document, as_text: bool) -> Result<Self, Error> {
        Ok(match document.first_nul()? {
            None => Binary::No,
            Some(_) if as_text => Binary::No,
            Some(offset) if offset < HEAD_LEN => Binary::At(offset),
            Some(_) => Binary::NotYet,
        })
    }

    /// Takes note of a line that is about to be printed.
    #[inline]
    pub fn inspect(&mut self, line: &Line) {
        if let Binary::NotYet = self
            && let Some(place) = memchr::memchr(0, line.text)
        {
            *self = Binary::At(line.offset + place as u64);
        }
    }

    pub fn offset(self) -> Option<u64> {
        if let Binary::At(offset) = self { Some(offset) } else { None }
    }
}
