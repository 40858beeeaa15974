//! Sorting and comparing the suffixes of plain bytes.

use libsais::SuffixArrayConstruction;
use lzindex_common::thread_count;

use crate::error::room_for;
use crate::{Error, Result};

/// A thread with less to sort is not worth starting.
const MIN_BYTES_PER_THREAD: usize = 1 << 20;
/// libsais takes memory for each thread, however many are asked for.
const MAX_THREADS: usize = 256;

/// The start of each suffix of `text`, in the suffixes' order.
pub(crate) fn suffix_array(text: &[u8], threads: usize) -> Result<Vec<i32>> {
    let mut suffixes = room_for(text.len())?;
    suffixes.resize(text.len(), 0);
    let construction = SuffixArrayConstruction::for_text(text).in_borrowed_buffer(&mut suffixes);
    let threads = thread_count(threads).min(text.len() / MIN_BYTES_PER_THREAD).min(MAX_THREADS);
    let sorted = match threads {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        2.. => construction.multi_threaded(libsais::ThreadCount::fixed(threads as u16)).run(),
        _ => construction.single_threaded().run(),
    };
    // The arguments are sound, so only its own memory can fail it. That is up to twice the text.
    sorted.map_err(|_| Error::OutOfMemory { bytes: 2 * text.len() as u64 })?;
    Ok(suffixes)
}

/// The number of bytes that both start with.
pub(crate) fn common_prefix(one: &[u8], other: &[u8]) -> usize {
    /// So many bytes are compared in one vector instruction.
    const BLOCK: usize = 16;
    let blocks = one.as_chunks::<BLOCK>().0.iter().zip(other.as_chunks::<BLOCK>().0);
    let in_blocks = BLOCK * blocks.take_while(|(one, other)| one == other).count();
    let bytes = one[in_blocks..].iter().zip(&other[in_blocks..]);
    in_blocks + bytes.take_while(|(one, other)| one == other).count()
}
