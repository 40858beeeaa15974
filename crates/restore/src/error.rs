use std::io;
use std::path::PathBuf;

/// Why documents could not be restored.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The index could not be read.
    #[error(transparent)]
    Index(#[from] lzindex_query::Error),
    /// A file is in the way, and may not be replaced.
    #[error("{} exists", path.display())]
    Exists {
        /// The file.
        path: PathBuf,
    },
    /// FASTA was asked for of a document that is no sequence.
    #[error("{} is no sequence: build the index with --format fasta or fastq", String::from_utf8_lossy(name))]
    NotASequence {
        /// The document's name.
        name: Vec<u8>,
    },
    /// A region is malformed, or of no sequence.
    #[error("cannot find the region {}: {reason}", String::from_utf8_lossy(region))]
    Region {
        /// The region, as it was given.
        region: Vec<u8>,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// A BED file is malformed, or cannot be read.
    #[error("line {line} of the BED file: {reason}")]
    Bed {
        /// The line, from 1.
        line: u64,
        /// What is wrong with it.
        reason: String,
    },
    /// FASTA could not be written.
    #[error(transparent)]
    Output(io::Error),
    /// A file or folder could not be written.
    #[error("cannot write {}: {source}", path.display())]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
}
