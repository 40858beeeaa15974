use std::fmt;
use std::path::PathBuf;

/// A document that is restored under another path than its name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// Its name points out of the folder, by a leading `/` or by `..`. Only the first such is noted.
    KeptInside {
        /// The document's name.
        name: Vec<u8>,
        /// Where it goes.
        path: PathBuf,
    },
    /// Another document, or a folder, has its path.
    Clash {
        /// The document's name.
        name: Vec<u8>,
        /// Where it goes.
        path: PathBuf,
    },
    /// No file can have its name, which is too long, holds a zero byte, or is only dots and slashes.
    UnfitName {
        /// The document's name.
        name: Vec<u8>,
        /// Where it goes.
        path: PathBuf,
    },
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (reason, name, path) = match self {
            Note::KeptInside { name, path } => ("dropping `/` and `..` from names", name, path),
            Note::Clash { name, path } => ("a folder or another document has the same path", name, path),
            Note::UnfitName { name, path } => ("no file can have this name", name, path),
        };
        write!(f, "{reason}: {} goes to {}", String::from_utf8_lossy(name), path.display())
    }
}
