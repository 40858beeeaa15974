//! A non-decreasing sequence whose integers may not fit 32 bits.

use crate::ints::low_mask;
use crate::{EliasFano, IntVec, Ints, Result, bits_for, ensure};

/// The high part of each integer has at most so many bits, so that one more than it fits 32.
const HIGH_BITS: u32 = 31;
/// So integers stay below 2^56, and sums of a few cannot overflow.
const MAX_LOW_BITS: u32 = 24;

/// An [`EliasFano`] of each integer's high bits, and an array of the low bits that those leave over.
/// Integers below 2^31 leave none, and cost no more than there.
#[derive(Clone, Copy)]
pub struct LongSequence<'a> {
    highs: EliasFano<'a>,
    lows: Ints<'a>,
}

impl<'a> LongSequence<'a> {
    /// The parts for `values`, which never decrease and are below 2^55.
    pub fn build(values: impl ExactSizeIterator<Item = u64> + Clone) -> [IntVec; 5] {
        let largest = values.clone().last().unwrap_or(0);
        let low_bits = bits_for(largest).saturating_sub(HIGH_BITS);
        let highs: Vec<u32> = values.clone().map(|value| (value >> low_bits) as u32).collect();
        let [a, b, c, d] = EliasFano::build(&highs);
        [a, b, c, d, IntVec::pack(low_bits, values.map(|value| value & low_mask(low_bits)))]
    }

    /// Views the parts.
    pub fn new([a, b, c, d, lows]: [Ints<'a>; 5]) -> Result<Self> {
        let highs = EliasFano::new([a, b, c, d])?;
        ensure(lows.len() == highs.len() && lows.width() <= MAX_LOW_BITS, "a sequence has the wrong shape")?;
        Ok(LongSequence { highs, lows })
    }

    /// The number of integers.
    #[inline]
    pub fn len(&self) -> usize {
        self.lows.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.lows.is_empty()
    }

    /// The integer at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> Result<u64> {
        Ok(u64::from(self.highs.get(index)?) << self.lows.width() | self.lows.peek(index)?)
    }

    /// The index of the last integer that is at most `value`. It is damage if there is none.
    #[inline]
    pub fn last_up_to(&self, value: u64) -> Result<usize> {
        let high = (value >> self.lows.width()).min(1 << HIGH_BITS) as u32;
        let mut count = self.highs.count_below(high + 1)?;
        if self.lows.width() > 0 {
            let same_high = self.highs.count_below(high)?..count;
            count = self.lows.lower_bound(same_high, (value & low_mask(self.lows.width())) + 1)?;
        }
        ensure(count > 0, "a sequence starts too late")?;
        Ok(count - 1)
    }
}
