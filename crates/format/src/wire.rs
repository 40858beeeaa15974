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

    /// See [`push_varint`].
    pub(crate) fn varint(&mut self) -> Result<usize> {
        let mut value = 0;
        for shift in (0..usize::BITS).step_by(VARINT_BITS) {
            let byte = self.u8()?;
            value |= usize::from(byte & !CONTINUES) << shift;
            if byte & CONTINUES == 0 {
                return Ok(value);
            }
        }
        Err(self.too_short)
    }

    /// A length, and so many bytes.
    pub(crate) fn counted(&mut self) -> Result<&'a [u8]> {
        let len = self.varint()?;
        self.bytes(len)
    }
}

const VARINT_BITS: usize = 7;
const CONTINUES: u8 = 1 << VARINT_BITS;

/// Seven bits a byte, the lowest first. The top bit is set in every byte but the last.
pub(crate) fn push_varint(out: &mut Vec<u8>, mut value: usize) {
    while value >= usize::from(CONTINUES) {
        out.push(value as u8 | CONTINUES);
        value >>= VARINT_BITS;
    }
    out.push(value as u8);
}

pub(crate) fn push_counted(out: &mut Vec<u8>, bytes: &[u8]) {
    push_varint(out, bytes.len());
    out.extend(bytes);
}
