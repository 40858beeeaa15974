use std::io;
use std::path::{Path, PathBuf};

use lzindex_format::Origin;
use lzindex_format::limits::{MAX_COPY_ENTRIES, MAX_DOCUMENTS, MAX_NAME_LEN, MAX_SEGMENT_SIZE};
use lzindex_input::InputError;
use lzindex_names::SelectionError;
use lzindex_parity::Checkup;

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
    /// An input is missing or malformed, or an input option is.
    #[error(transparent)]
    Input(#[from] InputError),
    /// An existing index could not be read.
    #[error("{}", source.with_path(path))]
    Index {
        /// The index's path.
        path: PathBuf,
        /// The cause.
        source: lzindex_query::Error,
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
    /// The output path is one of the inputs.
    #[error("{} is both an input and the output", path.display())]
    InputIsOutput {
        /// The output path.
        path: PathBuf,
    },
    /// There is no input, and the output path holds an index.
    #[error("there are no files to index, and {} would be left empty", path.display())]
    WouldEmpty {
        /// The output path.
        path: PathBuf,
    },
    /// None of the known files at a path was found, so pruning would remove them all.
    #[error("none of the indexed files under {} was found, as on an unmounted disk or from another working folder", path.display())]
    WouldPruneAll {
        /// The path.
        path: PathBuf,
    },
    /// The index remembers no paths to read again.
    #[error("{} remembers no paths: it was made from pipes, by a program or by an older version", path.display())]
    NothingRemembered {
        /// The index's path.
        path: PathBuf,
    },
    /// None of the paths that the index remembers exists.
    #[error("none of the paths that {} remembers exists, so there is nothing to compare it with", path.display())]
    NoOriginals {
        /// The index's path.
        path: PathBuf,
    },
    /// A selection of documents is malformed, or names none.
    #[error(transparent)]
    Selection(#[from] SelectionError),
    /// Two different inputs have one name.
    #[error("{}two documents are named {}", place(record), String::from_utf8_lossy(name))]
    DuplicateName {
        /// The name.
        name: Vec<u8>,
        /// The file and line of the second, if it is a record.
        record: Option<(PathBuf, u64)>,
    },
    /// Two merged indexes have different text under one name.
    #[error("{} and an earlier index have different text for {}", path.display(), String::from_utf8_lossy(name))]
    Conflict {
        /// The later index.
        path: PathBuf,
        /// The name of the document, or of the file of records.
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
    /// There are more copies than one file can hold.
    #[error("an index holds fewer than {MAX_COPY_ENTRIES} copies: build several shards")]
    TooManyCopies,
    /// The build's cancel flag was set.
    #[error("the build was cancelled")]
    Cancelled,
    /// The segment size is zero or too large.
    #[error("the segment size must be 1 to {MAX_SEGMENT_SIZE} bytes (1G), found {size}")]
    SegmentSize {
        /// The size that was asked for.
        size: u64,
    },
    /// The share of parity is negative or too large.
    #[error("the parity must be 0 to 100 percent, found {percent}")]
    Parity {
        /// The share that was asked for.
        percent: f64,
    },
    /// An index has more damage than its parity can mend.
    #[error("{} cannot be repaired: {}", checkup.path.display(), loss(checkup))]
    BeyondRepair {
        /// The damage.
        checkup: Checkup,
    },
}

fn loss(checkup: &Checkup) -> String {
    let bytes: u64 = checkup.lost.iter().map(|range| range.end - range.start).sum();
    if checkup.loses_updates {
        "its end is missing, and with it any updates that were there".into()
    } else if checkup.has_parity {
        format!("{bytes} bytes are damaged beyond what its parity can mend")
    } else {
        format!("up to {bytes} bytes are damaged or missing, and it has no parity")
    }
}

fn place(record: &Option<(PathBuf, u64)>) -> String {
    record.as_ref().map(|(path, line)| format!("{}:{line}: ", path.display())).unwrap_or_default()
}

impl Error {
    /// The cause, if an input could not be read.
    pub(crate) fn of_reading(&self) -> Option<&io::Error> {
        match self {
            Error::Read { source, .. } | Error::Input(InputError::Read { source, .. }) => Some(source),
            _ => None,
        }
    }

    /// A record is named by its file.
    pub(crate) fn read(name: Vec<u8>, origin: &Origin, source: io::Error) -> Self {
        Error::Read { name: origin.record_of.as_ref().map_or(name, |(_, file)| file.clone()), source }
    }

    pub(crate) fn write(path: &Path, source: io::Error) -> Self {
        source.downcast().unwrap_or_else(|source| Error::Write { path: path.into(), source })
    }

    pub(crate) fn index(path: &Path, source: impl Into<lzindex_query::Error>) -> Self {
        Error::Index { path: path.into(), source: source.into() }
    }
}
