//! What a document's record says of its text, gathered as that goes by.

use std::io::{self, Write};
use std::sync::Arc;

use lzindex_format::{DescriptionId, DocumentRecord, NO_STAMP, Origin};
use xxhash_rust::xxh3::Xxh3Default;

/// The length and checksum of a text.
pub(crate) type Digest = (u64, u64);

#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) len: u64,
    first_nul: Option<u64>,
    hasher: Xxh3Default,
}

impl Tally {
    pub(crate) fn add(&mut self, bytes: &[u8]) {
        self.first_nul = self.first_nul.or_else(|| memchr::memchr(0, bytes).map(|at| self.len + at as u64));
        self.len += bytes.len() as u64;
        self.hasher.update(bytes);
    }

    pub(crate) fn checksum(&self) -> u64 {
        self.hasher.digest()
    }

    pub(crate) fn digest(&self) -> Digest {
        (self.len, self.checksum())
    }

    /// For a text that is at `start`.
    pub(crate) fn record(
        &self,
        name: Vec<u8>,
        start: u64,
        origin: Arc<Origin>,
        description: DescriptionId,
    ) -> DocumentRecord {
        DocumentRecord {
            name,
            positions: start..start + self.len,
            checksum: self.checksum(),
            first_nul: self.first_nul,
            origin,
            description,
            stamp: NO_STAMP,
        }
    }
}

impl Write for Tally {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.add(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
