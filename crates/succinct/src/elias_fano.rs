//! Elias-Fano coding of a non-decreasing sequence.

use crate::bits::select_from;
use crate::cpu::{Cpu, dispatch};
use crate::error::minus;
use crate::int_vec::ensure_rebuilt;
use crate::ints::low_mask;
use crate::{IntVec, Ints, Result, ensure};

const ONES_PER_SAMPLE: usize = 64;
/// A sample also says how far on the 16th, 32nd and 48th one are, in a byte each: 0 if too far.
const ONES_PER_HOP: usize = 16;
const HOP_BITS: u32 = 24;
const ZEROS_PER_SAMPLE: usize = 256;

const OUTSIDE: &str = "a stored number points outside its sequence";

/// `n` non-decreasing integers up to `u`, in about `n * (2.9 + log2(u / n))` bits (Elias 1974, Fano 1971).
///
/// A query costs three cache misses, two of them dependent.
#[derive(Clone, Copy)]
pub struct EliasFano<'a> {
    lows: Ints<'a>,
    highs: Ints<'a>,
    one_samples: Ints<'a>,
    zero_samples: Ints<'a>,
}

impl<'a> EliasFano<'a> {
    /// The parts for `values`, which never decrease.
    pub fn build(values: &[u32]) -> [IntVec; 4] {
        let largest = values.last().map_or(0, |&last| last as usize);
        Self::build_with(values, (largest / values.len().max(1)).max(1).ilog2())
    }

    fn build_with(values: &[u32], low_width: u32) -> [IntVec; 4] {
        let buckets = values.last().map_or(0, |&last| last as usize >> low_width) + 1;
        let lows =
            IntVec::pack(low_width, values.iter().map(|&value| u64::from(value) & low_mask(low_width)));

        let position = |index: usize| (values[index] >> low_width) as usize + index;
        let mut highs = IntVec::zeroed(values.len() + buckets, 1);
        (0..values.len()).for_each(|index| highs.fill(position(index), 1));
        let one_samples = (0..values.len()).step_by(ONES_PER_SAMPLE).map(|first| {
            let hops = (first..values.len().min(first + ONES_PER_SAMPLE)).step_by(ONES_PER_HOP).skip(1);
            let hops = hops.map(|index| u8::try_from(position(index) - position(first)).unwrap_or(0));
            (position(first) as u64) << HOP_BITS | hops.rev().fold(0, |all, hop| all << 8 | u64::from(hop))
        });
        let zero_samples = (0..buckets).step_by(ZEROS_PER_SAMPLE).map(|bucket| {
            (bucket + values.partition_point(|&value| ((value >> low_width) as usize) < bucket)) as u64
        });
        [lows, highs, IntVec::pack_tight(one_samples), IntVec::pack_tight(zero_samples)]
    }

    /// Views the parts.
    pub fn new([lows, highs, one_samples, zero_samples]: [Ints<'a>; 4]) -> Result<Self> {
        let widths = lows.width() < 32 && highs.width() == 1;
        let samples = one_samples.width() <= 33 + HOP_BITS && zero_samples.width() <= 34;
        ensure(widths && samples && lows.len() < highs.len(), "a sequence has the wrong shape")?;
        Ok(EliasFano { lows, highs, one_samples, zero_samples })
    }

    /// The number of integers.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.lows.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.lows.is_empty()
    }

    /// The integer at `index`.
    pub fn get(&self, index: usize) -> Result<u32> {
        ensure(index < self.len(), OUTSIDE)?;
        dispatch(
            #[inline(always)]
            |cpu| {
                self.value(
                    cpu,
                    index,
                    self.one_samples.peek(index / ONES_PER_SAMPLE)?,
                    self.lows.peek(index)?,
                )
            },
        )
    }

    /// Replaces each index by the integer there, overlapping the cache misses.
    pub fn get_each(&self, indexes: &mut [u32]) -> Result<()> {
        const STEP: usize = 64;
        let this = *self;
        dispatch(
            #[inline(always)]
            move |cpu| {
                ensure(indexes.iter().all(|&index| (index as usize) < this.len()), OUTSIDE)?;
                let mut samples = [0; STEP];
                for indexes in indexes.chunks_mut(STEP) {
                    for (sample, &index) in samples.iter_mut().zip(indexes.iter()) {
                        this.lows.prefetch(index as usize);
                        *sample = this.one_samples.peek(index as usize / ONES_PER_SAMPLE)?;
                        let near = (*sample >> HOP_BITS) as usize + 2 * (index as usize % ONES_PER_SAMPLE);
                        crate::prefetch_at(this.highs.stored(), near / 8);
                    }
                    for (&sample, index) in samples.iter().zip(indexes) {
                        *index =
                            this.value(cpu, *index as usize, sample, this.lows.peek(*index as usize)?)?;
                    }
                }
                Ok(())
            },
        )
    }

    /// All the integers, after checking that every part agrees with them.
    pub fn verified(&self) -> Result<Vec<u32>> {
        const INCONSISTENT: &str = "a sequence is inconsistent";
        let mut values: Vec<u32> = (0..self.len() as u32).collect();
        self.get_each(&mut values)?;
        let buckets = values.last().map_or(0, |&last| last as usize >> self.lows.width()) + 1;
        ensure(values.is_sorted() && values.len() + buckets == self.highs.len(), INCONSISTENT)?;
        let stored = [self.lows, self.highs, self.one_samples, self.zero_samples];
        ensure_rebuilt(stored, Self::build_with(&values, self.lows.width()), INCONSISTENT)?;
        Ok(values)
    }

    /// A guess at [`EliasFano::count_below`] from the samples alone. Prefetches what the answer needs.
    #[inline]
    pub fn estimate(&self, bound: u32) -> usize {
        let bucket = bound as usize >> self.lows.width();
        let (sample, part) = (bucket / ZEROS_PER_SAMPLE, bucket % ZEROS_PER_SAMPLE);
        let start = self.zero_samples.index(sample).unwrap_or(0);
        let end = self.zero_samples.index(sample + 1).unwrap_or(start);
        let position = start + end.saturating_sub(start) * part / ZEROS_PER_SAMPLE;
        let index = position.saturating_sub(bucket);
        [start, position + 64].into_iter().for_each(|bit| crate::prefetch_at(self.highs.stored(), bit / 8));
        self.lows.prefetch(index);
        self.one_samples.prefetch(index / ONES_PER_SAMPLE);
        index
    }

    /// How many of the integers are less than `bound`.
    pub fn count_below(&self, bound: u32) -> Result<usize> {
        let bucket = bound as usize >> self.lows.width();
        if bucket >= self.highs.len() - self.len() {
            return Ok(self.len());
        }
        dispatch(
            #[inline(always)]
            |cpu| {
                let mut start = self.zero_samples.index(bucket / ZEROS_PER_SAMPLE)?;
                if let Some(skip) = (bucket % ZEROS_PER_SAMPLE).checked_sub(1) {
                    start = select_from::<false>(cpu, &self.highs, start, skip)? + 1;
                }
                let end = select_from::<false>(cpu, &self.highs, start, 0)?;
                let low = u64::from(bound) & low_mask(self.lows.width());
                self.lows.lower_bound(minus(start, bucket)?..minus(end, bucket)?, low)
            },
        )
    }

    /// The integer at `index`, given its sample and its low bits.
    #[inline(always)]
    fn value(&self, cpu: Cpu, index: usize, sample: u64, low: u64) -> Result<u32> {
        let (first, skip) = ((sample >> HOP_BITS) as usize, index % ONES_PER_SAMPLE);
        let hop = (sample << 8 >> (8 * (skip / ONES_PER_HOP))) as u8 as usize;
        let window = self.highs.bits_from(first + hop)?;
        let within = cpu.select(window, (skip % ONES_PER_HOP) as u32);
        // A hop that was stored is at least as long as the ones that it passes.
        let position = if within < 64 && hop + skip % ONES_PER_HOP >= skip {
            first + hop + within
        } else {
            select_from::<true>(cpu, &self.highs, first, skip)?
        };
        Ok(((position.wrapping_sub(index) as u64) << self.lows.width() | low) as u32)
    }
}
