//! Verifying each block of a file the first time that it is read.

use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use memmap2::Mmap;

use crate::error::{Damaged, Result, ensure};

const BLOCKS_PER_WORD: usize = u64::BITS as usize;

type Check = dyn Fn(&[u8], usize) -> bool + Send + Sync + UnwindSafe + RefUnwindSafe;

/// Hands out the bytes of a mapped file, but none from a block that fails its check.
pub struct Guard {
    file: Arc<Mmap>,
    /// A bit for each block. The file never changes, so nothing else needs to be ordered with them.
    passed: Box<[AtomicU64]>,
    is_intact: Box<Check>,
}

impl Guard {
    /// The bytes that are verified together.
    pub const BLOCK: usize = 4096;

    /// `is_intact` gets the file and the number of a block.
    pub fn new(
        file: Arc<Mmap>,
        is_intact: impl Fn(&[u8], usize) -> bool + Send + Sync + UnwindSafe + RefUnwindSafe + 'static,
    ) -> Self {
        let words = file.len().div_ceil(Self::BLOCK * BLOCKS_PER_WORD);
        Guard {
            file,
            passed: (0..words).map(|_| AtomicU64::new(0)).collect(),
            is_intact: Box::new(is_intact),
        }
    }

    /// The bytes at these `addresses` of the mapping, verified or not.
    #[inline]
    pub(crate) fn unverified(&self, addresses: Range<usize>) -> Option<&[u8]> {
        self.file.get(self.offset_of(addresses.start)..self.offset_of(addresses.end))
    }

    /// The bytes at these `addresses` of the mapping.
    #[inline]
    pub(crate) fn read(&self, addresses: Range<usize>) -> Result<&[u8]> {
        let bytes = self.unverified(addresses.clone()).ok_or(Damaged("a read lies outside the file"))?;
        let start = self.offset_of(addresses.start);
        for block in start / Self::BLOCK..(start + bytes.len()).div_ceil(Self::BLOCK) {
            if self.passed[block / BLOCKS_PER_WORD].load(Relaxed) & bit_of(block) == 0 {
                self.verify(block)?;
            }
        }
        Ok(bytes)
    }

    #[inline(never)]
    fn verify(&self, block: usize) -> Result<()> {
        ensure((self.is_intact)(&self.file, block), "a sector fails its checksum")?;
        self.passed[block / BLOCKS_PER_WORD].fetch_or(bit_of(block), Relaxed);
        Ok(())
    }

    #[inline]
    fn offset_of(&self, address: usize) -> usize {
        address.wrapping_sub(self.file.as_ptr().addr())
    }
}

#[inline]
fn bit_of(block: usize) -> u64 {
    1 << (block % BLOCKS_PER_WORD)
}
