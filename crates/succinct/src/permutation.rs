//! A permutation with its inverse.

use std::hint::select_unpredictable;

use crate::batch::advance_together;
use crate::cpu::{Cpu, dispatch};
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

    /// The whole inverse, worked out from the permutation itself after checking that it is one.
    pub fn computed_inverse(&self) -> Result<Pages<u32>> {
        let mut inverse = Pages::zeroed(self.forward.len());
        let slots = &mut *inverse;
        slots.fill(u32::MAX);
        for index in 0..slots.len() {
            prefetch_at(slots, self.forward.index(index + 16).unwrap_or(0));
            let is_new = slots
                .get_mut(self.forward.index(index)?)
                .is_some_and(|slot| std::mem::replace(slot, index as u32) == u32::MAX);
            ensure(is_new, "the Node map is no permutation")?;
        }
        Ok(inverse)
    }

    /// Checks that [`Permutation::invert_each`] gives `inverse`.
    pub fn verify_inverse(&self, inverse: &[u32]) -> Result<()> {
        for (expected, first) in inverse.chunks(BATCH).zip((0..).step_by(BATCH)) {
            let mut values: Vec<u32> = (first..).take(expected.len()).collect();
            self.invert_each(&mut values)?;
            ensure(values == expected, "the inverse of the Node map is wrong")?;
        }
        Ok(())
    }

    /// Replaces each index by the value there, overlapping the cache misses.
    pub fn apply_each(&self, indexes: &mut [u32]) -> Result<()> {
        dispatch(
            #[inline(always)]
            |_| self.forward.peek_each(indexes),
        )
    }

    /// Replaces each value by the index that holds it, overlapping the cache misses.
    pub fn invert_each(&self, values: &mut [u32]) -> Result<()> {
        dispatch(
            #[inline(always)]
            |cpu| match self.inverse {
                Inverse::Whole(inverse) => inverse.peek_each(values),
                Inverse::Shortcuts { marks, back } => {
                    for values in values.chunks_mut(BATCH) {
                        follow_cycles(cpu, self.forward, marks, back, values)?;
                    }
                    Ok(())
                }
            },
        )
    }
}

/// Walks each value's cycle on to a mark, takes its shortcut back, and walks on to the value.
///
/// A walk is where it is and, in a separate column, its place in `values`. Each step is one short loop
/// over a column without a branch: these are the innermost loops of locating.
#[inline(always)]
fn follow_cycles(cpu: Cpu, forward: Ints, marks: RankedBits, back: Ints, values: &mut [u32]) -> Result<()> {
    const NO_SHORTCUT: &str = "a cycle of the Node map lacks a shortcut";
    const _: () = assert!(BATCH < 256, "a byte numbers the walks, which spares bounds checks");
    let (mut at, mut slots) = ([0; 256], std::array::from_fn::<u8, 256, _>(|slot| slot as u8));
    let (mut next, mut marked_at, mut marked_slots) = ([0; 256], [0; 256], [0; 256]);
    let (mut walking, mut marked, mut steps) = (values.len() as u8, 0u8, 0);
    next[..values.len()].copy_from_slice(values);
    let wanted = next;
    values.iter().for_each(|&value| marks.prefetch(value as usize));
    while walking > 0 {
        steps += 1;
        ensure(steps <= MAX_STRIDE, NO_SHORTCUT)?;
        let walked = slots;
        for walk in 0..usize::from(std::mem::take(&mut walking)) {
            let (place, slot) = (next[walk], walked[walk]);
            let is_marked = marks.get(place as usize)?;
            forward.prefetch(select_unpredictable(is_marked, 0, place as usize));
            (marked_at[usize::from(marked)], marked_slots[usize::from(marked)]) = (place, slot);
            (at[usize::from(walking)], slots[usize::from(walking)]) = (place, slot);
            marked = marked.wrapping_add(is_marked.into());
            walking = walking.wrapping_add((!is_marked).into());
        }
        for (next, &place) in next.iter_mut().zip(&at[..walking.into()]) {
            *next = forward.peek(place as usize)? as u32;
            marks.prefetch(*next as usize);
        }
    }

    let (at, mut slots, mut found) = (&mut marked_at, marked_slots, at);
    at[..marked.into()].iter().for_each(|&place| marks.prefetch_rank(place as usize));
    for place in &mut at[..marked.into()] {
        *place = marks.rank_on(cpu, *place as usize)? as u32;
        back.prefetch(*place as usize);
    }
    for place in &mut at[..marked.into()] {
        *place = back.peek(*place as usize)? as u32;
        forward.prefetch(*place as usize);
    }
    let (mut at, mut next) = (at, &mut next);
    (walking, steps) = (marked, 0);
    while walking > 0 {
        steps += 1;
        ensure(steps <= MAX_STRIDE, NO_SHORTCUT)?;
        let walked = slots;
        for walk in 0..usize::from(std::mem::take(&mut walking)) {
            let (slot, value) = (walked[walk], forward.peek(at[walk] as usize)? as u32);
            let arrived = value == wanted[usize::from(slot)];
            forward.prefetch(select_unpredictable(arrived, 0, value as usize));
            found[usize::from(slot)] = at[walk];
            (next[usize::from(walking)], slots[usize::from(walking)]) = (value, slot);
            walking = walking.wrapping_add((!arrived).into());
        }
        std::mem::swap(&mut at, &mut next);
    }
    values.copy_from_slice(&found[..values.len()]);
    Ok(())
}

fn width(forward: &[u32]) -> u32 {
    bits_for(forward.len().saturating_sub(1) as u64)
}

/// Marks every cycle, at most `stride` steps apart. Returns `mark << 32 | previous mark` for each mark.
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
            if finished || walk.since_mark == stride {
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
