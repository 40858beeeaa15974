//! Finding the file that a path stands for.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::{fs, path};

/// As many as Linux follows for one path.
const MAX_LINKS: usize = 40;

/// Where a write to `path` belongs: the end of its symbolic links, whether or not a file is there yet.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    // The system goes first, so that a link which it refuses to follow is not followed here.
    match fs::metadata(path) {
        Ok(_) => return fs::canonicalize(path).or_else(|_| Ok(path.into())),
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        Err(error) => return Err(error),
    }
    let mut path = path::absolute(path)?;
    for _ in 0..=MAX_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return Ok(path) };
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            // A final slash asks for a folder, and must not be dropped.
            Err(_) if path.as_os_str().as_encoded_bytes().ends_with(b"/") => return Ok(path),
            Err(_) => return Ok(fs::canonicalize(folder).unwrap_or_else(|_| folder.into()).join(name)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
