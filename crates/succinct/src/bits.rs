//! Bit vectors: counting ones before a position, and finding the k-th one or zero after it.

use std::hint::select_unpredictable;

use crate::cpu::{Cpu, Guarded};
use crate::error::{Result, ensure};
use crate::int_vec::IntVec;
use crate::ints::Ints;

const WORDS_PER_BLOCK: usize = 4;
const BITS_PER_BLOCK: usize = 64 * WORDS_PER_BLOCK;
/// Select reads so many words without a branch. They nearly always hold the answer.
const WORDS_PER_SCAN: usize = 4;

/// A bit vector with rank: one count per 256 bits, and two cache misses a query.
#[derive(Clone, Copy)]
pub struct RankedBits<'a> {
    bits: Ints<'a>,
    ones_before_block: Ints<'a>,
}

impl Guarded for RankedBits<'_> {
    #[inline(always)]
    fn has_guard(&self) -> bool {
        self.bits.has_guard()
    }

    #[inline(always)]
    fn without_guard(self) -> Self {
        RankedBits {
            bits: self.bits.without_guard(),
            ones_before_block: self.ones_before_block.without_guard(),
        }
    }
}

impl<'a> RankedBits<'a> {
    /// The parts for `bits`, an array of width 1.
    pub fn build(bits: IntVec) -> [IntVec; 2] {
        let view = bits.view();
        let mut ones = 0;
        let mut counts = Vec::new();
        let blocks = view.len().div_ceil(BITS_PER_BLOCK);
        for block in view.stored().chunks(BITS_PER_BLOCK / 8).take(blocks) {
            counts.push(ones);
            for byte in block {
                ones += u64::from(byte.count_ones());
            }
        }
        [bits, IntVec::pack_tight(counts.into_iter())]
    }

    /// Views the parts.
    pub fn new([bits, ones_before_block]: [Ints<'a>; 2]) -> Result<Self> {
        let widths_fit = bits.width() == 1 && ones_before_block.width() <= u32::BITS;
        ensure(widths_fit, "a bit vector has the wrong width")?;
        Ok(RankedBits { bits, ones_before_block })
    }

    /// Whether the bit at `index` is set.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Result<bool> {
        let [word] = self.bits.words(index / 64)?;
        Ok((word >> (index % 64)) & 1 == 1)
    }

    /// The number of ones before `index`, which is below the length.
    pub fn rank(&self, index: usize) -> Result<usize> {
        self.rank_on(Cpu::PORTABLE, index)
    }

    #[inline(always)]
    pub(crate) fn rank_on(&self, cpu: Cpu, index: usize) -> Result<usize> {
        let block = index / BITS_PER_BLOCK;
        let mut ones = self.ones_before_block.peek(block)? as usize;
        let words = self.bits.words::<WORDS_PER_BLOCK>(block * WORDS_PER_BLOCK)?;
        // Every word is counted, the later ones for no bits: a loop that stopped would be mispredicted.
        for (number, word) in words.into_iter().enumerate() {
            let bits_before_index = (index % BITS_PER_BLOCK).saturating_sub(64 * number);
            ones += cpu.low_bits(word, bits_before_index).count_ones() as usize;
        }
        Ok(ones)
    }

    /// Announces so many scattered `queries`, in case they come from disk.
    pub(crate) fn expect_reads(&self, queries: usize) {
        self.bits.expect_reads(queries);
        self.ones_before_block.expect_reads(queries);
    }

    /// Starts loading what [`RankedBits::get`] reads.
    #[inline(always)]
    pub(crate) fn prefetch(&self, cpu: Cpu, index: usize) {
        self.bits.prefetch_bit(cpu, index);
    }

    /// Starts loading what [`RankedBits::rank`] reads besides.
    #[inline(always)]
    pub(crate) fn prefetch_rank(&self, cpu: Cpu, index: usize) {
        self.ones_before_block.prefetch_on(cpu, index / BITS_PER_BLOCK);
    }
}

/// The position of the one that has `skip` ones between `from` and itself.
#[inline(always)]
pub(crate) fn select_one(cpu: Cpu, bits: &Ints, from: usize, skip: usize) -> Result<usize> {
    select::<true>(cpu, bits, from, skip)
}

/// The position of the zero that has `skip` zeros between `from` and itself.
#[inline(always)]
pub(crate) fn select_zero(cpu: Cpu, bits: &Ints, from: usize, skip: usize) -> Result<usize> {
    select::<false>(cpu, bits, from, skip)
}

/// The word of a scan that may hold the bit that is sought.
#[derive(Clone, Copy, Default)]
struct Candidate {
    word: u64,
    number: usize,
    ones_before: usize,
}

#[inline(always)]
fn select<const BIT: bool>(cpu: Cpu, bits: &Ints, from: usize, mut skip: usize) -> Result<usize> {
    let mut first_word = from / 64;
    let mut first_mask = u64::MAX << (from % 64);
    loop {
        let mut words = bits.words::<WORDS_PER_SCAN>(first_word)?.map(|word| if BIT { word } else { !word });
        words[0] &= first_mask;
        let mut ones = 0;
        let mut found = Candidate::default();
        for (number, word) in words.into_iter().enumerate() {
            let candidate = Candidate { word, number, ones_before: ones };
            found = select_unpredictable(ones <= skip, candidate, found);
            ones += word.count_ones() as usize;
        }
        if skip < ones {
            let in_word = cpu.select(found.word, (skip - found.ones_before) as u32);
            return Ok((first_word + found.number) * 64 + in_word);
        }
        skip -= ones;
        first_word += WORDS_PER_SCAN;
        first_mask = u64::MAX;
    }
}
