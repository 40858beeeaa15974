//! Run-time choice between portable code and POPCNT, BMI2 and AVX2.
#![allow(unsafe_code)]

use lzindex_paging::is_reading_disk;

/// The 16-bit letters that one AVX2 vector holds.
pub(crate) const LETTERS_PER_VECTOR: usize = 16;

/// Which instructions may be used. Only this module can make one that allows more than the baseline.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cpu {
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    extended: bool,
    /// Whether a prefetch asks the kernel for its page. Never so in extended code, which pays nothing for it.
    asks_for_pages: bool,
}

impl Cpu {
    pub(crate) const PORTABLE: Cpu = Cpu { extended: false, asks_for_pages: false };

    /// For code outside [`dispatch`].
    #[inline(always)]
    pub(crate) fn portable_now() -> Self {
        Cpu { extended: false, asks_for_pages: is_reading_disk() }
    }

    #[inline(always)]
    pub(crate) fn asks_for_pages(self) -> bool {
        self.asks_for_pages
    }

    /// Whether POPCNT, LZCNT, BMI1, BMI2 and AVX2 were all detected.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(crate) fn is_extended(self) -> bool {
        self.extended
    }

    /// The lowest `bits` bits of `word`: all of it from 64 up. `bits` is below 256.
    #[inline(always)]
    pub(crate) fn low_bits(self, word: u64, bits: usize) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if self.extended {
            // SAFETY: `extended` is set only after BMI2 was detected.
            return unsafe { std::arch::x86_64::_bzhi_u64(word, bits as u32) };
        }
        std::hint::select_unpredictable(bits >= 64, word, word & !(u64::MAX << (bits % 64)))
    }

    /// How many of the 16-bit `letters` come before the first that is not below `letter`.
    /// Letters have at most 15 bits.
    #[inline(always)]
    pub(crate) fn leading_below(self, letters: &[u8; 2 * LETTERS_PER_VECTOR], letter: u16) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.extended {
            use std::arch::x86_64::{_mm256_cmpgt_epi16, _mm256_movemask_epi8, _mm256_set1_epi16};
            // SAFETY: `extended` is set only after AVX2 was detected.
            let below = unsafe {
                _mm256_movemask_epi8(_mm256_cmpgt_epi16(
                    _mm256_set1_epi16(letter as i16),
                    bytemuck::cast(*letters),
                ))
            };
            // The mask has a bit for each byte, and so two for each letter.
            return below.trailing_ones() as usize / 2;
        }
        letters.as_chunks().0.iter().take_while(|&&bytes| u16::from_le_bytes(bytes) < letter).count()
    }

    /// The position of the one bit that has `rank` ones below it, or 64 if there is none.
    #[inline(always)]
    pub(crate) fn select(self, word: u64, rank: u32) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.extended {
            // SAFETY: `extended` is set only after BMI2 was detected.
            let bit = unsafe { std::arch::x86_64::_pdep_u64(1 << (rank % 64), word) };
            return bit.trailing_zeros() as usize;
        }
        sucds::broadword::select_in_word(word, rank as usize % 64).unwrap_or(64)
    }
}

/// Runs `work`, compiled for the best instructions that this processor has.
///
/// Only code that is inlined into `work` benefits, hence `#[inline(always)]` throughout the crate.
#[inline(always)]
pub(crate) fn dispatch<R>(work: impl FnOnce(Cpu) -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "popcnt,lzcnt,bmi1,bmi2,avx2")]
        fn extended<R>(work: impl FnOnce(Cpu) -> R) -> R {
            work(Cpu { extended: true, asks_for_pages: false })
        }
        if extensions_usable() && !is_reading_disk() {
            // SAFETY: every feature that `extended` enables was just detected.
            return unsafe { extended(work) };
        }
    }
    #[inline(never)]
    fn portable<R>(work: impl FnOnce(Cpu) -> R) -> R {
        work(Cpu::portable_now())
    }
    portable(work)
}

/// Runs `work`, whose inlined loops may use the widest vectors that this processor has.
#[inline(always)]
pub fn with_wide_vectors<R>(work: impl FnOnce() -> R) -> R {
    dispatch(
        #[inline(always)]
        |_| work(),
    )
}

/// A structure made of arrays, which either all have a guard or none has.
pub(crate) trait Guarded: Copy {
    fn has_guard(&self) -> bool;

    /// The same, but the compiler can see that there is no guard.
    fn without_guard(self) -> Self;
}

/// [`dispatch`], compiled once more for a `structure` without a guard. The call to a guard takes registers
/// from the innermost loops even if it is never made.
#[inline(always)]
pub(crate) fn dispatch_on<S: Guarded, R>(structure: &S, work: impl FnOnce(S, Cpu) -> R) -> R {
    if structure.has_guard() {
        return dispatch(
            #[inline(always)]
            |cpu| work(*structure, cpu),
        );
    }
    dispatch(
        #[inline(always)]
        |cpu| work(structure.without_guard(), cpu),
    )
}

/// Whether the environment asks for the code that runs anywhere.
pub fn is_portable_demanded() -> bool {
    std::env::var_os("LZINDEX_PORTABLE").is_some_and(|value| !value.is_empty())
}

#[cfg(target_arch = "x86_64")]
#[inline]
fn extensions_usable() -> bool {
    static USABLE: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        !is_portable_demanded()
            && is_x86_feature_detected!("popcnt")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("avx2")
    });
    *USABLE
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    #[test]
    fn both_selects_match_a_bit_by_bit_search() {
        let mut rng = SmallRng::seed_from_u64(1);
        for _ in 0..2000 {
            let word = rng.random::<u64>() & rng.random::<u64>();
            for rank in 0..64 {
                let expected = (0..64).filter(|bit| word >> bit & 1 == 1).nth(rank as usize).unwrap_or(64);
                assert_eq!(Cpu::PORTABLE.select(word, rank), expected);
                assert_eq!(dispatch(|cpu| cpu.select(word, rank)), expected);
            }
        }
    }
}
