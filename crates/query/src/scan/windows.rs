//! Reading text in windows that overlap, so that each match is whole in one.

use std::ops::Range;

use lzindex_format::StoredPosition;

use super::call::Call;
use super::reader::TextReader;
use super::stored_reader::{READ_SIZE, StoredReader};
use crate::Result;
use crate::base::{Flow, GO_ON, or_stop};
use crate::pattern::Overlapping;

/// Windows overlap by a pattern's length. At so many lengths each, little text is read twice.
const PATTERNS_PER_WINDOW: usize = 4;

/// Decoded text in which to look for what starts in its first `starts` bytes.
pub(crate) struct Window<'t> {
    pub(crate) position: u64,
    pub(crate) text: &'t [u8],
    pub(crate) starts: usize,
}

/// Whatever has at most `len` bytes, and starts within one of `stretches`, is whole in one of the windows.
pub(crate) fn for_each_window(
    mut reader: TextReader,
    stretches: &[Range<u64>],
    len: usize,
    mut visit: impl FnMut(Window) -> Result<Flow>,
) -> Result<Flow> {
    let mut text = Vec::new();
    let stride = READ_SIZE.max(PATTERNS_PER_WINDOW * len);
    for starts in stretches {
        for position in starts.clone().step_by(stride) {
            let end = starts.end.min(position + stride as u64);
            text.clear();
            reader.read(position..reader.store.text_end().min(end + len as u64 - 1), &mut text)?;
            or_stop!(visit(Window { position, text: &text, starts: (end - position) as usize })?);
            // Only now: a caller that stops early mostly does so in the first window.
            reader.expect(starts.clone());
        }
    }
    Ok(GO_ON)
}

/// Scans stretches of the stored text for one string.
pub(crate) struct StoredScanner<'a> {
    pattern: Overlapping<'a>,
    pub(crate) reader: StoredReader<'a>,
    /// No occurrence reaches beyond this.
    end: StoredPosition,
    text: Vec<u8>,
}

impl<'a> StoredScanner<'a> {
    pub(crate) fn new(call: Call<'a>, pattern: &'a [u8], end: StoredPosition) -> Self {
        let reader = StoredReader::new(call);
        StoredScanner { pattern: Overlapping::new(pattern), reader, end, text: Vec::new() }
    }

    /// Calls `visit` in order with each occurrence that starts within `starts`.
    pub(crate) fn scan(
        &mut self,
        starts: Range<StoredPosition>,
        mut visit: impl FnMut(StoredPosition) -> Result<Flow>,
    ) -> Result<Flow> {
        let len = self.pattern.len();
        let stride = READ_SIZE.max(PATTERNS_PER_WINDOW * len) as u64;
        let mut position = starts.start;
        while position < starts.end {
            let end = starts.end.min(position + stride);
            self.text.clear();
            self.reader.read(position..self.end.min(end + (len as u64 - 1)), &mut self.text)?;
            for start in self.pattern.find(&self.text) {
                or_stop!(visit(position + start as u64)?);
            }
            position = end;
        }
        Ok(GO_ON)
    }
}
