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
}

impl<'a> Scanner<'a> {
    pub(super) fn new(probe: &'a Probe, text: &'a [u8]) -> Self {
        Scanner { probe, text, comparer: Comparer::new(probe, text) }
    }

    /// The block of places from `first` on, unless it is known to have no hit. Blocks must be asked for in order.
    #[inline]
    pub(super) fn block(&mut self, first: usize) -> Option<Block> {
        let places = (self.text.len() + 1).saturating_sub(first + self.probe.len());
        if places >= LANES {
            let sifted = sift(self.probe, &self.text[first..])?;
            return Some(if self.probe.is_sifted_whole { sifted } else { self.compare(first, sifted) });
        }
        Some(self.compare(first, std::array::from_fn(|lane| if lane < places { 0 } else { u8::MAX })))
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

#[inline]
fn sift(probe: &Probe, text: &[u8]) -> Option<Block> {
    let mut block = [0; LANES];
    for offsets in probe.sifted.chunks(OFFSETS_PER_LOOK) {
        for &offset in offsets {
            add_misses(&mut block, probe.classes[offset], text[offset..].first_chunk()?);
        }
        if usize::from(block.iter().copied().fold(u8::MAX, u8::min)) > probe.mismatches {
            return None;
        }
    }
    Some(block)
}

#[inline(always)]
fn add_misses(block: &mut Block, class: Class, bytes: &[u8; LANES]) {
    if class.len == 1 {
        for (missed, &byte) in block.iter_mut().zip(bytes) {
            *missed += u8::from(byte | class.fold != class.members[0]);
        }
    } else {
        for (missed, &byte) in block.iter_mut().zip(bytes) {
            *missed += u8::from(!class.accepts(byte));
        }
    }
}
