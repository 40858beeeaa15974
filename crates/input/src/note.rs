use std::fmt;
use std::path::PathBuf;

use lzindex_format::Compression;

use crate::decompress::format_name;
use crate::escape::escaped;

/// Something about an input that its owner should know. It displays as one line that names the file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// A symbolic link in a folder was left out.
    SkippedSymlink {
        /// The link.
        path: PathBuf,
    },
    /// A socket, pipe or device in a folder was left out.
    SkippedSpecial {
        /// The special file.
        path: PathBuf,
    },
    /// The index being written was among the inputs, and was left out.
    SkippedIndex {
        /// The path by which it was reached.
        path: PathBuf,
    },
    /// A rule of an ignore file is malformed, and excluded nothing.
    BadIgnoreRule {
        /// The ignore file.
        path: PathBuf,
        /// The line, and what is wrong with it.
        reason: String,
    },
    /// A file was indexed decompressed, and will be restored so.
    Decompressed {
        /// The file.
        path: PathBuf,
        /// Its format.
        compression: Compression,
    },
    /// A file was kept as bytes, since it could not be restored exactly from UTF-8.
    NotTranscoded {
        /// The file.
        path: PathBuf,
        /// The encoding that its byte-order mark or the options named.
        encoding: &'static str,
    },
    /// A file was kept as bytes, but looks like text in Latin-1 or another legacy encoding.
    LooksLikeLatin1 {
        /// The file.
        path: PathBuf,
    },
    /// A file was kept as bytes, but looks like UTF-16 without a byte-order mark.
    LooksLikeUtf16 {
        /// The file.
        path: PathBuf,
        /// `UTF-16LE` or `UTF-16BE`.
        encoding: &'static str,
    },
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Note::SkippedSymlink { path } => write!(f, "{}: left out: a symbolic link", escaped(path)),
            Note::SkippedSpecial { path } => write!(f, "{}: left out: not a regular file", escaped(path)),
            Note::SkippedIndex { path } => write!(f, "{}: left out: the index itself", escaped(path)),
            Note::BadIgnoreRule { path, reason } => {
                write!(f, "{}: rule not applied: {}", escaped(path), escaped(reason))
            }
            Note::Decompressed { path, compression } => write!(
                f,
                "{}: {} data is indexed decompressed and comes back decompressed; --raw stores it as it is",
                escaped(path),
                format_name(*compression)
            ),
            Note::NotTranscoded { path, encoding } => write!(
                f,
                "{}: kept as bytes: it cannot be converted from {encoding} and back exactly",
                escaped(path)
            ),
            Note::LooksLikeLatin1 { path } => write!(
                f,
                "{}: kept as bytes: not UTF-8; if it is Latin-1, --encoding latin1 makes it searchable as UTF-8",
                escaped(path)
            ),
            Note::LooksLikeUtf16 { path, encoding } => write!(
                f,
                "{}: kept as bytes: looks like {encoding}; --encoding {} makes it searchable as UTF-8",
                escaped(path),
                encoding.to_ascii_lowercase()
            ),
        }
    }
}
