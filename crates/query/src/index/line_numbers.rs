//! From a line's number to its offset, and back.

use lzindex_succinct::ensure;

use crate::scan::TextReader;
use crate::{DocumentId, Error, Index, Result};

impl Index {
    /// The offset of the first byte of a document's line, or `None` if there is no such line. Lines are
    /// numbered from 1. The text before the line is not read.
    pub fn line_start(&self, document: DocumentId, number: u64) -> Result<Option<u64>> {
        let positions = self.document(document)?.positions;
        if number == 0 || positions.is_empty() {
            return Ok(None);
        }
        if number == 1 {
            return Ok(Some(0));
        }
        let mut reader = TextReader::new(self.call());
        let first_newline = reader.newlines_before(positions.start)?;
        // The second line follows the document's first line feed.
        let newline = first_newline.saturating_add(number - 2);
        match reader.after_newline(newline, positions.end)? {
            Some(start) if positions.contains(&start) => Ok(Some(start - positions.start)),
            _ => Ok(None),
        }
    }

    /// The number of the line that holds the byte at `offset` of a document: one more than the line feeds
    /// before it. The offset may be the document's length. The text before it is not read.
    pub fn line_number(&self, document: DocumentId, offset: u64) -> Result<u64> {
        let document = self.document(document)?;
        if offset > document.len() {
            return Err(Error::OutOfRange { range: offset..offset, len: document.len() });
        }
        let start = document.positions.start;
        let mut reader = TextReader::new(self.call());
        let before_document = reader.newlines_before(start)?;
        let before_offset = reader.newlines_before(start + offset)?;
        ensure(before_document <= before_offset, "the line feeds are out of order")?;
        Ok(before_offset - before_document + 1)
    }
}
