//! Elias-Fano coding of a non-decreasing sequence.
//!
//! Each integer is cut into a low part, which is stored plain, and a high part, which is stored in
//! unary: `highs` has a one for each integer, and a zero after the ones of each possible high part.
//! So integer `i` has its one at position `high + i`.

use crate::bits::{select_one, select_zero};
use crate::cpu::{Cpu, Guarded, dispatch, dispatch_on};
use crate::error::{Result, ensure, minus};
use crate::int_vec::{IntVec, ensure_rebuilt};
use crate::ints::{Ints, low_mask};

const ONES_PER_SAMPLE: usize = 64;
const ONES_PER_SUBSAMPLE: usize = 16;
/// A byte for each subsample but the first, which is the sample itself.
const SUBSAMPLE_BITS: u32 = 8 * (ONES_PER_SAMPLE / ONES_PER_SUBSAMPLE - 1) as u32;
const ZEROS_PER_SAMPLE: usize = 256;
/// A position in `highs` is the sum of two 32-bit numbers.
const POSITION_BITS: u32 = 33;
/// The most bits that a reader accepts for a sample of the zeros.
const MAX_ZERO_SAMPLE_WIDTH: u32 = POSITION_BITS + 1;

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

/// The position of a sampled one, above a byte each for how far on the 16th, 32nd and 48th one after
/// it are. A byte is 0 if that is too far.
#[derive(Clone, Copy)]
struct OneSample(u64);

impl OneSample {
    /// The sample of the one of integer `first`.
    fn new(values: &[u32], first: usize, low_width: u32) -> Self {
        let position = |index: usize| high_part(values[index], low_width) + index;
        let mut sample = (position(first) as u64) << SUBSAMPLE_BITS;
        let end = values.len().min(first + ONES_PER_SAMPLE);
        for (byte, index) in (first + ONES_PER_SUBSAMPLE..end).step_by(ONES_PER_SUBSAMPLE).enumerate() {
            let distance = u8::try_from(position(index) - position(first)).unwrap_or(0);
            sample |= u64::from(distance) << (8 * byte);
        }
        OneSample(sample)
    }

    #[inline(always)]
    fn position(self) -> usize {
        (self.0 >> SUBSAMPLE_BITS) as usize
    }

    #[inline(always)]
    fn distance_to(self, subsample: usize) -> usize {
        // The zero byte that is shifted in is the distance to subsample 0.
        let distances = self.0 << 8;
        usize::from((distances >> (8 * subsample)) as u8)
    }
}

#[inline(always)]
fn high_part(value: u32, low_width: u32) -> usize {
    value as usize >> low_width
}

/// The zeros in `highs`: one for each high part from 0 to the largest.
fn zeros_for(values: &[u32], low_width: u32) -> usize {
    let largest = values.last().copied().unwrap_or(0);
    high_part(largest, low_width) + 1
}

impl Guarded for EliasFano<'_> {
    #[inline(always)]
    fn has_guard(&self) -> bool {
        self.lows.has_guard()
    }

    #[inline(always)]
    fn without_guard(self) -> Self {
        EliasFano {
            lows: self.lows.without_guard(),
            highs: self.highs.without_guard(),
            one_samples: self.one_samples.without_guard(),
            zero_samples: self.zero_samples.without_guard(),
        }
    }
}

impl<'a> EliasFano<'a> {
    /// The parts for `values`, which never decrease.
    pub fn build(values: &[u32]) -> [IntVec; 4] {
        let largest = values.last().copied().unwrap_or(0);
        let mean_gap = largest as usize / values.len().max(1);
        Self::build_with(values, mean_gap.max(1).ilog2())
    }

    fn build_with(values: &[u32], low_width: u32) -> [IntVec; 4] {
        let low_part = |&value: &u32| u64::from(value) & low_mask(low_width);
        let lows = IntVec::pack_long(low_width, values.iter().map(low_part));

        let zeros = zeros_for(values, low_width);
        let ones = values.iter().enumerate().map(|(index, &value)| high_part(value, low_width) + index);
        let highs = IntVec::with_ones(values.len() + zeros, ones);

        let sampled_ones = (0..values.len()).step_by(ONES_PER_SAMPLE);
        let one_samples = sampled_ones.map(|first| OneSample::new(values, first, low_width).0);
        let mut zero_samples = Vec::new();
        let mut ones_before = 0;
        for high in (0..zeros).step_by(ZEROS_PER_SAMPLE) {
            ones_before +=
                values[ones_before..].iter().take_while(|&&value| high_part(value, low_width) < high).count();
            zero_samples.push((high + ones_before) as u64);
        }
        [lows, highs, IntVec::pack_tight(one_samples), IntVec::pack_tight(zero_samples.into_iter())]
    }

    /// Views the parts.
    pub fn new([lows, highs, one_samples, zero_samples]: [Ints<'a>; 4]) -> Result<Self> {
        let widths_fit = lows.width() < u32::BITS
            && highs.width() == 1
            && one_samples.width() <= POSITION_BITS + SUBSAMPLE_BITS
            && zero_samples.width() <= MAX_ZERO_SAMPLE_WIDTH;
        ensure(widths_fit && lows.len() < highs.len(), "a sequence has the wrong shape")?;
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
            |cpu| self.value(cpu, index, self.one_sample(index)?),
        )
    }

    /// Replaces each index by the integer there, overlapping the cache misses.
    pub fn get_each(&self, indexes: &mut [u32]) -> Result<()> {
        /// Each look-up prefetches two lines, so fewer than a whole batch are in flight.
        const GROUP: usize = 64;
        dispatch_on(
            self,
            #[inline(always)]
            move |this, cpu| {
                ensure(indexes.iter().all(|&index| (index as usize) < this.len()), OUTSIDE)?;
                let mut samples = [OneSample(0); GROUP];
                for group in indexes.chunks_mut(GROUP) {
                    if cpu.asks_for_pages() {
                        for &index in group.iter() {
                            this.one_samples.prefetch_on(cpu, index as usize / ONES_PER_SAMPLE);
                        }
                    }
                    for (sample, &index) in samples.iter_mut().zip(group.iter()) {
                        let index = index as usize;
                        this.lows.prefetch_on(cpu, index);
                        *sample = this.one_sample(index)?;
                        // About every second bit is a one.
                        this.highs.prefetch_bit(cpu, sample.position() + 2 * (index % ONES_PER_SAMPLE));
                    }
                    for (&sample, index) in samples.iter().zip(group) {
                        *index = this.value(cpu, *index as usize, sample)?;
                    }
                }
                Ok(())
            },
        )
    }

    /// Announces so many scattered `queries`, in case they come from disk.
    pub fn expect_reads(&self, queries: usize) {
        for part in [self.lows, self.highs, self.one_samples, self.zero_samples] {
            part.expect_reads(queries);
        }
    }

    /// All the integers, after checking that every part agrees with them.
    pub fn verified(&self) -> Result<Vec<u32>> {
        const INCONSISTENT: &str = "a sequence is inconsistent";
        let mut values: Vec<u32> = (0..self.len() as u32).collect();
        self.get_each(&mut values)?;
        let zeros = zeros_for(&values, self.lows.width());
        ensure(values.is_sorted() && values.len() + zeros == self.highs.len(), INCONSISTENT)?;
        let stored = [self.lows, self.highs, self.one_samples, self.zero_samples];
        ensure_rebuilt(stored, Self::build_with(&values, self.lows.width()), INCONSISTENT)?;
        Ok(values)
    }

    /// A guess at [`EliasFano::count_below`] from the samples alone. Prefetches what the answer needs.
    #[inline]
    pub fn estimate(&self, bound: u32) -> usize {
        let high = high_part(bound, self.lows.width());
        let sample = high / ZEROS_PER_SAMPLE;
        let start = self.zero_samples.index(sample).unwrap_or(0);
        let end = self.zero_samples.index(sample + 1).unwrap_or(start);
        // As if the zeros between the two samples were evenly spread.
        let position = start + end.saturating_sub(start) * (high % ZEROS_PER_SAMPLE) / ZEROS_PER_SAMPLE;
        let index = position.saturating_sub(high);
        let cpu = Cpu::portable_now();
        // The scan runs from the sample to about a word past the position.
        self.highs.prefetch_bit(cpu, start);
        self.highs.prefetch_bit(cpu, position + 64);
        self.lows.prefetch_on(cpu, index);
        self.one_samples.prefetch_on(cpu, index / ONES_PER_SAMPLE);
        index
    }

    /// How many of the integers are less than `bound`.
    pub fn count_below(&self, bound: u32) -> Result<usize> {
        let high = high_part(bound, self.lows.width());
        let zeros = self.highs.len() - self.len();
        if high >= zeros {
            return Ok(self.len());
        }
        dispatch(
            #[inline(always)]
            |cpu| {
                // The ones in `start..end` are those of the integers with this high part.
                let mut start = self.zero_samples.index(high / ZEROS_PER_SAMPLE)?;
                let zeros_to_pass = high % ZEROS_PER_SAMPLE;
                if zeros_to_pass > 0 {
                    start = select_zero(cpu, &self.highs, start, zeros_to_pass - 1)? + 1;
                }
                let end = select_zero(cpu, &self.highs, start, 0)?;
                let indexes = minus(start, high)?..minus(end, high)?;
                let low = u64::from(bound) & low_mask(self.lows.width());
                self.lows.lower_bound(indexes, low)
            },
        )
    }

    #[inline(always)]
    fn one_sample(&self, index: usize) -> Result<OneSample> {
        Ok(OneSample(self.one_samples.peek(index / ONES_PER_SAMPLE)?))
    }

    /// The integer at `index`, given its sample.
    #[inline(always)]
    fn value(&self, cpu: Cpu, index: usize, sample: OneSample) -> Result<u32> {
        let low = self.lows.peek(index)?;
        let high = self.position_of_one(cpu, index, sample)?.wrapping_sub(index) as u64;
        Ok(((high << self.lows.width()) | low) as u32)
    }

    /// The position of the one of integer `index`. It is nearly always within a word of its subsample.
    #[inline(always)]
    fn position_of_one(&self, cpu: Cpu, index: usize, sample: OneSample) -> Result<usize> {
        let after_sample = index % ONES_PER_SAMPLE;
        let after_subsample = after_sample % ONES_PER_SUBSAMPLE;
        let distance = sample.distance_to(after_sample / ONES_PER_SUBSAMPLE);
        let subsample = sample.position() + distance;
        let in_word = cpu.select(self.highs.bits_from(subsample)?, after_subsample as u32);
        // A distance that was stored is at least as long as the ones that it passes.
        let distance_is_stored = distance + after_subsample >= after_sample;
        if in_word < 64 && distance_is_stored {
            Ok(subsample + in_word)
        } else {
            select_one(cpu, &self.highs, sample.position(), after_sample)
        }
    }
}
