#![allow(unsafe_code)]

use std::fs::File;
use std::io;

/// The bytes of a mapped file.
pub type Map = memmap2::Mmap;

/// Maps `file` for reading.
pub fn map(file: &File) -> io::Result<Map> {
    regular_len(file)?;
    // SAFETY: the mapping is sound while nobody writes to or truncates the file. lzindex never does:
    // it replaces an index by renaming a new file over it. `Index::open` documents this condition.
    unsafe { Map::map(file) }
}

/// The length of `file`, which must be a regular one.
pub(crate) fn regular_len(file: &File) -> io::Result<u64> {
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Err(io::Error::new(
            io::ErrorKind::IsADirectory,
            "it is a directory: name the index files in it",
        ));
    } else if !metadata.is_file() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "an index must be a regular file"));
    }
    Ok(metadata.len())
}
