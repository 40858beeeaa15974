//! Packed integers, of which every other structure is made, read in place.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::cpu::{Cpu, Guarded, dispatch, dispatch_on};
use crate::error::{Result, damaged, ensure};
use crate::guard::Guard;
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

/// [`stored_len`] of an array that exists.
#[inline]
fn padded_len(len: usize, width: u32) -> usize {
    ((len * width as usize).div_ceil(8) + PADDING as usize).next_multiple_of(CACHE_LINE as usize)
}

/// The bytes at `range` of the array at `address`, which has `len` integers of `width` bits.
#[cold]
#[inline(never)]
fn read_through(guard: &Guard, address: usize, len: usize, width: u32, range: Range<usize>) -> Result<&[u8]> {
    ensure(range.start <= range.end && range.end <= padded_len(len, width), PAST_THE_END)?;
    guard.read(address + range.start..address + range.end)
}

/// A borrowed [`IntVec`](crate::IntVec). A read costs one cache miss.
#[derive(Clone, Copy)]
pub struct Ints<'a> {
    /// Cut to nothing if there is a guard. Every read then fails its bounds check and turns to the guard,
    /// so that other reads pay nothing for the choice.
    bytes: &'a [u8],
    guard: Option<&'a Guard>,
    len: usize,
    width: u32,
    mask: u64,
}

impl Guarded for Ints<'_> {
    #[inline(always)]
    fn has_guard(&self) -> bool {
        self.guard.is_some()
    }

    #[inline(always)]
    fn without_guard(self) -> Self {
        Ints { guard: None, ..self }
    }
}

impl<'a> Ints<'a> {
    /// Views `bytes`, which must be as long as [`stored_len`] says.
    pub fn new(bytes: &'a [u8], len: u64, width: u32) -> Result<Self> {
        ensure(width <= MAX_UNALIGNED_WIDTH || width == 64, "an array has an impossible width")?;
        ensure(stored_len(len, width) == Some(bytes.len() as u64), "an array has the wrong size")?;
        Ok(Ints { bytes, guard: None, len: len as usize, width, mask: low_mask(width) })
    }

    /// A view whose reads all pass `guard`, which is that of the file that holds the array.
    #[must_use]
    pub fn guarded(self, guard: &'a Guard) -> Self {
        Ints { bytes: &self.bytes[..0], guard: Some(guard), ..self }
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

    /// The stored bytes, with their padding. They do not pass the guard: this is for checksums.
    pub fn stored(&self) -> &'a [u8] {
        let start = self.bytes.as_ptr().addr();
        let whole = start..start + padded_len(self.len, self.width);
        self.guard.and_then(|guard| guard.unverified(whole)).unwrap_or(self.bytes)
    }

    /// Fails unless the integers have 8 bits.
    pub fn ensure_bytes(&self) -> Result<()> {
        ensure(self.width == 8, "a byte array has another width")
    }

    /// The content of an array of 8-bit integers.
    pub fn as_bytes(&self) -> Result<&'a [u8]> {
        self.ensure_bytes()?;
        self.read(0..self.len)
    }

    /// Some of the stored bytes.
    #[inline(always)]
    pub fn read(&self, range: Range<usize>) -> Result<&'a [u8]> {
        match self.bytes.get(range.clone()) {
            Some(bytes) => Ok(bytes),
            None => self.read_guarded(range),
        }
    }

    /// The `N` stored bytes from `start` on.
    #[inline(always)]
    pub(crate) fn array<const N: usize>(&self, start: usize) -> Result<&'a [u8; N]> {
        match self.bytes.get(start..start.wrapping_add(N)).and_then(<[u8]>::first_chunk) {
            Some(bytes) => Ok(bytes),
            None => self.array_guarded(start),
        }
    }

    /// The stored bytes are cut into pieces of `N`. This is the piece with this `number`.
    #[inline(always)]
    pub(crate) fn piece<const N: usize>(&self, number: usize) -> Result<&'a [u8; N]> {
        match self.bytes.as_chunks().0.get(number) {
            Some(piece) => Ok(piece),
            None => self.array_guarded(number.saturating_mul(N)),
        }
    }

    #[inline(always)]
    fn array_guarded<const N: usize>(&self, start: usize) -> Result<&'a [u8; N]> {
        self.read_guarded(start..start.wrapping_add(N))?.first_chunk().ok_or_else(|| damaged(PAST_THE_END))
    }

    /// Passes the fields by value, so that the caller can keep them in registers.
    #[inline(always)]
    fn read_guarded(&self, range: Range<usize>) -> Result<&'a [u8]> {
        match self.guard {
            Some(guard) => read_through(guard, self.bytes.as_ptr().addr(), self.len, self.width, range),
            None => Err(damaged(PAST_THE_END)),
        }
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

    /// Replaces each index by the integer there, of at most 32 bits, overlapping the cache misses.
    pub fn get_each(&self, indexes: &mut [u32]) -> Result<()> {
        dispatch_on(
            self,
            #[inline(always)]
            |ints, cpu| ints.peek_each(cpu, indexes),
        )
    }

    /// The loop is so short that the
    /// processor overlaps the cache misses by itself.
    #[inline(always)]
    pub(crate) fn peek_each(self, cpu: Cpu, indexes: &mut [u32]) -> Result<()> {
        if cpu.asks_for_pages() {
            for &index in indexes.iter() {
                self.prefetch_on(cpu, index as usize);
            }
        }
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
        Ok(u64::from_le_bytes(*self.array(bit / 8)?) >> (bit % 8))
    }

    /// The 64-bit word with this `number`.
    #[inline(always)]
    pub(crate) fn word(&self, number: usize) -> Result<u64> {
        Ok(u64::from_le_bytes(*self.piece(number)?))
    }

    /// `N` whole 64-bit words, from word number `first`.
    #[inline(always)]
    pub(crate) fn words<const N: usize>(&self, first: usize) -> Result<[u64; N]> {
        let mut words = [0; N];
        let start = first.saturating_mul(size_of::<u64>());
        let bytes = self.read(start..start.wrapping_add(size_of_val(&words)))?;
        bytemuck::cast_slice_mut(&mut words).copy_from_slice(bytes);
        Ok(words)
    }

    /// Fills `out` with the integers from `first` on, each through `convert`.
    #[inline(always)]
    pub fn unpack<T>(&self, first: usize, out: &mut [T], convert: impl Fn(u64) -> T) -> Result<()> {
        ensure(first + out.len() <= self.len, PAST_THE_END)?;
        let width = self.width as usize;
        let mut bit = first * width % 8;
        let start = first * width / 8;
        let bytes = self.read(start..start + (bit + out.len() * width) / 8 + size_of::<u64>())?;
        let mask = self.mask;
        dispatch(
            #[inline(always)]
            move |_| {
                for item in out {
                    let word = bytes.get(bit / 8..bit / 8 + 8).and_then(<[u8]>::first_chunk);
                    let word = u64::from_le_bytes(*word.ok_or_else(|| damaged(PAST_THE_END))?);
                    *item = convert(word >> (bit % 8) & mask);
                    bit += width;
                }
                Ok(())
            },
        )
    }

    /// Whether `other` holds the same integers, at whatever width.
    pub(crate) fn equals(&self, other: &Ints) -> bool {
        if self.len != other.len {
            return false;
        }
        let same_bytes = self.width == other.width && self.stored() == other.stored();
        same_bytes || (0..self.len).all(|index| self.get(index) == other.get(index))
    }

    /// Announces reads at so many scattered `places`, in case they come from disk.
    pub fn expect_reads(&self, places: usize) {
        lzindex_paging::expect_reads(self.stored(), places);
    }

    /// Starts loading the integer at `index`. Any index is harmless.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        self.prefetch_on(Cpu::portable_now(), index);
    }

    #[inline(always)]
    pub(crate) fn prefetch_on(&self, cpu: Cpu, index: usize) {
        self.prefetch_bit(cpu, index.wrapping_mul(self.width as usize));
    }

    /// Starts loading bit number `bit` of the array. Any number is harmless.
    #[inline(always)]
    pub(crate) fn prefetch_bit(&self, cpu: Cpu, bit: usize) {
        self.prefetch_byte(cpu, bit / 8);
    }

    /// Starts loading the stored byte at `offset`. Any offset is harmless.
    #[inline(always)]
    pub(crate) fn prefetch_byte(&self, cpu: Cpu, offset: usize) {
        if cpu.asks_for_pages() && offset < padded_len(self.len, self.width) {
            lzindex_paging::ask_for_page(self.bytes.as_ptr().addr() + offset);
        }
        prefetch_at(self.bytes, offset);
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
