use std::io;
use std::path::{Path, PathBuf};

use lzindex_common::escaped;

use crate::cut::{copy_of_cut, is_cut_short};
use crate::decode::Undecodable;

/// Why input could not be turned into documents.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum InputError {
    /// A glob is malformed.
    #[error("invalid glob '{}': {reason}", escaped(glob))]
    Glob {
        /// The glob.
        glob: String,
        /// What is wrong with it.
        reason: String,
    },
    /// No supported encoding has this label.
    #[error("unknown encoding '{}'; expected a label such as latin1, shift_jis or utf-16le", escaped(label))]
    UnknownEncoding {
        /// The label.
        label: String,
    },
    /// An index remembers a flag that this release does not have.
    #[error("the index remembers the unknown flag '{}'; upgrade lzindex", escaped(flag))]
    UnknownFlag {
        /// The flag.
        flag: String,
    },
    /// The name for a pipe is unfit, or there is not exactly one pipe to give it to.
    #[error("cannot name the pipe: {reason}")]
    PipeName {
        /// What is wrong.
        reason: String,
    },
    /// An option or a path does not go with [`InputOptions::logs`](crate::InputOptions::logs).
    #[error("--logs cannot be used with {reason}")]
    NotForLogs {
        /// What it is, and why.
        reason: &'static str,
    },
    /// A file or folder is missing or unreadable, or a file could not be decompressed.
    #[error("cannot read {}: {source}", escaped(path))]
    Read {
        /// The file or folder.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
    /// The temporary copy of a large file that is being transcoded or unpacked could not be written.
    #[error("cannot copy {} to a temporary file (TMPDIR sets the folder): {source}", escaped(path))]
    TemporaryFile {
        /// The input file.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
    /// A FASTA, FASTQ or JSON record is malformed.
    #[error("{}:{line}: {}", escaped(path), escaped(reason))]
    Record {
        /// The file.
        path: PathBuf,
        /// The line, counted from 1.
        line: u64,
        /// What is wrong there.
        reason: String,
    },
}

impl InputError {
    pub(crate) fn read(path: &Path, source: io::Error) -> Self {
        InputError::Read { path: path.into(), source }
    }

    pub(crate) fn record(path: &Path, line: u64, reason: impl Into<String>) -> Self {
        InputError::Record { path: path.into(), line, reason: reason.into() }
    }

    pub(crate) fn is_cut_short(&self) -> bool {
        matches!(self, InputError::Read { source, .. } if is_cut_short(source))
    }

    /// Text that does not decode is the fault of its line. Any other failure is the file's.
    pub(crate) fn read_at_line(path: &Path, line: u64, source: io::Error) -> Self {
        match source.downcast::<Undecodable>() {
            Ok(undecodable) => Self::record(path, line, undecodable.to_string()),
            Err(source) => Self::read(path, source),
        }
    }
}

/// The kind and message of `error`, which cannot be cloned.
pub(crate) fn copy_of(error: &io::Error) -> io::Error {
    copy_of_cut(error).unwrap_or_else(|| io::Error::new(error.kind(), error.to_string()))
}

pub(crate) fn corrupt(reason: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason.into())
}
