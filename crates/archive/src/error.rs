use std::io;
use std::ops::Range;
use std::path::PathBuf;

/// Why a call failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be read, or the unpacked text could not be written.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The archive could not be written. A file already at the path is as it was.
    #[error("cannot write {}: {source}", path.display())]
    Write {
        /// The archive's path.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
    /// The output path holds a file that is no archive.
    #[error("{} exists and is not an archive", path.display())]
    WouldOverwrite {
        /// The output path.
        path: PathBuf,
    },
    /// The output path is the input.
    #[error("{} is both the input and the output", path.display())]
    InputIsOutput {
        /// The output path.
        path: PathBuf,
    },
    /// The file is of some other kind.
    #[error("not an lzindex archive, nor a grammar")]
    NotAnArchive,
    /// The end of the file is missing.
    #[error("the archive is truncated: expected at least {expected} bytes, found {found}")]
    Truncated {
        /// The length that the header gives, or the length of a header.
        expected: u64,
        /// The file's length.
        found: u64,
    },
    /// A later release wrote the file in a format that this one does not know.
    #[error(
        "the archive has format version {found}, and this release reads up to {supported}: upgrade lzindex"
    )]
    NewerVersion {
        /// The file's version.
        found: u32,
        /// The newest version that this release reads.
        supported: u32,
    },
    /// The file contradicts itself.
    #[error("the archive is damaged: {0}")]
    Damaged(&'static str),
    /// A grammar is malformed.
    #[error("line {line}: {problem}")]
    Grammar {
        /// Where, from 1.
        line: u64,
        /// What is wrong.
        problem: String,
    },
    /// The pattern is empty, or has nothing but gaps.
    #[error("the pattern is empty, or has only gaps")]
    EmptyPattern,
    /// One byte was given two meanings in a pattern.
    #[error("'{}' cannot stand for two kinds of unknown", byte.escape_ascii())]
    AmbiguousUnknown {
        /// The byte.
        byte: u8,
    },
    /// The range ends before it starts, or after the text does.
    #[error("the range {range:?} is not within the text's {len} bytes")]
    OutOfRange {
        /// The range that was asked for.
        range: Range<u64>,
        /// The text's length.
        len: u64,
    },
    /// The input or the work is beyond a limit.
    #[error("too many {what}: the limit is {limit}")]
    TooMany {
        /// What there are too many of.
        what: &'static str,
        /// The limit.
        limit: u64,
    },
    /// The system refused memory.
    #[error("out of memory: {bytes} more bytes are needed")]
    OutOfMemory {
        /// How much was asked for.
        bytes: u64,
    },
}

/// Fails if `count` of `what` are more than `limit`.
pub(crate) fn at_most(count: u64, limit: u64, what: &'static str) -> Result<(), Error> {
    if count <= limit { Ok(()) } else { Err(Error::TooMany { what, limit }) }
}

/// An empty vector with room for `len` items, for sizes at which a refusal must not abort.
pub(crate) fn room_for<T>(len: usize) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|_| Error::OutOfMemory { bytes: (len * size_of::<T>()) as u64 })?;
    Ok(items)
}
