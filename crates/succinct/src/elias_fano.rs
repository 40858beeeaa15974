//! Elias-Fano coding of a non-decreasing sequence.

use crate::bits::select_from;
use crate::cpu::{Cpu, dispatch};
use crate::error::minus;
use crate::ints::low_mask;
use crate::{IntVec, Ints, Result, ensure};

const ONES_PER_SAMPLE: usize = 64;
const ZEROS_PER_SAMPLE: usize = 256;

/// `n` non-decreasing integers up to `u`, in about `n * (2.5 + log2(u / n))` bits (Elias 1974, Fano 1971).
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
        let low_width = (largest / values.len().max(1)).max(1).ilog2();
        let buckets = (largest >> low_width) + 1;
        let lows =
            IntVec::pack(low_width, values.iter().map(|&value| u64::from(value) & low_mask(low_width)));

        let position = |index: usize| (values[index] >> low_width) as usize + index;
        let mut highs = IntVec::zeroed(values.len() + buckets, 1);
        (0..values.len()).for_each(|index| highs.fill(position(index), 1));
        let one_samples = (0..values.len()).step_by(ONES_PER_SAMPLE).map(|index| position(index) as u64);
        let zero_samples = (0..buckets).step_by(ZEROS_PER_SAMPLE).map(|bucket| {
            (bucket + values.partition_point(|&value| ((value >> low_width) as usize) < bucket)) as u64
        });
        [lows, highs, IntVec::pack_tight(one_samples), IntVec::pack_tight(zero_samples)]
    }

    /// Views the parts.
    pub fn new([lows, highs, one_samples, zero_samples]: [Ints<'a>; 4]) -> Result<Self> {
        let widths = lows.width() < 32 && highs.width() == 1;
        let samples = one_samples.width() <= 34 && zero_samples.width() <= 34;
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
        dispatch(
            #[inline(always)]
            |cpu| self.value(index, self.position(cpu, index)?),
        )
    }

    /// Replaces each index by the integer there, overlapping the cache misses.
    pub fn get_each(&self, indexes: &mut [u32]) -> Result<()> {
        dispatch(
            #[inline(always)]
            |cpu| {
                for &index in indexes.iter() {
                    self.one_samples.prefetch(index as usize / ONES_PER_SAMPLE);
                    self.lows.prefetch(index as usize);
                }
                for &index in indexes.iter() {
                    let sample = self.one_samples.index(index as usize / ONES_PER_SAMPLE)?;
                    self.highs.prefetch(sample);
                    self.highs.prefetch(sample + 192);
                }
                for index in indexes {
                    *index = self.value(*index as usize, self.position(cpu, *index as usize)?)?;
                }
                Ok(())
            },
        )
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

    #[inline(always)]
    fn position(&self, cpu: Cpu, index: usize) -> Result<usize> {
        let sample = self.one_samples.index(index / ONES_PER_SAMPLE)?;
        select_from::<true>(cpu, &self.highs, sample, index % ONES_PER_SAMPLE)
    }

    #[inline(always)]
    fn value(&self, index: usize, position: usize) -> Result<u32> {
        Ok((position.wrapping_sub(index) << self.lows.width() | self.lows.index(index)?) as u32)
    }
}
