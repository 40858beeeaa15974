//! Packed integers, of which every other structure is made.

use crate::error::damaged;
use crate::{Result, cpu, ensure};

/// Zero bytes after the last integer, so that word and vector loads near the end stay in bounds.
const PADDING: usize = 32;
/// The widest integer that one unaligned 8-byte load always covers. Wider ones take all 64 bits.
const MAX_UNALIGNED_WIDTH: u32 = 57;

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
    len.checked_mul(width.into())?.div_ceil(8).checked_add(PADDING as u64)?.checked_next_multiple_of(64)
}

/// Integers of one width, packed from the least significant bit of each byte up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntVec {
    words: Vec<u64>,
    len: usize,
    width: u32,
}

impl IntVec {
    /// `len` zeros of at least `width` bits.
    pub fn zeroed(len: usize, width: u32) -> Self {
        let width = if width > MAX_UNALIGNED_WIDTH { 64 } else { width };
        let bytes = stored_len(len as u64, width).expect("an array in memory has fewer than 2^64 bits");
        IntVec { words: vec![0; bytes as usize / 8], len, width }
    }

    /// Packs `values`, each of which fits `width` bits.
    pub fn pack(width: u32, values: impl ExactSizeIterator<Item = u64>) -> Self {
        let mut packed = Self::zeroed(values.len(), width);
        for (index, value) in values.enumerate() {
            packed.fill(index, value);
        }
        packed
    }

    /// Packs `values` as narrowly as the largest allows.
    pub fn pack_tight(values: impl ExactSizeIterator<Item = u64> + Clone) -> Self {
        Self::pack(bits_for(values.clone().max().unwrap_or(0)), values)
    }

    /// An array of 8-bit integers.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut packed = Self::zeroed(bytes.len(), 8);
        bytemuck::cast_slice_mut(&mut packed.words)[..bytes.len()].copy_from_slice(bytes);
        packed
    }

    /// Sets an integer that is still zero.
    #[inline]
    pub fn fill(&mut self, index: usize, value: u64) {
        debug_assert!(index < self.len && value <= low_mask(self.width));
        let bit = index * self.width as usize;
        self.words[bit / 64] |= value << (bit % 64);
        self.words[bit / 64 + 1] |= (value >> 1) >> (63 - bit % 64);
    }

    /// The array as it would be read from a file.
    pub fn view(&self) -> Ints<'_> {
        let bytes = bytemuck::cast_slice(&self.words);
        Ints { bytes, len: self.len, width: self.width, mask: low_mask(self.width) }
    }
}

/// A borrowed [`IntVec`]. A read costs one cache miss.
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
            None => Err(damaged("a read runs past the end of its array")),
        }
    }

    /// `N` whole 64-bit words, from word number `first`.
    #[inline(always)]
    pub(crate) fn words<const N: usize>(&self, first: usize) -> Result<[u64; N]> {
        match self.bytes.as_chunks::<8>().0.get(first..).and_then(<[_]>::first_chunk::<N>) {
            Some(words) => Ok(words.map(u64::from_le_bytes)),
            None => Err(damaged("a read runs past the end of its array")),
        }
    }

    /// Whether `built` holds the same integers, at whatever width.
    pub(crate) fn equals(&self, built: &IntVec) -> bool {
        let built = built.view();
        let same = |index| self.get(index) == built.get(index);
        self.len == built.len
            && ((self.width, self.bytes) == (built.width, built.bytes) || (0..self.len).all(same))
    }

    /// Starts loading the integer at `index`. Any index is harmless.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        cpu::prefetch_at(self.bytes, index.wrapping_mul(self.width as usize) / 8);
    }

    /// In a sorted stretch, the first index whose integer is not below `value`, or the stretch's end.
    #[inline(always)]
    pub fn lower_bound(&self, stretch: std::ops::Range<usize>, value: u64) -> Result<usize> {
        ensure(stretch.end <= self.len, "a search runs outside its array")?;
        let (mut first, mut len) = (stretch.start, stretch.len());
        while len > 1 {
            let half = len / 2;
            first =
                std::hint::select_unpredictable(self.peek(first + half - 1)? < value, first + half, first);
            len -= half;
        }
        Ok(first + usize::from(len == 1 && self.peek(first)? < value))
    }

    /// The integers at `index` and after it, in one read. They have at most 28 bits.
    #[inline(always)]
    pub(crate) fn peek_pair(&self, index: usize) -> Result<(u32, u32)> {
        let bits = self.bits_from(index.wrapping_mul(self.width as usize))?;
        Ok(((bits & self.mask) as u32, (bits >> (self.width % 64) & self.mask) as u32))
    }
}

/// Fails with `problem` unless each stored part equals the one that was built again from its content.
pub(crate) fn ensure_rebuilt<const N: usize>(
    stored: [Ints; N],
    built: [IntVec; N],
    problem: &'static str,
) -> Result<()> {
    ensure(stored.iter().zip(&built).all(|(stored, built)| stored.equals(built)), problem)
}
