use std::io;
use std::path::PathBuf;

use lzindex_format::limits::{MAX_DOCUMENTS, MAX_NAME_LEN, MAX_SEGMENT_SIZE};

/// Why an index could not be built. An index already at the path is as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input could not be read.
    #[error("cannot read {}: {source}", String::from_utf8_lossy(name))]
    Read {
        /// The input's name.
        name: Vec<u8>,
        /// The cause.
        source: io::Error,
    },
    /// The index could not be written.
    #[error("cannot write {}: {source}", path.display())]
    Write {
        /// The index's path.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
    /// The output path holds a file that is no index.
    #[error("{} exists and is not an lzindex file", path.display())]
    WouldOverwrite {
        /// The output path.
        path: PathBuf,
    },
    /// Two documents have one name.
    #[error("two documents are named {}", String::from_utf8_lossy(name))]
    DuplicateName {
        /// The name.
        name: Vec<u8>,
    },
    /// A name is empty or too long.
    #[error("a document's name must have 1 to {MAX_NAME_LEN} bytes, found {len}")]
    NameLength {
        /// The name's length.
        len: usize,
    },
    /// There are more documents than one file can hold.
    #[error("an index holds at most {MAX_DOCUMENTS} documents")]
    TooManyDocuments,
    /// The segment size is zero or too large.
    #[error("the segment size must be 1 to {MAX_SEGMENT_SIZE} bytes (1G), found {size}")]
    SegmentSize {
        /// The size that was asked for.
        size: u64,
    },
}
