//! Scans over balanced parentheses, 56 at a time. A one bit opens and a zero bit closes.

#[cfg(target_arch = "x86_64")]
mod vector;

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

/// Reads a window upwards and returns the bits, of the first `len`, after which `excess`, opens less
/// closes, is zero: starting from zero at a node, these close that node and each of its later siblings.
#[inline(always)]
pub(crate) fn sibling_closes(cpu: Cpu, window: u64, len: usize, excess: &mut usize) -> u64 {
    let (window, before) = (cpu.low_bits(window, WINDOW), *excess);
    *excess = before.wrapping_add(2 * window.count_ones() as usize).wrapping_sub(WINDOW);
    #[cfg(target_arch = "x86_64")]
    if cpu.is_extended() {
        #[allow(unsafe_code)]
        // SAFETY: `is_extended` holds only after AVX2 was detected.
        return cpu.low_bits(unsafe { vector::returns(window, before.min(WINDOW + 1) as i8) }, len);
    }
    let (mut closes, mut excess) = (0, before);
    for shift in (0..WINDOW).step_by(8) {
        let byte = (window >> shift) as u8;
        closes |= u64::from(RETURNS[excess.min(9)][usize::from(byte)]) << shift;
        excess = excess.wrapping_add(2 * byte.count_ones() as usize).wrapping_sub(8);
    }
    cpu.low_bits(closes, len)
}

/// Reads a window downwards and returns the opens that none of the `pending` closes, nor any close
/// in the window, matches: starting from zero at a node, these open its ancestors.
#[inline(always)]
pub(crate) fn ancestor_opens(cpu: Cpu, window: u64, pending: &mut usize) -> u64 {
    let window = cpu.low_bits(window, WINDOW);
    #[cfg(target_arch = "x86_64")]
    if cpu.is_extended() {
        #[allow(unsafe_code)]
        // SAFETY: `is_extended` holds only after AVX2 was detected.
        let opens = unsafe { vector::unmatched_opens(window, (*pending).min(WINDOW) as i8) };
        *pending = *pending + WINDOW + opens.count_ones() as usize - 2 * window.count_ones() as usize;
        return opens;
    }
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
                (sibling_closes(cpu, window, within, &mut excess), excess as isize)
            };
            assert_eq!([scan(Cpu::PORTABLE), dispatch(scan)], [(expected, after(WINDOW - 1)); 2]);
        }
    }

    #[test]
    fn both_scans_for_ancestors_match_a_running_count() {
        let mut rng = SmallRng::seed_from_u64(4);
        for round in 0..20_000 {
            let (one, other) = (rng.random::<u64>(), rng.random::<u64>());
            let window = [one, one | other, one & other, u64::MAX][round % 4];
            let before = [rng.random_range(0..70), rng.random_range(0..3)][round / 4 % 2];
            let (mut opens, mut pending) = (0, before);
            for bit in (0..WINDOW).rev() {
                match (window >> bit & 1, pending) {
                    (0, _) => pending += 1,
                    (_, 0) => opens |= 1 << bit,
                    _ => pending -= 1,
                }
            }
            let scan = |cpu: Cpu| {
                let mut pending = before;
                (ancestor_opens(cpu, window, &mut pending), pending)
            };
            assert_eq!([scan(Cpu::PORTABLE), dispatch(scan)], [(opens, pending); 2]);
        }
    }
}
