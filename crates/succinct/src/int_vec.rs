//! Packed integers in memory, laid out as they are stored.
//!
//! They are packed by sucds, except for the arrays with an entry for every phrase. A write to a sucds
//! vector takes about 50 instructions more than a plain one, which for those would slow a build by 30%.

use sucds::bit_vectors::BitVector;
use sucds::int_vectors::CompactVector;

use crate::error::{Result, ensure};
use crate::ints::{Ints, MAX_UNALIGNED_WIDTH, bits_for, stored_len};

/// Integers of one width, packed from the least significant bit of each byte up.
///
/// That is the bit order of sucds, so its words need only padding to be stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntVec {
    words: Vec<u64>,
    len: usize,
    width: u32,
}

impl IntVec {
    /// Packs `values`, each of which fits `width` bits.
    pub fn pack(width: u32, values: impl ExactSizeIterator<Item = u64>) -> Self {
        let len = values.len();
        // sucds has no vectors of width 0.
        if width == 0 {
            return Self::from_words(Vec::new(), len, width);
        }
        let width = if width > MAX_UNALIGNED_WIDTH { u64::BITS } else { width };
        // With room for the padding, so that the words are never moved.
        let capacity = (64 * stored_words(len, width)).div_ceil(width as usize);
        let mut packed =
            CompactVector::with_capacity(capacity, width as usize).expect("the width is 1 to 64");
        packed.extend(values).expect("each value fits the width");
        Self::from_words(packed.into_bit_vector().into_words(), len, width)
    }

    /// As [`IntVec::pack`], for an array with an entry for every phrase. `width` is at most 32.
    pub(crate) fn pack_long(width: u32, values: impl ExactSizeIterator<Item = u64>) -> Self {
        assert!(width <= u32::BITS);
        let len = values.len();
        let mut words = Vec::with_capacity(stored_words(len, width));
        let mut word = 0;
        let mut used = 0;
        for value in values {
            debug_assert!(bits_for(value) <= width);
            word |= value << used;
            used += width;
            if used >= u64::BITS {
                words.push(word);
                // The bits that did not fit start the next word.
                used -= u64::BITS;
                word = value >> (width - used);
            }
        }
        words.push(word);
        Self::from_words(words, len, width)
    }

    /// Packs `values` as narrowly as the largest allows.
    pub fn pack_tight(values: impl ExactSizeIterator<Item = u64> + Clone) -> Self {
        Self::pack(bits_for(values.clone().max().unwrap_or(0)), values)
    }

    /// An array of 8-bit integers.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut words = vec![0; stored_words(bytes.len(), u8::BITS)];
        bytemuck::cast_slice_mut(&mut words)[..bytes.len()].copy_from_slice(bytes);
        Self::from_words(words, bytes.len(), u8::BITS)
    }

    /// An array of 1-bit integers.
    pub(crate) fn from_bits(bits: BitVector) -> Self {
        let len = bits.len();
        Self::from_words(bits.into_words(), len, 1)
    }

    /// An array of `len` bits with a one at each of `positions`, of which there is one for every phrase.
    pub(crate) fn with_ones(len: usize, positions: impl Iterator<Item = usize>) -> Self {
        let mut words = vec![0; stored_words(len, 1)];
        for position in positions {
            debug_assert!(position < len);
            words[position / 64] |= 1 << (position % 64);
        }
        Self::from_words(words, len, 1)
    }

    /// Pads `words`, which hold `len` integers of `width` bits.
    pub(crate) fn from_words(mut words: Vec<u64>, len: usize, width: u32) -> Self {
        let padded_len = stored_words(len, width);
        words.reserve_exact(padded_len - words.len());
        words.resize(padded_len, 0);
        IntVec { words, len, width }
    }

    /// The array as it would be read from a file.
    pub fn view(&self) -> Ints<'_> {
        let bytes = bytemuck::cast_slice(&self.words);
        Ints::new(bytes, self.len as u64, self.width).expect("the words have their stored length")
    }
}

fn stored_words(len: usize, width: u32) -> usize {
    let bytes = stored_len(len as u64, width).expect("an array in memory has fewer than 2^64 bits");
    bytes as usize / size_of::<u64>()
}

/// Fails with `problem` unless each stored part equals the one that was built again from its content.
pub(crate) fn ensure_rebuilt<const N: usize>(
    stored: [Ints; N],
    built: [IntVec; N],
    problem: &'static str,
) -> Result<()> {
    ensure(stored.iter().zip(&built).all(|(stored, built)| stored.equals(&built.view())), problem)
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;
    use crate::ints::low_mask;

    #[test]
    fn long_arrays_are_packed_as_sucds_packs_them() {
        let mut rng = SmallRng::seed_from_u64(5);
        for width in 0..=u32::BITS {
            for len in 0..=130 {
                let values: Vec<u64> = (0..len).map(|_| rng.random::<u64>() & low_mask(width)).collect();
                let packed = IntVec::pack_long(width, values.iter().copied());
                assert_eq!(packed, IntVec::pack(width, values.into_iter()));
            }
        }
    }
}
