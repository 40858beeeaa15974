//! Hashes of the notes that the updates of an index have given, so that a later one can tell which are new.

use lzindex_succinct::{IntVec, Result, ensure};

use crate::{Block, BlockWriter, Structure};

/// Adds `hashes`, which increase, to a catalog's `block`.
pub fn write_notes(block: &mut BlockWriter, hashes: &[u64]) {
    if !hashes.is_empty() {
        block.push(Structure::Notes, [IntVec::pack(u64::BITS, hashes.iter().copied())]);
    }
}

/// Those of a catalog's `block`, in increasing order.
pub fn read_notes(block: &Block) -> Result<Vec<u64>> {
    let mut hashes = Vec::new();
    if block.has(Structure::Notes) {
        let [stored] = block.parts(Structure::Notes)?;
        ensure(stored.width() == u64::BITS, "the hashes of notes have the wrong width")?;
        for index in 0..stored.len() {
            hashes.push(stored.get(index)?);
        }
        ensure(hashes.is_sorted_by(|a, b| a < b), "the hashes of notes are out of order")?;
    }
    Ok(hashes)
}
