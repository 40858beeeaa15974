//! Scanning packed integers for those within a range.

use std::ops::Range;

use crate::cpu::Cpu;
use crate::error::{Result, ensure};
use crate::ints::Ints;

/// An integer of this width lies within four bytes wherever it starts, and so fits a vector lane.
pub(super) const MAX_LEAF_BITS: u32 = 24;
/// The integers that one step of a scan covers: one for each bit of [`Hits::bits`].
const STEP: usize = u64::BITS as usize;

/// The outcome of one step of a scan.
pub(super) struct Hits {
    pub(super) first: usize,
    /// Bit `i` is set if the integer at `first + i` is wanted.
    pub(super) bits: u64,
}

pub(super) struct Scan<'s> {
    cpu: Cpu,
    ints: &'s Ints<'s>,
    remaining: Range<usize>,
    /// The wanted integers are the `wanted_len` from `lowest` on.
    lowest: u32,
    wanted_len: u32,
}

impl<'s> Scan<'s> {
    /// A scan of `indexes` for integers in `wanted`. They have at most [`MAX_LEAF_BITS`] bits.
    #[inline(always)]
    pub(super) fn new(
        cpu: Cpu,
        ints: &'s Ints<'s>,
        indexes: Range<usize>,
        wanted: Range<u32>,
    ) -> Result<Self> {
        ensure(indexes.end <= ints.len(), "a leaf runs outside Range")?;
        Ok(Scan { cpu, ints, remaining: indexes, lowest: wanted.start, wanted_len: wanted.len() as u32 })
    }

    #[inline(always)]
    pub(super) fn next_hits(&mut self) -> Result<Option<Hits>> {
        if self.remaining.is_empty() {
            return Ok(None);
        }
        let all_are_wanted = self.wanted_len >> self.ints.width() != 0;
        #[cfg(target_arch = "x86_64")]
        if self.cpu.is_extended() && !all_are_wanted && self.remaining.len() > avx2::TOO_FEW {
            #[allow(unsafe_code)]
            // SAFETY: `is_extended` holds only after AVX2 and BMI2 were detected.
            return unsafe { self.step_with_vectors() }.map(Some);
        }

        let first = self.remaining.start;
        let len = self.remaining.len().min(STEP);
        self.remaining.start += len;
        if all_are_wanted {
            return Ok(Some(Hits { first, bits: self.cpu.low_bits(u64::MAX, len) }));
        }
        let mut bits = 0;
        for offset in 0..len {
            let value = self.ints.peek(first + offset)? as u32;
            // A value below `lowest` wraps round, so one comparison checks both ends.
            let is_wanted = value.wrapping_sub(self.lowest) < self.wanted_len;
            bits |= u64::from(is_wanted) << offset;
        }
        Ok(Some(Hits { first, bits }))
    }

    #[cfg(target_arch = "x86_64")]
    #[inline]
    #[target_feature(enable = "avx2,bmi2")]
    fn step_with_vectors(&mut self) -> Result<Hits> {
        // A vector's eight integers must start on a byte, so the step may begin early.
        let early = self.remaining.start % avx2::LANES;
        let first = self.remaining.start - early;
        let len = (self.remaining.end - first).min(STEP);
        self.remaining.start = first + len;

        let width = self.ints.width();
        let vectors = len.div_ceil(avx2::LANES);
        let start = first / avx2::LANES * width as usize;
        let bytes = self.ints.read(start..start + (vectors - 1) * width as usize + avx2::VECTOR_BYTES)?;
        let wanted = self.lowest..self.lowest + self.wanted_len;
        let bits = avx2::hits(bytes, width, vectors, wanted);
        Ok(Hits { first, bits: self.cpu.low_bits(bits, len) & (u64::MAX << early) })
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;
    use std::ops::Range;

    use super::MAX_LEAF_BITS;

    /// The integers in a vector. Packed, they take as many bytes as each has bits.
    pub(super) const LANES: usize = 8;
    pub(super) const VECTOR_BYTES: usize = size_of::<__m256i>();
    /// Up to this many integers, setting up vectors costs more than it saves.
    pub(super) const TOO_FEW: usize = 3;

    /// How to bring each of eight packed integers to the bottom of its lane.
    #[derive(Clone, Copy)]
    struct Unpacking {
        /// The four bytes that hold it.
        shuffle: [u32; LANES],
        /// Where it starts in the first of those.
        shifts: [u32; LANES],
    }

    /// A shuffle stays within each half of a vector, so the upper four integers are loaded from this byte.
    const fn upper_half_start(width: usize) -> usize {
        width / 2
    }

    const fn unpacking(width: usize) -> Unpacking {
        let mut unpacking = Unpacking { shuffle: [0; LANES], shifts: [0; LANES] };
        let mut lane = 0;
        while lane < LANES {
            let bit = lane * width;
            let loaded_from = if lane < LANES / 2 { 0 } else { upper_half_start(width) };
            let byte = (bit / 8 - loaded_from) as u8;
            unpacking.shuffle[lane] = u32::from_le_bytes([byte, byte + 1, byte + 2, byte + 3]);
            unpacking.shifts[lane] = (bit % 8) as u32;
            lane += 1;
        }
        unpacking
    }

    static BY_WIDTH: [Unpacking; MAX_LEAF_BITS as usize + 1] = {
        let mut table = [unpacking(0); MAX_LEAF_BITS as usize + 1];
        let mut width = 1;
        while width < table.len() {
            table[width] = unpacking(width);
            width += 1;
        }
        table
    };

    /// A bit for each integer that is `wanted`, among the first `vectors` times eight in `bytes`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn hits(bytes: &[u8], width: u32, vectors: usize, wanted: Range<u32>) -> u64 {
        let width = width as usize;
        let shuffle: __m256i = bytemuck::cast(BY_WIDTH[width].shuffle);
        let shifts: __m256i = bytemuck::cast(BY_WIDTH[width].shifts);
        let mask = _mm256_set1_epi32((1 << width) - 1);
        let too_low = _mm256_set1_epi32(wanted.start as i32 - 1);
        let too_high = _mm256_set1_epi32(wanted.end as i32);
        let mut hits = 0;
        for vector in 0..vectors {
            // An array's padding covers a vector's bytes even from its last integers.
            let bytes = &bytes[vector * width..][..VECTOR_BYTES];
            let half = |from: usize| bytemuck::pod_read_unaligned(&bytes[from..from + size_of::<__m128i>()]);
            let loaded = _mm256_set_m128i(half(upper_half_start(width)), half(0));
            let aligned = _mm256_srlv_epi32(_mm256_shuffle_epi8(loaded, shuffle), shifts);
            let ints = _mm256_and_si256(aligned, mask);
            let is_wanted =
                _mm256_and_si256(_mm256_cmpgt_epi32(ints, too_low), _mm256_cmpgt_epi32(too_high, ints));
            let bits = _mm256_movemask_ps(_mm256_castsi256_ps(is_wanted)) as u64;
            hits |= bits << (LANES * vector);
        }
        hits
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;
    use crate::{IntVec, cpu::dispatch};

    #[test]
    fn both_scans_match_a_filter_at_every_width() {
        let mut rng = SmallRng::seed_from_u64(2);
        for width in 0..=MAX_LEAF_BITS {
            let values: Vec<u32> = (0..200).map(|_| rng.random_range(0..1 << width)).collect();
            let packed = IntVec::pack(width, values.iter().map(|&value| value.into()));
            for _ in 0..100 {
                let from = rng.random_range(0..200);
                let indexes = from..rng.random_range(from..=200);
                let lowest = rng.random_range(0..1 << width);
                let wanted = lowest..rng.random_range(lowest..=1 << width);
                let expected: Vec<_> =
                    indexes.clone().filter(|&index| wanted.contains(&values[index])).collect();
                let scan = |cpu| {
                    let ints = packed.view();
                    let mut found = Vec::new();
                    let mut scan = Scan::new(cpu, &ints, indexes.clone(), wanted.clone()).unwrap();
                    while let Some(Hits { first, bits }) = scan.next_hits().unwrap() {
                        found.extend((0..64).filter(|bit| (bits >> bit) & 1 == 1).map(|bit| first + bit));
                    }
                    found
                };
                assert_eq!(scan(Cpu::PORTABLE), expected);
                assert_eq!(dispatch(scan), expected);
            }
        }
    }
}
