//! A permutation with its inverse.

use std::hint::select_unpredictable;

use crate::batch::advance_together;
use crate::cpu::dispatch;
use crate::{BATCH, IntVec, Ints, Pages, RankedBits, Result, bits_for, ensure, prefetch_at};

/// The most steps between two shortcuts that a reader accepts.
const MAX_STRIDE: u32 = 64;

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
    Shortcuts { marks: RankedBits<'a>, back: Ints<'a> },
}

impl<'a> Permutation<'a> {
    /// The part for the permutation itself.
    pub fn build(forward: &[u32]) -> IntVec {
        IntVec::pack(width(forward), forward.iter().map(|&value| value.into()))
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
        let mut shortcuts = place_shortcuts(forward, stride);
        shortcuts.sort_unstable();
        let mut marks = IntVec::zeroed(forward.len(), 1);
        shortcuts.iter().for_each(|&shortcut| marks.fill((shortcut >> 32) as usize, 1));
        let [bits, ranks] = RankedBits::build(marks);
        [bits, ranks, IntVec::pack(width(forward), shortcuts.iter().map(|&shortcut| shortcut & 0xffff_ffff))]
    }

    /// Views a permutation and its whole inverse.
    pub fn with_inverse(forward: Ints<'a>, inverse: Ints<'a>) -> Result<Self> {
        let fits = forward.width() < 32 && inverse.width() < 32 && forward.len() == inverse.len();
        ensure(fits, "a permutation has the wrong shape")?;
        Ok(Permutation { forward, inverse: Inverse::Whole(inverse) })
    }

    /// Views a permutation and its shortcuts.
    pub fn with_shortcuts(forward: Ints<'a>, [bits, ranks, back]: [Ints<'a>; 3]) -> Result<Self> {
        let fits = forward.width() < 32 && back.width() < 32 && forward.len() == bits.len();
        ensure(fits, "a permutation has the wrong shape")?;
        Ok(Permutation {
            forward,
            inverse: Inverse::Shortcuts { marks: RankedBits::new([bits, ranks])?, back },
        })
    }

    /// The permutation itself.
    #[inline(always)]
    pub fn forward(&self) -> &Ints<'a> {
        &self.forward
    }

    /// Whether [`Permutation::invert_each`] costs one read a value.
    pub fn has_whole_inverse(&self) -> bool {
        matches!(self.inverse, Inverse::Whole(_))
    }

    /// Replaces each value by the index that holds it, overlapping the cache misses.
    pub fn invert_each(&self, values: &mut [u32]) -> Result<()> {
        dispatch(
            #[inline(always)]
            |_| {
                for values in values.chunks_mut(BATCH) {
                    match &self.inverse {
                        Inverse::Whole(inverse) => {
                            values.iter().for_each(|&value| inverse.prefetch(value as usize));
                            for value in values {
                                *value = inverse.get(*value as usize)? as u32;
                            }
                        }
                        Inverse::Shortcuts { marks, back } => self.follow_cycles(marks, back, values)?,
                    }
                }
                Ok(())
            },
        )
    }

    /// Walks each value's cycle on to a mark, takes its shortcut back, and walks on to the value.
    #[inline(always)]
    fn follow_cycles(&self, marks: &RankedBits, back: &Ints, values: &mut [u32]) -> Result<()> {
        #[derive(Clone, Copy, Default)]
        struct Walk {
            at: u32,
            slot: u16,
            steps: u16,
        }
        let forward = self.forward;
        let step = |walk: &mut Walk| {
            walk.steps += 1;
            ensure(u32::from(walk.steps) <= MAX_STRIDE, "a cycle of the Node map lacks a shortcut")?;
            Ok(forward.get(walk.at as usize)? as u32)
        };

        let (mut to_mark, mut from_mark) = ([Walk::default(); BATCH], [Walk::default(); BATCH + 1]);
        for (slot, (walk, &value)) in to_mark.iter_mut().zip(values.iter()).enumerate() {
            *walk = Walk { at: value, slot: slot as u16, steps: 0 };
            marks.prefetch(value as usize);
            forward.prefetch(value as usize);
        }
        let mut marked = 0;
        advance_together(
            &mut to_mark[..values.len()],
            #[inline(always)]
            |walk| {
                let is_marked = marks.get(walk.at as usize)?;
                from_mark[marked] = Walk { steps: 0, ..*walk };
                marked += usize::from(is_marked);
                let next = step(walk)?;
                if next == values[walk.slot as usize] && !is_marked {
                    // A cycle too short to need a mark.
                    values[walk.slot as usize] = walk.at;
                    return Ok(false);
                }
                walk.at = select_unpredictable(is_marked, walk.at, next);
                marks.prefetch(walk.at as usize);
                forward.prefetch(walk.at as usize);
                Ok(!is_marked)
            },
        )?;

        let from_mark = &mut from_mark[..marked];
        from_mark.iter().for_each(|walk| marks.prefetch_rank(walk.at as usize));
        for walk in from_mark.iter_mut() {
            walk.at = marks.rank(walk.at as usize)? as u32;
            back.prefetch(walk.at as usize);
        }
        for walk in from_mark.iter_mut() {
            walk.at = back.get(walk.at as usize)? as u32;
            forward.prefetch(walk.at as usize);
        }
        advance_together(
            from_mark,
            #[inline(always)]
            |walk| {
                let next = step(walk)?;
                let value = &mut values[walk.slot as usize];
                let arrived = next == *value;
                *value = select_unpredictable(arrived, walk.at, *value);
                walk.at = select_unpredictable(arrived, walk.at, next);
                forward.prefetch(walk.at as usize);
                Ok(!arrived)
            },
        )
    }
}

fn width(forward: &[u32]) -> u32 {
    bits_for(forward.len().saturating_sub(1) as u64)
}

/// Marks every cycle longer than `stride`. Returns `mark << 32 | previous mark` for each mark.
fn place_shortcuts(forward: &mut [u32], stride: u32) -> Vec<u64> {
    /// Cycles are cut at the multiples of this, into stretches that can be walked side by side.
    const CUT: u32 = 512;
    const VISITED: u32 = 1 << 31;
    #[derive(Clone, Copy)]
    struct Walk {
        start: u32,
        at: u32,
        mark: u32,
        since_mark: u32,
    }
    let mut shortcuts = Vec::with_capacity(forward.len() / stride as usize * 33 / 32);
    let mut walk_from = |forward: &mut [u32], starts: &[u32]| {
        let mut walks: Vec<_> =
            starts.iter().map(|&at| Walk { start: at, at, mark: at, since_mark: 0 }).collect();
        let Ok(()) = advance_together(&mut walks, |walk| {
            let next = forward[walk.at as usize];
            forward[walk.at as usize] = VISITED;
            prefetch_at(forward, next as usize);
            (walk.at, walk.since_mark) = (next, walk.since_mark + 1);
            let finished = next == walk.start || next.is_multiple_of(CUT);
            let short_cycle = next == walk.start && walk.mark == walk.start;
            if (finished || walk.since_mark == stride) && !short_cycle {
                shortcuts.push(u64::from(next) << 32 | u64::from(walk.mark));
                (walk.mark, walk.since_mark) = (next, 0);
            }
            Ok(!finished)
        }) else {
            unreachable!("no step fails")
        };
    };
    let cuts: Vec<u32> = (0..forward.len() as u32).step_by(CUT as usize).collect();
    cuts.chunks(2048).for_each(|starts| walk_from(forward, starts));
    for start in 0..forward.len() {
        if forward[start] != VISITED {
            walk_from(forward, &[start as u32]);
        }
    }
    shortcuts
}
