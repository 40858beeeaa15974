//! Scanning packed integers for those within a range.

use std::ops::Range;

use crate::cpu::Cpu;
use crate::{Ints, Result, ensure};

/// Up to this many integers, setting up vectors costs more than it saves.
const SHORT: usize = 3;

pub(super) struct Scan<'s> {
    cpu: Cpu,
    ints: &'s Ints<'s>,
    left: Range<usize>,
    lowest: u32,
    values: u32,
}

impl<'s> Scan<'s> {
    /// A scan of `stretch` for integers in `wanted`. They have at most 24 bits.
    #[inline(always)]
    pub(super) fn new(
        cpu: Cpu,
        ints: &'s Ints<'s>,
        stretch: Range<usize>,
        wanted: Range<u32>,
    ) -> Result<Self> {
        ensure(stretch.end <= ints.len(), "a leaf runs outside Range")?;
        Ok(Scan { cpu, ints, left: stretch, lowest: wanted.start, values: wanted.len() as u32 })
    }

    /// The next stretch of up to 64 integers: its first index, and a bit for each that is wanted.
    #[inline(always)]
    pub(super) fn next_hits(&mut self) -> Result<Option<(usize, u64)>> {
        if self.left.is_empty() {
            return Ok(None);
        }
        let from = self.left.start;
        let everything = self.values >> self.ints.width() != 0;
        #[cfg(target_arch = "x86_64")]
        if self.cpu.is_extended() && !everything && self.left.len() > SHORT {
            // Eight integers start and end on a byte.
            let first = from / 8 * 8;
            let len = (self.left.end - first).min(64);
            let bytes = &self.ints.stored()[first / 8 * self.ints.width() as usize..];
            #[allow(unsafe_code)]
            // SAFETY: `is_extended` holds only after AVX2 was detected.
            let hits =
                unsafe { avx2::hits(bytes, self.ints.width(), len.div_ceil(8), self.lowest, self.values) };
            self.left.start = first + len;
            return Ok(Some((first, self.cpu.low_bits(hits, len) >> (from - first) << (from - first))));
        }
        let len = self.left.len().min(64);
        self.left.start += len;
        if everything {
            return Ok(Some((from, self.cpu.low_bits(u64::MAX, len))));
        }
        let mut hits = 0;
        for place in 0..len {
            hits |= u64::from((self.ints.peek(from + place)? as u32).wrapping_sub(self.lowest) < self.values)
                << place;
        }
        Ok(Some((from, hits)))
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    /// `[width]`: for eight packed integers, the shuffle that brings four bytes of each into its lane
    /// and the shift that then aligns it. The upper four are loaded from their own first byte on.
    static UNPACK: [([u32; 8], [u32; 8]); 25] = {
        let mut table = [([0; 8], [0; 8]); 25];
        let mut entry = 0;
        while entry < 25 * 8 {
            let (width, lane) = (entry / 8, entry % 8);
            let byte = lane * width / 8 - lane / 4 * (width / 2);
            table[width].0[lane] = 0x0302_0100 + 0x0101_0101 * byte as u32;
            table[width].1[lane] = (lane * width % 8) as u32;
            entry += 1;
        }
        table
    };

    /// A bit for each integer in `lowest..lowest + values`, among `groups` groups of eight.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn hits(bytes: &[u8], width: u32, groups: usize, lowest: u32, values: u32) -> u64 {
        let (shuffle, shifts) = UNPACK[width as usize];
        let (shuffle, shifts): (__m256i, __m256i) = (bytemuck::cast(shuffle), bytemuck::cast(shifts));
        let mask = _mm256_set1_epi32((1 << width) - 1);
        let (too_low, too_high) =
            (_mm256_set1_epi32(lowest as i32 - 1), _mm256_set1_epi32((lowest + values) as i32));
        let upper = width as usize / 2;
        let mut hits = 0;
        for group in 0..groups {
            // An array's padding covers these 32 bytes even from its last group.
            let bytes = &bytes[group * width as usize..][..32];
            let half = |from: usize| bytemuck::pod_read_unaligned::<__m128i>(&bytes[from..from + 16]);
            let spread = _mm256_shuffle_epi8(_mm256_set_m128i(half(upper), half(0)), shuffle);
            let ints = _mm256_and_si256(_mm256_srlv_epi32(spread, shifts), mask);
            let within =
                _mm256_and_si256(_mm256_cmpgt_epi32(ints, too_low), _mm256_cmpgt_epi32(too_high, ints));
            hits |= (_mm256_movemask_ps(_mm256_castsi256_ps(within)) as u64) << (8 * group);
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
        for width in 0..=24 {
            let values: Vec<u32> = (0..200).map(|_| rng.random_range(0..1 << width)).collect();
            let packed = IntVec::pack(width, values.iter().map(|&value| value.into()));
            for _ in 0..100 {
                let (from, lowest) = (rng.random_range(0..200), rng.random_range(0..1 << width));
                let (stretch, wanted) =
                    (from..rng.random_range(from..=200), lowest..rng.random_range(lowest..=1 << width));
                let expected: Vec<_> =
                    stretch.clone().filter(|&index| wanted.contains(&values[index])).collect();
                let scan = |cpu| {
                    let (ints, mut found) = (packed.view(), Vec::new());
                    let mut scan = Scan::new(cpu, &ints, stretch.clone(), wanted.clone()).unwrap();
                    while let Some((first, hits)) = scan.next_hits().unwrap() {
                        found.extend((0..64).filter(|bit| hits >> bit & 1 == 1).map(|bit| first + bit));
                    }
                    found
                };
                assert_eq!(scan(Cpu::PORTABLE), expected);
                assert_eq!(dispatch(scan), expected);
            }
        }
    }
}
