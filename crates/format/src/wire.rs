use lzindex_succinct::{Damaged, Result};

/// Reads little-endian fields off the front of some bytes.
pub(crate) struct Fields<'a> {
    pub(crate) rest: &'a [u8],
    too_short: Damaged,
}

impl<'a> Fields<'a> {
    /// `too_short` is the problem to report if the bytes run out.
    pub(crate) fn new(bytes: &'a [u8], too_short: &'static str) -> Self {
        Fields { rest: bytes, too_short: Damaged(too_short) }
    }

    pub(crate) fn bytes(&mut self, len: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..len).ok_or(self.too_short)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.bytes(N)?.first_chunk().copied().ok_or(self.too_short)
    }

    pub(crate) fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub(crate) fn u16(&mut self) -> Result<u16> {
        self.array().map(u16::from_le_bytes)
    }

    pub(crate) fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub(crate) fn u64(&mut self) -> Result<u64> {
        self.array().map(u64::from_le_bytes)
    }
}
