use super::request::Line;
use crate::DocumentId;

/// Matching lines on their way to the calling thread.
#[derive(Default)]
pub(super) struct Batch {
    /// The lines, end to end.
    pub(super) text: Vec<u8>,
    pub(super) entries: Vec<Entry>,
    /// In their place, if lines are only counted. A document may have several counts in a row.
    pub(super) counts: Vec<(DocumentId, u64)>,
}

pub(super) struct Entry {
    pub(super) document: DocumentId,
    pub(super) number: u64,
    pub(super) offset: u64,
    pub(super) len: usize,
}

impl Batch {
    pub(super) fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let mut end = 0;
        self.entries.iter().map(move |&Entry { document, number, offset, len }| {
            end += len;
            Line { document, number, offset, text: &self.text[end - len..end], is_match: true }
        })
    }
}
