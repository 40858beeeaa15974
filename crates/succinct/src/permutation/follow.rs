//! Inverting a permutation by following its cycles.
//!
//! The index that holds a value is the one just before the value on its cycle. A walk goes on from the
//! value to a mark, takes the shortcut back to the mark before, and goes on until it sees the value.
//!
//! These are the innermost loops of locating. A batch of walks takes each step together, in a short loop
//! without a branch: a walk is stored whether or not it goes on, and counted only if it does.

use std::hint::select_unpredictable;

use crate::batch::BATCH;
use crate::bits::RankedBits;
use crate::cpu::Cpu;
use crate::error::{Result, ensure};
use crate::ints::Ints;

/// The most steps between two shortcuts that a reader accepts.
pub(super) const MAX_STRIDE: u32 = 64;

/// A byte numbers the walks. Arrays with room for any byte then need no bounds checks.
const CAPACITY: usize = 1 << u8::BITS;
const _: () = assert!(BATCH < CAPACITY);

const NO_SHORTCUT: &str = "a cycle of the Node map lacks a shortcut";

#[derive(Clone, Copy)]
pub(super) struct Shortcuts<'a> {
    pub(super) marks: RankedBits<'a>,
    /// For each marked index: the marked index before it on its cycle.
    pub(super) targets: Ints<'a>,
}

/// A list of walks, as two columns. Its length is kept apart, so that it stays in a register.
struct Walks {
    /// Where each is on its cycle.
    indexes: [u32; CAPACITY],
    /// Which value of the batch each is for.
    slots: [u8; CAPACITY],
}

impl Walks {
    #[inline(always)]
    fn new() -> Self {
        Walks { indexes: [0; CAPACITY], slots: [0; CAPACITY] }
    }

    /// Appends a walk to the first `len` if `wanted`, without a branch.
    #[inline(always)]
    fn push_if(&mut self, wanted: bool, len: &mut u8, index: u32, slot: u8) {
        self.indexes[usize::from(*len)] = index;
        self.slots[usize::from(*len)] = slot;
        *len = len.wrapping_add(wanted.into());
    }
}

impl Shortcuts<'_> {
    /// Replaces each of at most [`BATCH`] values by the index of `forward` that holds it.
    #[inline(always)]
    pub(super) fn invert_batch(self, cpu: Cpu, forward: Ints, values: &mut [u32]) -> Result<()> {
        let mut walks = Walks::new();
        let mut scratch = Walks::new();
        self.walk_to_marks(cpu, forward, values, &mut walks, &mut scratch)?;
        self.jump_back(cpu, forward, &mut walks.indexes[..values.len()])?;
        walk_to_values(cpu, forward, values, &mut walks, &mut scratch)
    }

    /// Fills `marked` with a walk for each value, at the first mark from that value on.
    #[inline(always)]
    fn walk_to_marks(
        self,
        cpu: Cpu,
        forward: Ints,
        values: &[u32],
        marked: &mut Walks,
        unmarked: &mut Walks,
    ) -> Result<()> {
        let mut walks = Walks { indexes: [0; CAPACITY], slots: std::array::from_fn(|slot| slot as u8) };
        walks.indexes[..values.len()].copy_from_slice(values);
        for &value in values {
            self.marks.prefetch(cpu, value as usize);
        }

        let mut len = values.len() as u8;
        let mut marked_len = 0;
        let mut steps = 0;
        while len > 0 {
            steps += 1;
            ensure(steps <= MAX_STRIDE, NO_SHORTCUT)?;
            let mut unmarked_len = 0;
            for walk in 0..usize::from(len) {
                let index = walks.indexes[walk];
                let slot = walks.slots[walk];
                let is_marked = self.marks.get(index as usize)?;
                // A walk that stops asks for index 0, which is in the cache.
                forward.prefetch_on(cpu, select_unpredictable(is_marked, 0, index as usize));
                marked.push_if(is_marked, &mut marked_len, index, slot);
                unmarked.push_if(!is_marked, &mut unmarked_len, index, slot);
            }

            len = unmarked_len;
            walks.slots = unmarked.slots;
            for (next, &index) in walks.indexes.iter_mut().zip(&unmarked.indexes[..len.into()]) {
                *next = forward.peek(index as usize)? as u32;
                self.marks.prefetch(cpu, *next as usize);
            }
        }
        Ok(())
    }

    /// Replaces each marked index by the one before it. Each loop prefetches for the next.
    #[inline(always)]
    fn jump_back(self, cpu: Cpu, forward: Ints, indexes: &mut [u32]) -> Result<()> {
        for &index in indexes.iter() {
            self.marks.prefetch_rank(cpu, index as usize);
        }
        for index in indexes.iter_mut() {
            let rank = self.marks.rank_on(cpu, *index as usize)? as u32;
            self.targets.prefetch_on(cpu, rank as usize);
            *index = rank;
        }
        for rank in indexes {
            let target = self.targets.peek(*rank as usize)? as u32;
            forward.prefetch_on(cpu, target as usize);
            *rank = target;
        }
        Ok(())
    }
}

/// Takes the walk for each value on to the index that holds it, and replaces the value by that index.
#[inline(always)]
fn walk_to_values<'w>(
    cpu: Cpu,
    forward: Ints,
    values: &mut [u32],
    mut walks: &'w mut Walks,
    mut unfinished: &'w mut Walks,
) -> Result<()> {
    let mut wanted = [0; CAPACITY];
    wanted[..values.len()].copy_from_slice(values);
    let mut found = [0; CAPACITY];

    let mut len = values.len() as u8;
    let mut steps = 0;
    while len > 0 {
        steps += 1;
        ensure(steps <= MAX_STRIDE, NO_SHORTCUT)?;
        let mut unfinished_len = 0;
        for walk in 0..usize::from(len) {
            let index = walks.indexes[walk];
            let slot = walks.slots[walk];
            let value = forward.peek(index as usize)? as u32;
            let arrived = value == wanted[usize::from(slot)];
            forward.prefetch_on(cpu, select_unpredictable(arrived, 0, value as usize));
            // Overwritten at every step, so the last one stays.
            found[usize::from(slot)] = index;
            unfinished.push_if(!arrived, &mut unfinished_len, value, slot);
        }
        len = unfinished_len;
        std::mem::swap(&mut walks, &mut unfinished);
    }
    values.copy_from_slice(&found[..values.len()]);
    Ok(())
}
