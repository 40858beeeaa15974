#![allow(unsafe_code)]

use std::fs::File;
use std::io;

use memmap2::{Mmap, MmapOptions};
use rustix::mm::{MapFlags, ProtFlags, mmap_anonymous};

/// The bytes of a mapped file.
pub type Map = Mmap;

/// Maps `file` for reading.
pub fn map(file: &File) -> io::Result<Map> {
    map_padded(file, 0)
}

/// Maps `file`, and after it the zeros that make up `len` bytes.
pub fn map_padded(file: &File, len: u64) -> io::Result<Map> {
    let file_len = regular_len(file)? as usize;
    // SAFETY: the mapping is sound while nobody changes or cuts off bytes that are read through it. lzindex
    // changes only commit sectors, which are copied before they are parsed, and what follows the last
    // commit. `Index::open` documents this condition.
    let map = unsafe { MmapOptions::new().len(file_len.max(len as usize)).map(file)? };
    // The system fills up the file's last page with zeros, but a read of any later page would be fatal.
    let backed_len = file_len.next_multiple_of(rustix::param::page_size());
    if let Some(missing_len @ 1..) = map.len().checked_sub(backed_len) {
        let missing = map.as_ptr().wrapping_add(backed_len).cast_mut().cast();
        // SAFETY: these pages are a part of `map`, which nobody has read yet, and which unmaps them.
        unsafe {
            mmap_anonymous(missing, missing_len, ProtFlags::READ, MapFlags::PRIVATE | MapFlags::FIXED)?
        };
    }
    Ok(map)
}

/// The length of `file`, which must be a regular one.
pub fn regular_len(file: &File) -> io::Result<u64> {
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
