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
    /// Something else is where a folder has to be. Nothing is written through a link.
    #[error("cannot write into {}: it is {}", path.display(), if *is_link { "a symbolic link" } else { "no folder" })]
    NotAFolder {
        /// The place of the folder.
        path: PathBuf,
        /// Whether a symbolic link is there.
        is_link: bool,
    },
    /// A file or folder could not be written.
    #[error("cannot write {}: {source}", path.display())]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
}
