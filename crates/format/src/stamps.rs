//! Each document's stamp: a hash of what the file system said of its file when that was read.

use lzindex_succinct::{IntVec, Ints, LongSequence, Result, ensure};

use crate::{Block, BlockWriter, Structure};

/// The stamp of a document whose file must be read to tell whether it has changed.
pub const NO_STAMP: u32 = 0;

/// A view of the stamps. The documents of one file share theirs, so each run of them is stored once.
#[derive(Clone, Copy)]
pub(crate) struct Stamps<'a> {
    run_starts: LongSequence<'a>,
    values: Ints<'a>,
}

impl<'a> Stamps<'a> {
    /// Adds the documents' `stamps` to a catalog's `block`, unless no document has one.
    pub(crate) fn build(block: &mut BlockWriter, stamps: impl Iterator<Item = u32>) {
        let mut run_starts = Vec::new();
        let mut values = Vec::new();
        for (document, stamp) in stamps.enumerate() {
            if values.last() != Some(&stamp) {
                run_starts.push(document as u64);
                values.push(stamp);
            }
        }
        if values.iter().any(|&stamp| stamp != NO_STAMP) {
            let values = IntVec::pack(u32::BITS, values.into_iter().map(u64::from));
            let run_starts = LongSequence::build(run_starts.into_iter());
            block.push(Structure::Stamps, run_starts.into_iter().chain([values]));
        }
    }

    pub(crate) fn new(block: &Block<'a>) -> Result<Option<Self>> {
        if !block.has(Structure::Stamps) {
            return Ok(None);
        }
        let mut parts = block.reader(Structure::Stamps);
        let run_starts = parts.sequence()?;
        let values = parts.ints()?;
        ensure(
            values.len() == run_starts.len() && values.width() == u32::BITS,
            "the stamps have the wrong shape",
        )?;
        Ok(Some(Stamps { run_starts, values }))
    }

    pub(crate) fn get(&self, document: usize) -> Result<u32> {
        Ok(self.values.get(self.run_starts.last_up_to(document as u64)?)? as u32)
    }
}
