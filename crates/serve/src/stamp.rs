//! Telling from their metadata whether the files of an index have changed.

use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// The files of an index at one moment, in order of identity. It has none if the path cannot be read.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Stamp(Vec<FileStamp>);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct FileStamp {
    /// The device and the inode.
    identity: (u64, u64),
    len: u64,
    modified: Option<SystemTime>,
    /// The names of shards decide their order.
    path: PathBuf,
}

impl Stamp {
    pub fn of(path: &Path) -> Stamp {
        Stamp::read(path).unwrap_or_default()
    }

    fn read(path: &Path) -> io::Result<Stamp> {
        let metadata = fs::metadata(path)?;
        if !metadata.is_dir() {
            return Ok(Stamp(vec![FileStamp::new(path.into(), &metadata)]));
        }
        let mut files = Vec::new();
        for entry in fs::read_dir(path)? {
            let path = entry?.path();
            if is_shard(&path)
                && let Ok(metadata) = fs::metadata(&path)
            {
                files.push(FileStamp::new(path, &metadata));
            }
        }
        files.sort_unstable();
        Ok(Stamp(files))
    }

    /// Whether one of these files has become shorter, as when `cp` starts to write into it.
    pub fn has_shrunk_in(&self, later: &Stamp) -> bool {
        self.0.iter().any(|old| {
            let place = later.0.binary_search_by_key(&old.identity, |file| file.identity);
            place.is_ok_and(|place| later.0[place].len < old.len)
        })
    }

    /// Whether the same files are at the same paths in a `later` stamp, whatever has been written to them.
    pub fn has_same_files(&self, later: &Stamp) -> bool {
        let is_same =
            |(old, new): (&FileStamp, &FileStamp)| old.identity == new.identity && old.path == new.path;
        self.0.len() == later.0.len() && self.0.iter().zip(&later.0).all(is_same)
    }
}

impl FileStamp {
    fn new(path: PathBuf, metadata: &Metadata) -> Self {
        FileStamp {
            identity: (metadata.dev(), metadata.ino()),
            len: metadata.len(),
            modified: metadata.modified().ok(),
            path,
        }
    }
}

/// The rule of `Index::open`. Other files come and go, as during a build, and must not count as changes.
fn is_shard(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.ends_with(b".lzi") && !name.starts_with(b".")
}
