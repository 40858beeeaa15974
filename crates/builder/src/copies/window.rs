//! The newest text, which is in memory and has not been written yet.

use std::ops::Range;

use lzindex_common::count_newlines;

/// Line feeds are counted ahead for each piece of this length.
const COUNTED_LEN: usize = 4096;

/// A stretch of the window that could be a copy.
#[derive(Clone, Copy)]
pub(crate) struct Match {
    pub(crate) start: u64,
    /// The number of positions whose grams equal the source's.
    pub(crate) len: u64,
    pub(super) source: u64,
    /// Whether the last of them is a separator.
    pub(crate) ends_document: bool,
}

impl Match {
    pub(super) fn end(&self) -> u64 {
        self.start + self.len
    }
}

pub(crate) struct Window {
    /// A separator takes one byte here, a zero.
    pub(crate) text: Vec<u8>,
    start: u64,
    /// The line feeds before the window, and then before each further piece of it.
    newlines: Vec<u64>,
}

impl Window {
    pub(super) fn starting_at(start: u64, newlines_before: u64) -> Self {
        Window { text: Vec::new(), start, newlines: vec![newlines_before] }
    }

    pub(crate) fn positions(&self) -> Range<u64> {
        self.start..self.start + self.text.len() as u64
    }

    pub(crate) fn slice(&self, positions: Range<u64>) -> &[u8] {
        &self.text[(positions.start - self.start) as usize..(positions.end - self.start) as usize]
    }

    /// Prepares for [`Window::newlines_before`], once the window is full.
    pub(crate) fn count_newlines(&mut self) {
        self.newlines.truncate(1);
        let mut total = self.newlines[0];
        for piece in self.text.chunks_exact(COUNTED_LEN) {
            total += count_newlines(piece);
            self.newlines.push(total);
        }
    }

    /// The line feeds of the whole text before `position`.
    pub(super) fn newlines_before(&self, position: u64) -> u64 {
        let offset = (position - self.start) as usize;
        let piece = offset / COUNTED_LEN;
        self.newlines[piece] + count_newlines(&self.text[piece * COUNTED_LEN..offset])
    }

    pub(crate) fn forget_before(&mut self, position: u64) {
        self.newlines = vec![self.newlines_before(position)];
        self.text.drain(..(position - self.start) as usize);
        self.start = position;
    }
}
