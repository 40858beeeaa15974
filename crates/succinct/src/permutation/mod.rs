//! A permutation with its inverse.

mod follow;
mod mark;

use sucds::bit_vectors::BitVector;

use crate::batch::BATCH;
use crate::bits::RankedBits;
use crate::cpu::{Guarded, dispatch_on};
use crate::error::{Result, damaged, ensure};
use crate::int_vec::IntVec;
use crate::ints::{Ints, bits_for};
use crate::pages::Pages;
use crate::prefetch::{PREFETCH_DISTANCE, prefetch_at};
use follow::{MAX_STRIDE, Shortcuts};

const WRONG_SHAPE: &str = "a permutation has the wrong shape";

/// A permutation of `0..n`. Its inverse is either stored whole (one cache miss), or found by
/// following a cycle round, with a shortcut back every `stride` steps (Munro, Raman, Raman and Rao
/// 2003): `n * (1.1 + log2(n) / stride)` bits and `stride + 1` dependent misses.
#[derive(Clone, Copy)]
pub struct Permutation<'a> {
    forward: Ints<'a>,
    inverse: Inverse<'a>,
}

#[derive(Clone, Copy)]
enum Inverse<'a> {
    Whole(Ints<'a>),
    Shortcuts(Shortcuts<'a>),
}

impl Guarded for Permutation<'_> {
    #[inline(always)]
    fn has_guard(&self) -> bool {
        self.forward.has_guard()
    }

    #[inline(always)]
    fn without_guard(self) -> Self {
        let inverse = match self.inverse {
            Inverse::Whole(inverse) => Inverse::Whole(inverse.without_guard()),
            Inverse::Shortcuts(Shortcuts { marks, targets }) => Inverse::Shortcuts(Shortcuts {
                marks: marks.without_guard(),
                targets: targets.without_guard(),
            }),
        };
        Permutation { forward: self.forward.without_guard(), inverse }
    }
}

impl<'a> Permutation<'a> {
    /// The part for the permutation itself.
    pub fn build(forward: &[u32]) -> IntVec {
        IntVec::pack_long(width(forward), forward.iter().map(|&value| value.into()))
    }

    /// The part for the whole inverse.
    pub fn build_inverse(forward: &[u32]) -> IntVec {
        let mut inverse = Pages::<u32>::zeroed(forward.len());
        let slots = &mut *inverse;
        for (index, &value) in forward.iter().enumerate() {
            slots[value as usize] = index as u32;
        }
        Self::build(&inverse)
    }

    /// The parts for shortcuts at most `stride` steps apart. Overwrites `forward`.
    pub fn build_shortcuts(forward: &mut [u32], stride: u32) -> [IntVec; 3] {
        assert!((1..=MAX_STRIDE).contains(&stride));
        let shortcuts = mark::mark_cycles(forward, stride);
        let mut marks = BitVector::from_bit(false, forward.len());
        for shortcut in &shortcuts {
            marks.set_bit(shortcut.from as usize, true).expect("each mark is an index");
        }
        let [bits, ranks] = RankedBits::build(IntVec::from_bits(marks));
        let targets = IntVec::pack(width(forward), shortcuts.iter().map(|shortcut| shortcut.to.into()));
        [bits, ranks, targets]
    }

    /// Views a permutation and its whole inverse.
    pub fn with_inverse(forward: Ints<'a>, inverse: Ints<'a>) -> Result<Self> {
        let widths_fit = forward.width() < u32::BITS && inverse.width() < u32::BITS;
        ensure(widths_fit && forward.len() == inverse.len(), WRONG_SHAPE)?;
        Ok(Permutation { forward, inverse: Inverse::Whole(inverse) })
    }

    /// Views a permutation and its shortcuts.
    pub fn with_shortcuts(forward: Ints<'a>, [bits, ranks, targets]: [Ints<'a>; 3]) -> Result<Self> {
        let widths_fit = forward.width() < u32::BITS && targets.width() < u32::BITS;
        ensure(widths_fit && forward.len() == bits.len(), WRONG_SHAPE)?;
        let marks = RankedBits::new([bits, ranks])?;
        Ok(Permutation { forward, inverse: Inverse::Shortcuts(Shortcuts { marks, targets }) })
    }

    /// The permutation itself.
    #[inline(always)]
    pub fn forward(&self) -> &Ints<'a> {
        &self.forward
    }

    /// The whole inverse, worked out from the permutation itself after checking that it is one.
    pub fn computed_inverse(&self) -> Result<Pages<u32>> {
        const UNSET: u32 = u32::MAX;
        let mut inverse = Pages::zeroed(self.forward.len());
        let slots = &mut *inverse;
        slots.fill(UNSET);
        for index in 0..slots.len() {
            prefetch_at(slots, self.forward.index(index + PREFETCH_DISTANCE).unwrap_or(0));
            match slots.get_mut(self.forward.index(index)?) {
                Some(slot) if *slot == UNSET => *slot = index as u32,
                _ => return Err(damaged("the Node map is no permutation")),
            }
        }
        Ok(inverse)
    }

    /// Checks that [`Permutation::invert_each`] gives `inverse`.
    pub fn verify_inverse(&self, inverse: &[u32]) -> Result<()> {
        for (batch, expected) in inverse.chunks(BATCH).enumerate() {
            let first = (batch * BATCH) as u32;
            let mut values: Vec<u32> = (first..first + expected.len() as u32).collect();
            self.invert_each(&mut values)?;
            ensure(values == expected, "the inverse of the Node map is wrong")?;
        }
        Ok(())
    }

    /// Replaces each index by the value there, overlapping the cache misses.
    pub fn apply_each(&self, indexes: &mut [u32]) -> Result<()> {
        self.forward.get_each(indexes)
    }

    /// Announces that so many `values` will be inverted, in case they come from disk.
    pub fn expect_inverting(&self, values: usize) {
        match self.inverse {
            Inverse::Whole(inverse) => inverse.expect_reads(values),
            Inverse::Shortcuts(Shortcuts { marks, targets }) => {
                let stride = self.forward.len() / targets.len().max(1);
                let steps = values.saturating_mul(stride);
                self.forward.expect_reads(steps);
                // About half of the steps look for a mark.
                marks.expect_reads(steps / 2);
                targets.expect_reads(values);
            }
        }
    }

    /// Replaces each value by the index that holds it, overlapping the cache misses.
    pub fn invert_each(&self, values: &mut [u32]) -> Result<()> {
        dispatch_on(
            self,
            #[inline(always)]
            |Permutation { forward, inverse }, cpu| match inverse {
                Inverse::Whole(inverse) => inverse.peek_each(cpu, values),
                Inverse::Shortcuts(shortcuts) => {
                    for batch in values.chunks_mut(BATCH) {
                        shortcuts.invert_batch(cpu, forward, batch)?;
                    }
                    Ok(())
                }
            },
        )
    }
}

/// The bits that an index of `forward` takes.
fn width(forward: &[u32]) -> u32 {
    bits_for(forward.len().saturating_sub(1) as u64)
}
