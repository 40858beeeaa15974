//! Packed integers, of which every other structure is made, read in place.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::error::{Result, damaged, ensure};
use crate::prefetch::prefetch_at;

const CACHE_LINE: u64 = 64;
/// Zero bytes after the last integer, so that word and vector loads near the end stay in bounds.
const PADDING: u64 = 32;
/// The widest integer that one unaligned 8-byte load always covers. Wider ones take all 64 bits.
pub(crate) const MAX_UNALIGNED_WIDTH: u32 = 57;
/// The widest integers of which one such load covers two.
pub(crate) const MAX_PAIR_WIDTH: u32 = MAX_UNALIGNED_WIDTH / 2;

const PAST_THE_END: &str = "a read runs past the end of its array";

/// The number of bits in `value`: 0 for 0.
#[inline]
pub fn bits_for(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

#[inline(always)]
pub(crate) fn low_mask(bits: u32) -> u64 {
    if bits >= 64 { u64::MAX } else { (1 << bits) - 1 }
}

/// The bytes that `len` integers of `width` bits occupy, padding included: whole cache lines.
pub fn stored_len(len: u64, width: u32) -> Option<u64> {
    let bytes = len.checked_mul(width.into())?.div_ceil(8);
    bytes.checked_add(PADDING)?.checked_next_multiple_of(CACHE_LINE)
}

/// A borrowed [`IntVec`](crate::IntVec). A read costs one cache miss.
#[derive(Clone, Copy)]
pub struct Ints<'a> {
    bytes: &'a [u8],
    len: usize,
    width: u32,
    mask: u64,
}

impl<'a> Ints<'a> {
    /// Views `bytes`, which must be as long as [`stored_len`] says.
    pub fn new(bytes: &'a [u8], len: u64, width: u32) -> Result<Self> {
        ensure(width <= MAX_UNALIGNED_WIDTH || width == 64, "an array has an impossible width")?;
        ensure(stored_len(len, width) == Some(bytes.len() as u64), "an array has the wrong size")?;
        Ok(Ints { bytes, len: len as usize, width, mask: low_mask(width) })
    }

    /// The number of integers.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bits in each integer.
    #[inline(always)]
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The stored bytes, with their padding.
    #[inline(always)]
    pub fn stored(&self) -> &'a [u8] {
        self.bytes
    }

    /// The content of an array of 8-bit integers.
    pub fn as_bytes(&self) -> Result<&'a [u8]> {
        ensure(self.width == 8, "a byte array has another width")?;
        Ok(&self.bytes[..self.len])
    }

    /// The integer at `index`.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Result<u64> {
        ensure(index < self.len, "a stored number points outside its array")?;
        Ok(self.bits_from(index * self.width as usize)? & self.mask)
    }

    /// As [`Ints::get`], but an index just past the end may give 0 where that gives an error. This has
    /// one check less, and is for the innermost loops.
    #[inline(always)]
    pub fn peek(&self, index: usize) -> Result<u64> {
        Ok(self.bits_from(index.wrapping_mul(self.width as usize))? & self.mask)
    }

    /// Replaces each index by the integer there, of at most 32 bits. The loop is so short that the
    /// processor overlaps the cache misses by itself.
    #[inline(always)]
    pub(crate) fn peek_each(self, indexes: &mut [u32]) -> Result<()> {
        for index in indexes {
            *index = self.peek(*index as usize)? as u32;
        }
        Ok(())
    }

    /// [`Ints::get`], for an integer that is itself an index.
    #[inline(always)]
    pub fn index(&self, index: usize) -> Result<usize> {
        Ok(self.get(index)? as usize)
    }

    /// At least 57 bits of the array, the lowest being its bit number `bit`.
    #[inline(always)]
    pub(crate) fn bits_from(&self, bit: usize) -> Result<u64> {
        match self.bytes.get(bit / 8..bit / 8 + 8).and_then(<[u8]>::first_chunk) {
            Some(&bytes) => Ok(u64::from_le_bytes(bytes) >> (bit % 8)),
            None => Err(damaged(PAST_THE_END)),
        }
    }

    /// `N` whole 64-bit words, from word number `first`.
    #[inline(always)]
    pub(crate) fn words<const N: usize>(&self, first: usize) -> Result<[u64; N]> {
        match self.bytes.as_chunks::<8>().0.get(first..).and_then(<[_]>::first_chunk::<N>) {
            Some(words) => Ok(words.map(u64::from_le_bytes)),
            None => Err(damaged(PAST_THE_END)),
        }
    }

    /// Whether `other` holds the same integers, at whatever width.
    pub(crate) fn equals(&self, other: &Ints) -> bool {
        if self.len != other.len {
            return false;
        }
        let same_bytes = self.width == other.width && self.bytes == other.bytes;
        same_bytes || (0..self.len).all(|index| self.get(index) == other.get(index))
    }

    /// Starts loading the integer at `index`. Any index is harmless.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        prefetch_at(self.bytes, index.wrapping_mul(self.width as usize) / 8);
    }

    /// Starts loading bit number `bit` of the array. Any number is harmless.
    #[inline(always)]
    pub(crate) fn prefetch_bit(&self, bit: usize) {
        prefetch_at(self.bytes, bit / 8);
    }

    /// The first of `indexes` whose integer is not below `value`, or their end. Those integers are sorted.
    #[inline(always)]
    pub fn lower_bound(&self, indexes: Range<usize>, value: u64) -> Result<usize> {
        ensure(indexes.end <= self.len, "a search runs outside its array")?;
        let mut first = indexes.start;
        let mut len = indexes.len();
        while len > 1 {
            let half = len / 2;
            let lower_half_is_below = self.peek(first + half - 1)? < value;
            first = select_unpredictable(lower_half_is_below, first + half, first);
            len -= half;
        }
        let last_is_below = len == 1 && self.peek(first)? < value;
        Ok(first + usize::from(last_is_below))
    }

    /// The integers at `index` and after it, in one read. They have at most [`MAX_PAIR_WIDTH`] bits.
    #[inline(always)]
    pub(crate) fn peek_pair(&self, index: usize) -> Result<(u32, u32)> {
        let bits = self.bits_from(index.wrapping_mul(self.width as usize))?;
        let first = bits & self.mask;
        let second = (bits >> (self.width % 64)) & self.mask;
        Ok((first as u32, second as u32))
    }
}
