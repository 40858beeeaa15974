//! A stretch of one document.

use std::ops::Range;

use super::document_reader::check;
use crate::scan::TextReader;
use crate::{DocumentId, Error, Index, Occurrence, Result};

/// An occurrence with the text around it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Context {
    /// The offset of `text` in the document.
    pub offset: u64,
    /// The occurrence and what is on each side of it.
    pub text: Vec<u8>,
    /// Where the occurrence is within `text`.
    pub matched: Range<usize>,
}

impl Index {
    /// The bytes at `range` of a document's text. If that is all of it, its checksum is checked.
    pub fn extract(&self, document: DocumentId, range: Range<u64>) -> Result<Vec<u8>> {
        let document = self.document(document)?;
        if range.start > range.end || range.end > document.len() {
            return Err(Error::OutOfRange { range, len: document.len() });
        }
        let positions = document.positions.start + range.start..document.positions.start + range.end;
        let mut text = Vec::new();
        let mut reader = TextReader::new(self.call());
        reader.expect(positions.clone());
        reader.read(positions, &mut text)?;
        if text.len() as u64 == document.len() {
            check(&document, xxhash_rust::xxh3::xxh3_64(&text))?;
        }
        Ok(text)
    }

    /// How many line feeds the stored form of the index counts before a document. **Internal:** the builder
    /// needs this to copy from an existing index, and it may change in any release.
    #[doc(hidden)]
    pub fn newlines_before_document(&self, document: DocumentId) -> Result<u64> {
        let mut reader = TextReader::new(self.call());
        reader.newlines_before(self.document(document)?.positions.start)
    }

    /// The `len` bytes of an occurrence, with up to `around` bytes of its document on each side.
    pub fn context(&self, occurrence: Occurrence, len: usize, around: usize) -> Result<Context> {
        let Occurrence { document, offset: start } = occurrence;
        let end = start.saturating_add(len as u64);
        let document_len = self.document(document)?.len();
        if end > document_len {
            return Err(Error::OutOfRange { range: start..end, len: document_len });
        }
        let offset = start.saturating_sub(around as u64);
        let text = self.extract(document, offset..end.saturating_add(around as u64).min(document_len))?;
        Ok(Context { offset, text, matched: (start - offset) as usize..(end - offset) as usize })
    }
}
