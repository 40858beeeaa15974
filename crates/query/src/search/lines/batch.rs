use super::request::Line;
use crate::base::{Control, Lease};
use crate::{DocumentId, Result};

/// Matching lines on their way to the calling thread.
#[derive(Default)]
pub(super) struct Batch {
    /// The lines, end to end.
    pub(super) text: Vec<u8>,
    pub(super) entries: Vec<Entry>,
    /// In their place, if lines are only counted. A document may have several counts in a row.
    pub(super) counts: Vec<(DocumentId, u64)>,
    /// Covers the lines, since many batches may be waiting for the caller.
    pub(super) lease: Option<Lease>,
}

pub(super) struct Entry {
    pub(super) document: DocumentId,
    pub(super) number: u64,
    pub(super) offset: u64,
    pub(super) len: usize,
}

impl Batch {
    pub(super) fn renew_lease(&mut self, control: &Control) -> Result<()> {
        let bytes = self.text.capacity() + size_of::<Entry>() * self.entries.capacity();
        self.lease.get_or_insert_with(|| control.empty_lease()).cover(bytes)
    }

    pub(super) fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let mut end = 0;
        self.entries.iter().map(move |&Entry { document, number, offset, len }| {
            end += len;
            Line { document, number, offset, text: &self.text[end - len..end], is_match: true }
        })
    }
}
