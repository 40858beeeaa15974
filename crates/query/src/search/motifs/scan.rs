//! Testing a probe at every place of some text, many places at a time.

use super::comparer::Comparer;
use super::probe::{Class, Probe};

/// The places that are tested together. The compiler makes vector instructions of the loops over them.
pub(super) const LANES: usize = 64;
/// After so many offsets, a block is given up if all its places have failed.
const OFFSETS_PER_LOOK: usize = 4;

/// For each of some neighbouring places, its mismatches. More than the probe allows means no hit.
pub(super) type Block = [u8; LANES];

pub(super) struct Scanner<'a> {
    probe: &'a Probe,
    text: &'a [u8],
    comparer: Comparer<'a>,
    /// Whether the last place of the block before had no mismatch.
    follows_match: bool,
    /// From the current block up to here, no byte misses a wide class. So `N` costs nothing among bases.
    passes_wide_to: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(probe: &'a Probe, text: &'a [u8]) -> Self {
        Scanner { probe, text, comparer: Comparer::new(probe, text), follows_match: false, passes_wide_to: 0 }
    }

    /// The block of places from `first` on, unless it is known to have no hit. Every block must be asked for, in order.
    #[inline(always)]
    pub(super) fn block(&mut self, first: usize) -> Option<Block> {
        let places = (self.text.len() + 1).saturating_sub(first + self.probe.len());
        if places < LANES {
            return Some(
                self.compare(first, std::array::from_fn(|lane| if lane < places { 0 } else { u8::MAX })),
            );
        }
        // One byte on from a match, only the last byte of each run of a class is new to that class.
        if self.follows_match
            && let Some(run_ends) = &self.probe.run_ends
            && self.sift(first, run_ends, [0; LANES]) == Some([0; LANES])
        {
            self.comparer.assume_match(first + LANES - 1);
            return Some([0; LANES]);
        }
        self.follows_match = false;
        let Probe { narrow, wide, .. } = self.probe;
        let mut block = self.sift(first, &narrow.offsets, [0; LANES])?;
        let mut is_complete = narrow.is_complete;
        if !wide.offsets.is_empty() && !self.passes_wide(first) {
            block = self.sift(first, &wide.offsets, block)?;
            is_complete &= wide.is_complete;
        }
        if !is_complete {
            block = self.compare(first, block);
        }
        self.follows_match = block[LANES - 1] == 0;
        Some(block)
    }

    /// Adds to `block` the mismatches at these `offsets`.
    #[inline(always)]
    fn sift(&self, first: usize, offsets: &[usize], mut block: Block) -> Option<Block> {
        for (tested, &offset) in (1..).zip(offsets) {
            add_misses(&mut block, self.probe.classes[offset], self.text[first + offset..].first_chunk()?);
            if tested % OFFSETS_PER_LOOK == 0 && usize::from(least(&block)) > self.probe.mismatches {
                return None;
            }
        }
        Some(block)
    }

    /// Whether all the text under the block at `first` is known to pass the wide classes.
    #[inline(always)]
    fn passes_wide(&mut self, first: usize) -> bool {
        self.passes_wide_to = self.passes_wide_to.max(first);
        while self.passes_wide_to < first + LANES + self.probe.len() - 1 {
            let Some(bytes) = self.text[self.passes_wide_to..].first_chunk() else { return false };
            let mut missed = [0; LANES];
            for &class in &self.probe.wide_classes {
                add_misses(&mut missed, class, bytes);
            }
            if missed != [0; LANES] {
                return false;
            }
            self.passes_wide_to += LANES;
        }
        true
    }

    /// Finishes the places of `block` that have not failed yet.
    fn compare(&mut self, first: usize, mut block: Block) -> Block {
        for (lane, missed) in block.iter_mut().enumerate() {
            if usize::from(*missed) <= self.probe.mismatches {
                *missed = self.comparer.mismatches_at(first + lane).map_or(u8::MAX, |count| count as u8);
            }
        }
        block
    }
}

#[inline(always)]
fn least(block: &Block) -> u8 {
    let mut least = u8::MAX;
    for &missed in block {
        least = least.min(missed);
    }
    least
}

#[inline(always)]
fn add_misses(block: &mut Block, class: Class, bytes: &[u8; LANES]) {
    if class.len == 1 {
        for lane in 0..LANES {
            block[lane] = block[lane].saturating_add(u8::from(bytes[lane] | class.fold != class.members[0]));
        }
    } else {
        for lane in 0..LANES {
            block[lane] = block[lane].saturating_add(u8::from(!class.accepts(bytes[lane])));
        }
    }
}
