//! Writing a grammar's text, a block for each thread at a time.

use std::io::{self, Write};
use std::ops::Range;

use super::Grammar;
use super::expand::{CACHE_LEN, Expander};
use crate::parallel::Workers;

/// Long enough that handing it to a thread costs little.
const BLOCK_LEN: u64 = 2 << 20;
/// The most that the caches of all the threads hold together.
const ALL_CACHES_LEN: usize = 4 * CACHE_LEN;

impl Grammar {
    /// Expands `range` on so many `threads`, while the calling thread writes the blocks before.
    pub(crate) fn unpack(&self, range: Range<u64>, out: &mut impl Write, threads: usize) -> io::Result<()> {
        let Some(root) = self.root else { return Ok(()) };
        let blocks = (range.end - range.start).div_ceil(BLOCK_LEN);
        let threads = blocks.clamp(1, threads as u64) as usize;
        let cache_len = CACHE_LEN.min(ALL_CACHES_LEN / threads);
        let mut expanders: Vec<_> = (0..threads).map(|_| Expander::new(self, cache_len)).collect();
        let mut filling = vec![Vec::new(); threads];
        let mut full = vec![Vec::new(); threads];

        let workers = Workers::new(threads);
        let mut start = range.start;
        while start < range.end {
            let mut jobs = Vec::new();
            for (expander, block) in expanders.iter_mut().zip(&mut filling) {
                let end = range.end.min(start + BLOCK_LEN);
                block.clear();
                jobs.push((expander, start..end, block));
                start = end;
            }
            let (written, _) = workers.alongside(
                || write_blocks(&full, out),
                jobs,
                |(expander, range, block)| expander.expand(root, range, block),
            );
            written?;
            std::mem::swap(&mut filling, &mut full);
        }
        write_blocks(&full, out)
    }
}

fn write_blocks(blocks: &[Vec<u8>], out: &mut impl Write) -> io::Result<()> {
    for block in blocks {
        out.write_all(block)?;
    }
    Ok(())
}
