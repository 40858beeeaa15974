//! A file that a walk has listed.

use std::fs::Metadata;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use lzindex_names::is_descriptor;

/// A file to be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputFile {
    /// The argument, joined with the path below it if it is a folder. `-` is standard input.
    pub path: PathBuf,
    /// What its documents are named after, if not its path.
    pub renamed: Option<PathBuf>,
    /// Its length when it was listed. Standard input and pipes have none.
    pub len: Option<u64>,
    /// The rest of what was known of it then. Pipes have none of this either.
    pub stat: Option<Stat>,
    /// Set if it has several names.
    pub shared: Option<Shared>,
    /// The globs ask for other files, so it is taken only if it is an archive.
    pub is_only_for_members: bool,
    /// For a log: the length and checksum of its text as it was seen before. Only that text is read.
    pub expected: Option<(u64, u64)>,
}

impl InputFile {
    pub(crate) fn pipe(path: PathBuf) -> Self {
        InputFile {
            path,
            renamed: None,
            len: None,
            stat: None,
            shared: None,
            is_only_for_members: false,
            expected: None,
        }
    }

    /// The file at `path`, which has this `metadata`.
    pub fn new(path: PathBuf, metadata: &Metadata, is_only_for_members: bool) -> Self {
        let mut file = InputFile { is_only_for_members, ..InputFile::pipe(path) };
        if metadata.is_file() && !is_descriptor(file.path.as_os_str().as_bytes()) {
            file.len = Some(metadata.len());
            file.stat = Stat::of(metadata);
            file.shared = Shared::of(metadata);
        }
        file
    }

    /// What its documents are named after.
    pub fn name(&self) -> &Path {
        self.renamed.as_ref().unwrap_or(&self.path)
    }

    /// Whether it is a pipe that was given no name, and so has nothing to do with any earlier input.
    pub fn is_unnamed_pipe(&self) -> bool {
        self.len.is_none() && self.renamed.is_none()
    }
}

/// A file that has hard links.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shared {
    device: u64,
    inode: u64,
    /// How many names it has, wherever those are.
    pub names: u64,
}

impl Shared {
    /// `None` if the file has one name.
    pub fn of(metadata: &Metadata) -> Option<Self> {
        (metadata.nlink() > 1).then(|| Shared {
            device: metadata.dev(),
            inode: metadata.ino(),
            names: metadata.nlink(),
        })
    }
}

/// What the file system says of one version of a file. The device is left out, since it changes between mounts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stat {
    /// Its length.
    pub len: u64,
    /// Its mtime, which a program can set.
    pub modified: SystemTime,
    /// Its ctime, which every change sets to the present.
    pub changed: SystemTime,
    /// Its inode's number.
    pub inode: u64,
    /// Its type and permissions.
    pub mode: u32,
}

impl Stat {
    /// `None` if the file system gives impossible times.
    pub(crate) fn of(metadata: &Metadata) -> Option<Self> {
        let seconds = Duration::from_secs(metadata.ctime().try_into().ok()?);
        let fraction = Duration::from_nanos(metadata.ctime_nsec().try_into().ok()?);
        Some(Stat {
            len: metadata.len(),
            modified: metadata.modified().ok()?,
            changed: UNIX_EPOCH.checked_add(seconds)?.checked_add(fraction)?,
            inode: metadata.ino(),
            mode: metadata.mode(),
        })
    }
}
