//! How callers name a document, and a place in one.

/// A document of one open index. Documents are numbered from 0 in the order in which they were added,
/// and an update numbers them anew: across updates, keep the name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DocumentId(usize);

impl DocumentId {
    /// The document with this number.
    pub fn new(number: usize) -> Self {
        DocumentId(number)
    }

    /// The document's number.
    pub fn number(self) -> usize {
        self.0
    }
}

/// A place where a pattern occurs. Occurrences sort by document, then by offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Occurrence {
    /// The document that it is in.
    pub document: DocumentId,
    /// The offset of its first byte in the document's text.
    pub offset: u64,
}
