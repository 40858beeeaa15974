//! Scans over balanced parentheses, a window at a time. A one bit opens and a zero bit closes, and the
//! *excess* of some parentheses is their opens less their closes.

mod tables;
#[cfg(target_arch = "x86_64")]
mod vector;

use crate::cpu::Cpu;
use tables::{OUT_OF_REACH, UNMATCHED_COUNTS, UNMATCHED_OPENS, ZERO_EXCESS};

/// The parentheses in one scan: what an unaligned 8-byte load always covers, in whole bytes.
pub(crate) const WINDOW: usize = 56;

/// The excess after `len` more parentheses, of which `opens` open.
#[inline(always)]
fn excess_after(excess: usize, opens: u32, len: usize) -> usize {
    excess.wrapping_add(2 * opens as usize).wrapping_sub(len)
}

/// Reads a window upwards and returns the bits, of the first `len`, after which `excess` is zero.
/// Starting from zero at a node, these close that node and each of its later siblings.
#[inline(always)]
pub(crate) fn sibling_closes(cpu: Cpu, window: u64, len: usize, excess: &mut usize) -> u64 {
    let window = cpu.low_bits(window, WINDOW);
    let before = *excess;
    *excess = excess_after(before, window.count_ones(), WINDOW);

    #[cfg(target_arch = "x86_64")]
    if cpu.is_extended() {
        // Any greater excess is as far out of the window's reach, and would not fit a lane.
        let before = before.min(WINDOW + 1) as i8;
        #[allow(unsafe_code)]
        // SAFETY: `is_extended` holds only after AVX2 was detected.
        let closes = unsafe { vector::zero_excess(window, before) };
        return cpu.low_bits(closes, len);
    }

    let mut closes = 0;
    let mut before_byte = before;
    for shift in (0..WINDOW).step_by(8) {
        let byte = (window >> shift) as u8;
        let in_byte = ZERO_EXCESS[before_byte.min(OUT_OF_REACH)][usize::from(byte)];
        closes |= u64::from(in_byte) << shift;
        before_byte = excess_after(before_byte, byte.count_ones(), 8);
    }
    cpu.low_bits(closes, len)
}

/// Reads a window downwards and returns the opens that none of the `pending` closes, nor any close
/// in the window, matches. Starting from zero at a node, these open its ancestors.
#[inline(always)]
pub(crate) fn ancestor_opens(cpu: Cpu, window: u64, pending: &mut usize) -> u64 {
    let window = cpu.low_bits(window, WINDOW);

    #[cfg(target_arch = "x86_64")]
    if cpu.is_extended() {
        #[allow(unsafe_code)]
        // SAFETY: `is_extended` holds only after AVX2 was detected.
        let unmatched = unsafe { vector::unmatched_opens(window, (*pending).min(WINDOW) as i8) };
        let opens = window.count_ones() as usize;
        let closes = WINDOW - opens;
        let matched_opens = opens - unmatched.count_ones() as usize;
        *pending = *pending + closes - matched_opens;
        return unmatched;
    }

    let mut unmatched = 0;
    for number in (0..WINDOW / 8).rev() {
        let byte = usize::from((window >> (8 * number)) as u8);
        let in_byte = UNMATCHED_OPENS[(*pending).min(8)][byte];
        unmatched |= u64::from(in_byte) << (8 * number);
        let counts = UNMATCHED_COUNTS[byte];
        *pending = pending.saturating_sub(counts.opens.into()) + usize::from(counts.closes);
    }
    unmatched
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
            let one = rng.random::<u64>();
            let other = rng.random::<u64>();
            let window = [one, one | other, one & other, u64::MAX][round % 4];
            let before = [rng.random_range(0..70), rng.random_range(0..3)][round / 4 % 2];
            let mut opens = 0;
            let mut pending = before;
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
