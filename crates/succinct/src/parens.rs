//! Scans over balanced parentheses, 56 at a time. A one bit opens and a zero bit closes.

use crate::cpu::Cpu;

/// The parentheses in one scan: what an unaligned 8-byte load always covers, in whole bytes.
pub(crate) const WINDOW: usize = 56;

/// `[excess][byte]`: the bits after which the excess is zero. From 9 up there are none.
static RETURNS: [[u8; 256]; 10] = {
    let mut table = [[0; 256]; 10];
    let mut entry = 0;
    while entry < 9 * 256 {
        let (mut excess, byte, mut bit) = (entry as i32 / 256, entry % 256, 0);
        while bit < 8 {
            excess += if byte >> bit & 1 == 1 { 1 } else { -1 };
            table[entry / 256][byte] |= ((excess == 0) as u8) << bit;
            bit += 1;
        }
        entry += 1;
    }
    table
};

/// `[closes][byte]`: reading from the top bit down with `closes` closes pending, the opens that stay unmatched.
static UNMATCHED_OPENS: [[u8; 256]; 9] = {
    let mut table = [[0; 256]; 9];
    let mut entry = 0;
    while entry < 9 * 256 {
        let (mut closes, byte, mut bit) = (entry / 256, entry % 256, 8);
        while bit > 0 {
            bit -= 1;
            if byte >> bit & 1 == 0 {
                closes += 1;
            } else if closes > 0 {
                closes -= 1;
            } else {
                table[entry / 256][byte] |= 1 << bit;
            }
        }
        entry += 1;
    }
    table
};

/// `[byte]`: how many of its opens, and how many of its closes, have no partner within it.
static UNMATCHED_COUNTS: [[u8; 2]; 256] = {
    let mut table = [[0; 2]; 256];
    let mut byte = 0;
    while byte < 256 {
        let opens = UNMATCHED_OPENS[0][byte].count_ones();
        table[byte] = [opens as u8, (opens + 8 - 2 * (byte as u8).count_ones()) as u8];
        byte += 1;
    }
    table
};

/// Reads a window upwards and returns the bits after which `excess`, opens less closes, is zero:
/// starting from zero at a node, these close that node and each of its later siblings.
#[inline(always)]
pub(crate) fn sibling_closes(cpu: Cpu, window: u64, excess: &mut usize) -> u64 {
    let (window, before) = (cpu.below(window, WINDOW), *excess);
    *excess = before.wrapping_add(2 * window.count_ones() as usize).wrapping_sub(WINDOW);
    #[cfg(target_arch = "x86_64")]
    if cpu.is_extended() {
        #[allow(unsafe_code)]
        // SAFETY: `is_extended` holds only after AVX2 was detected.
        return cpu.below(unsafe { avx2::returns(window, before.min(WINDOW + 1) as i8) }, WINDOW);
    }
    let (mut closes, mut excess) = (0, before);
    for shift in (0..WINDOW).step_by(8) {
        let byte = (window >> shift) as u8;
        closes |= u64::from(RETURNS[excess.min(9)][usize::from(byte)]) << shift;
        excess = excess.wrapping_add(2 * byte.count_ones() as usize).wrapping_sub(8);
    }
    closes
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    /// A byte for each of 64 parentheses.
    const fn lanes(first: u8, per_byte: u8, per_bit: [u8; 8]) -> [__m256i; 2] {
        let (mut lanes, mut lane) = ([0u8; 64], 0);
        while lane < 64 {
            lanes[lane] = first + per_byte * (lane / 8) as u8 + per_bit[lane % 8];
            lane += 1;
        }
        bytemuck::must_cast(lanes)
    }
    const OWN_BYTE: [__m256i; 2] = lanes(0, 1, [0; 8]);
    const UP_TO_OWN_BIT: [__m256i; 2] = lanes(0, 0, [1, 3, 7, 15, 31, 63, 127, 255]);
    const PARENS_READ: [__m256i; 2] = lanes(1, 8, [0, 1, 2, 3, 4, 5, 6, 7]);
    const TWICE_THE_ONES: __m256i =
        bytemuck::must_cast([[0u8, 2, 2, 4, 2, 4, 4, 6, 2, 4, 4, 6, 4, 6, 6, 8]; 2]);

    /// The bits after which the excess is zero: where it was `excess` before, and twice the opens so far
    /// make up for the parentheses read.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn returns(window: u64, excess: i8) -> u64 {
        let twice_the_ones = |bytes: __m256i| {
            let count = |nibbles| {
                _mm256_shuffle_epi8(TWICE_THE_ONES, _mm256_and_si256(nibbles, _mm256_set1_epi8(15)))
            };
            _mm256_add_epi8(count(bytes), count(_mm256_srli_epi16(bytes, 4)))
        };
        let bytes = _mm256_set1_epi64x(window as i64);
        let per_byte = _mm_cvtsi128_si64(_mm256_castsi256_si128(twice_the_ones(bytes)));
        let before_byte =
            _mm256_set1_epi64x((per_byte << 8 | i64::from(excess)).wrapping_mul(0x0101_0101_0101_0101));
        let half = |half: usize| {
            let own = _mm256_and_si256(_mm256_shuffle_epi8(bytes, OWN_BYTE[half]), UP_TO_OWN_BIT[half]);
            let total =
                _mm256_add_epi8(_mm256_shuffle_epi8(before_byte, OWN_BYTE[half]), twice_the_ones(own));
            u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(total, PARENS_READ[half])) as u32)
        };
        half(1) << 32 | half(0)
    }
}

/// Reads a window downwards and returns the opens that none of the `pending` closes, nor any close
/// in the window, matches: starting from zero at a node, these open its ancestors.
#[inline(always)]
pub(crate) fn ancestor_opens(window: u64, pending: &mut usize) -> u64 {
    let mut opens = 0;
    for place in (0..WINDOW / 8).rev() {
        let byte = usize::from((window >> (8 * place)) as u8);
        opens |= u64::from(UNMATCHED_OPENS[(*pending).min(8)][byte]) << (8 * place);
        let [byte_opens, byte_closes] = UNMATCHED_COUNTS[byte];
        *pending = pending.saturating_sub(byte_opens.into()) + usize::from(byte_closes);
    }
    opens
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;
    use crate::cpu::dispatch;

    #[test]
    fn both_scans_for_siblings_match_a_running_count() {
        let mut rng = SmallRng::seed_from_u64(3);
        for round in 0..20_000 {
            let window = [rng.random::<u64>(), rng.random::<u64>() & rng.random::<u64>(), 0][round % 3];
            let before = rng.random_range(0..70);
            let after = |bit: usize| {
                before as isize + 2 * (window << (63 - bit)).count_ones() as isize - bit as isize - 1
            };
            // What follows the parent's own close is of no interest.
            let within = (0..WINDOW).take_while(|&bit| after(bit) >= 0).count();
            let expected: u64 = (0..within).filter(|&bit| after(bit) == 0).map(|bit| 1 << bit).sum();
            let scan = |cpu: Cpu| {
                let mut excess = before;
                (cpu.below(sibling_closes(cpu, window, &mut excess), within), excess as isize)
            };
            assert_eq!([scan(Cpu::PORTABLE), dispatch(scan)], [(expected, after(WINDOW - 1)); 2]);
        }
    }
}
