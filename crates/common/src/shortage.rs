//! Errors for a lack of memory or threads. Both have the kind [`io::ErrorKind::OutOfMemory`].

use std::io;

use memmap2::MmapMut;

/// What takes less memory, in the command's words.
pub const LESS_MEMORY: &str = "use fewer threads (-j), or an index with a smaller --segment-size";

/// Linux refuses one map that is larger than its memory, however little of it would be used.
const PIECE_LEN: usize = 1 << 30;

/// Fails unless the system would grant `bytes` more of memory now. It is for work that aborts if it gets none.
pub fn ensure_memory(bytes: usize) -> io::Result<()> {
    let mut pieces = Vec::new();
    for start in (0..bytes).step_by(PIECE_LEN) {
        // The pages are never touched, so this costs two system calls.
        pieces.push(MmapMut::map_anon(PIECE_LEN.min(bytes - start)).map_err(|_| no_memory(bytes))?);
    }
    Ok(())
}

/// Makes room for `more` bytes in `buffer`, which may be large.
pub fn reserve(buffer: &mut Vec<u8>, more: usize) -> io::Result<()> {
    buffer.try_reserve(more).map_err(|_| no_memory(buffer.len() + more))
}

fn no_memory(bytes: usize) -> io::Error {
    io::Error::new(
        io::ErrorKind::OutOfMemory,
        format!("out of memory: cannot get {bytes} bytes: {LESS_MEMORY}"),
    )
}

/// For the `error` of starting a thread. The system does not say whether it lacks threads or memory for a stack.
pub fn no_thread(error: io::Error) -> io::Error {
    io::Error::new(io::ErrorKind::OutOfMemory, format!("cannot start a thread: {error}: {LESS_MEMORY}"))
}
