//! Packed integers in memory, laid out as they are stored.

use crate::error::{Result, ensure};
use crate::ints::{Ints, MAX_UNALIGNED_WIDTH, bits_for, low_mask, stored_len};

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
        Ints::new(bytes, self.len as u64, self.width).expect("the words have their stored length")
    }
}

/// Fails with `problem` unless each stored part equals the one that was built again from its content.
pub(crate) fn ensure_rebuilt<const N: usize>(
    stored: [Ints; N],
    built: [IntVec; N],
    problem: &'static str,
) -> Result<()> {
    ensure(stored.iter().zip(&built).all(|(stored, built)| stored.equals(&built.view())), problem)
}
