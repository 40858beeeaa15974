//! Bit vectors: counting ones before a position, and finding the k-th one after it.

use std::hint::select_unpredictable;

use crate::cpu::Cpu;
use crate::{IntVec, Ints, Result, ensure};

const WORDS_PER_BLOCK: usize = 4;
const BLOCK: usize = 64 * WORDS_PER_BLOCK;

/// A bit vector with rank: one count per 256 bits, and two cache misses a query.
#[derive(Clone, Copy)]
pub struct RankedBits<'a> {
    bits: Ints<'a>,
    ones_before_block: Ints<'a>,
}

impl<'a> RankedBits<'a> {
    /// The parts for `bits`, an array of width 1.
    pub fn build(bits: IntVec) -> [IntVec; 2] {
        let view = bits.view();
        let mut ones = 0;
        let mut counts = Vec::new();
        for block in view.stored().chunks(BLOCK / 8).take(view.len().div_ceil(BLOCK)) {
            counts.push(ones);
            ones += block.iter().map(|byte| u64::from(byte.count_ones())).sum::<u64>();
        }
        [bits, IntVec::pack_tight(counts.into_iter())]
    }

    /// Views the parts.
    pub fn new([bits, ones_before_block]: [Ints<'a>; 2]) -> Result<Self> {
        ensure(bits.width() == 1 && ones_before_block.width() <= 32, "a bit vector has the wrong width")?;
        Ok(RankedBits { bits, ones_before_block })
    }

    /// Whether the bit at `index` is set.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Result<bool> {
        let [word] = self.bits.words(index / 64)?;
        Ok(word >> (index % 64) & 1 == 1)
    }

    /// The number of ones before `index`, which is below the length.
    pub fn rank(&self, index: usize) -> Result<usize> {
        self.rank_on(Cpu::PORTABLE, index)
    }

    #[inline(always)]
    pub(crate) fn rank_on(&self, cpu: Cpu, index: usize) -> Result<usize> {
        let mut ones = self.ones_before_block.peek(index / BLOCK)? as usize;
        let words = self.bits.words::<WORDS_PER_BLOCK>(index / BLOCK * WORDS_PER_BLOCK)?;
        for (place, word) in words.into_iter().enumerate() {
            ones += cpu.low_bits(word, (index % BLOCK).saturating_sub(64 * place)).count_ones() as usize;
        }
        Ok(ones)
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, index: usize) {
        crate::prefetch_at(self.bits.stored(), index / 8);
    }

    #[inline(always)]
    pub(crate) fn prefetch_rank(&self, index: usize) {
        self.ones_before_block.prefetch(index / BLOCK);
    }
}

/// The position of the bit equal to `ONE` that has `skip` such bits between `from` and itself.
#[inline(always)]
pub(crate) fn select_from<const ONE: bool>(cpu: Cpu, bits: &Ints, from: usize, skip: usize) -> Result<usize> {
    let (mut first, mut skip, mut mask) = (from / 64, skip, u64::MAX << (from % 64));
    loop {
        // Four words without a branch: they nearly always hold the answer.
        let mut words = bits.words::<4>(first)?.map(|word| if ONE { word } else { !word });
        words[0] &= mask;
        let (mut seen, mut found) = (0, (0, 0, 0));
        for (place, word) in words.into_iter().enumerate() {
            found = select_unpredictable(seen <= skip, (word, place, seen), found);
            seen += word.count_ones() as usize;
        }
        if skip < seen {
            let (word, place, before) = found;
            return Ok((first + place) * 64 + cpu.select(word, (skip - before) as u32));
        }
        (first, skip, mask) = (first + 4, skip - seen, u64::MAX);
    }
}
