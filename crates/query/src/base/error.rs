use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use lzindex_format::FormatError;
use lzindex_names::SelectionError;
use lzindex_succinct::Damaged;

/// Why a call failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be opened or mapped.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file is no index, or is truncated, damaged or too new.
    #[error(transparent)]
    Format(#[from] FormatError),
    /// One file of a collection could not be opened.
    #[error("{}", source.with_path(path))]
    Shard {
        /// The file.
        path: PathBuf,
        /// The cause.
        source: Box<Error>,
    },
    /// A collection has no files.
    #[error("there are no index files: a folder of shards needs some that are named *.lzi")]
    NoShards,
    /// A collection has more files than the process can map.
    #[error(
        "cannot map {shards} shards: each takes one of the mappings that vm.max_map_count allows a process, and address space; raise the limit, or join shards with `lzindex merge`"
    )]
    TooManyShards {
        /// The number of files.
        shards: usize,
    },
    /// Occurrences of the empty pattern were asked for.
    #[error("the pattern is empty")]
    EmptyPattern,
    /// The pattern is longer than [`MAX_PATTERN_LEN`](crate::MAX_PATTERN_LEN), or than 1 MiB if it is a
    /// regular expression.
    #[error("the pattern has {len} bytes, and the limit is {limit}")]
    PatternTooLong {
        /// Its length, or that of all patterns of a list.
        len: usize,
        /// The limit.
        limit: usize,
    },
    /// A motif allows more than [`Motif::MAX_MISMATCHES`](crate::Motif::MAX_MISMATCHES).
    #[error("at most {} mismatches can be allowed, found {mismatches}", crate::Motif::MAX_MISMATCHES)]
    TooManyMismatches {
        /// How many it allows.
        mismatches: u32,
    },
    /// The least length of an overlap is zero or too large.
    #[error("the minimum length must be 1 to {limit} bytes, found {len}")]
    MinLength {
        /// That length.
        len: usize,
        /// The limit.
        limit: usize,
    },
    /// A regular expression is malformed.
    #[error("invalid regular expression at byte {offset}: {problem}")]
    Regex {
        /// Its index in the list of patterns.
        pattern: usize,
        /// Where in it the problem is, from 0.
        offset: usize,
        /// What is wrong.
        problem: String,
    },
    /// A pattern would take too much memory once compiled.
    #[error("the pattern is too large: compiled, it would exceed the limit of {limit} bytes")]
    RegexTooLarge {
        /// The limit.
        limit: usize,
    },
    /// A pattern for lines holds a line feed, or a carriage return where CR LF ends lines.
    #[error(
        "the pattern holds a line feed, or with CR LF a carriage return, so no line can match it; `locate` finds text across lines"
    )]
    PatternSpansLines,
    /// The document belongs to another index.
    #[error("there is no document {number}: the index has {documents}")]
    NoSuchDocument {
        /// The number that was asked for.
        number: u64,
        /// How many documents there are.
        documents: u64,
    },
    /// Several shards have a document of the name that was asked for.
    #[error("several shards have a document named {}: open one of them alone", String::from_utf8_lossy(name))]
    AmbiguousName {
        /// The name.
        name: Vec<u8>,
    },
    /// A selection of documents is malformed, or names none.
    #[error(transparent)]
    Selection(#[from] SelectionError),
    /// A whole record was asked for, and the index has only its text.
    #[error(
        "{} is not kept as a whole record: index its file with --keep-records and a --format",
        String::from_utf8_lossy(name)
    )]
    RecordNotKept {
        /// The document's name.
        name: Vec<u8>,
    },
    /// The range ends before it starts, or after the document does.
    #[error("the range {range:?} is not within the document's {len} bytes")]
    OutOfRange {
        /// The range that was asked for.
        range: Range<u64>,
        /// The document's length.
        len: u64,
    },
    /// A large buffer could not be had.
    #[error(
        "cannot get {bytes} bytes of memory: use fewer threads (-j), a shorter list of patterns, or an index with a smaller --segment-size"
    )]
    OutOfMemory {
        /// Its size.
        bytes: usize,
    },
    /// The call's deadline passed.
    #[error("the deadline passed")]
    DeadlineExceeded,
    /// The call's cancel flag was set.
    #[error("the query was cancelled")]
    Cancelled,
    /// The call's [`MemoryBudget`](crate::MemoryBudget) refused.
    #[error("the query needs more memory than its budget grants")]
    OverBudget,
}

impl Error {
    /// The message for an error from the index at `path`. It starts with that path if the file is at
    /// fault and is not named already.
    pub fn with_path(&self, path: &Path) -> String {
        match self {
            Error::Io(_) | Error::Format(_) | Error::NoShards | Error::TooManyShards { .. } => {
                format!("{}: {self}", path.display())
            }
            _ => self.to_string(),
        }
    }
}

impl From<Damaged> for Error {
    #[cold]
    fn from(damaged: Damaged) -> Self {
        Error::Format(damaged.into())
    }
}

/// For [`io::Read`]. The original can be had back with [`io::Error::downcast`].
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Io(error) => error,
            Error::Format(_) => io::Error::new(io::ErrorKind::InvalidData, error),
            _ => io::Error::other(error),
        }
    }
}
