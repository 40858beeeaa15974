//! Finding many long strings in one pass that skips most of the text.
//!
//! A *gram* is a few bytes. An occurrence holds a gram at each of its first `stride` offsets, so only every
//! `stride`th gram of the text is looked at. A table says at which offsets of some string that gram may be,
//! and only there are the strings compared. For 50,000 strings of 30 bytes, that is 7 times as fast as the automaton
//! on English, and 1.2 times on DNA.

use std::hash::{BuildHasher, RandomState};

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::base::{Flow, GO_ON};

/// Shorter grams would be too common, above all in DNA.
const MIN_GRAM_LEN: usize = 12;
/// A bit for each offset.
type Offsets = u16;
/// The table has so many slots for each gram, so that few other grams get through.
const SLOTS_PER_GRAM: usize = 8;
const MAX_SLOTS: usize = 1 << 27;
/// Comparing longer strings, or more with one prefix, could take quadratic time.
const MAX_LEN: usize = 1024;
const MAX_CHAIN: usize = 16;
const NO_STRING: u32 = u32::MAX;

pub(crate) struct Sieve<'s> {
    strings: &'s [&'s [u8]],
    /// That of the shortest string.
    prefix_len: usize,
    gram_len: usize,
    stride: usize,
    seed: u64,
    /// By the hash of a gram.
    offsets: Vec<Offsets>,
    /// By the hash of a prefix: the first string of a chain.
    heads: Vec<u32>,
    /// By string: the next of its chain.
    links: Vec<u32>,
}

impl<'s> Sieve<'s> {
    fn suits(strings: &[&[u8]]) -> bool {
        strings.len() < NO_STRING as usize
            && strings.iter().all(|string| (MIN_GRAM_LEN..=MAX_LEN).contains(&string.len()))
    }

    /// `None` unless the distinct `strings` have lengths that suit, and few share a prefix.
    pub(crate) fn new(strings: &'s [&'s [u8]]) -> Option<Self> {
        let prefix_len = strings.iter().map(|string| string.len()).min().filter(|_| Self::suits(strings))?;
        // Half of the spare bytes make the grams rarer, and half make the stride longer.
        let stride = ((prefix_len - MIN_GRAM_LEN) / 2 + 1).min(Offsets::BITS as usize);
        let slots_for = |entries: usize| (SLOTS_PER_GRAM * entries).min(MAX_SLOTS).next_power_of_two();
        let mut sieve = Sieve {
            strings,
            prefix_len,
            gram_len: prefix_len - stride + 1,
            stride,
            seed: RandomState::new().hash_one(0),
            offsets: vec![0; slots_for(stride * strings.len())],
            heads: vec![NO_STRING; slots_for(strings.len())],
            links: Vec::with_capacity(strings.len()),
        };
        for (string, number) in strings.iter().zip(0..) {
            for (offset, gram) in string.windows(sieve.gram_len).take(stride).enumerate() {
                let slot = sieve.slot_of_gram(gram);
                sieve.offsets[slot] |= 1 << offset;
            }
            let slot = sieve.slot_of_prefix(&string[..prefix_len]);
            sieve.links.push(std::mem::replace(&mut sieve.heads[slot], number));
            if sieve.chain(slot).count() > MAX_CHAIN {
                return None;
            }
        }
        Some(sieve)
    }

    /// Calls `visit` with the number and the start of each string that occurs in `text`, in order of start.
    pub(crate) fn find(&self, text: &[u8], mut visit: impl FnMut(usize, usize) -> Flow) -> Flow {
        /// So many grams are looked up in a loop without a branch, whose cache misses overlap.
        const ROUND: usize = 256;
        let mut passed = [(0, 0); ROUND];
        let places_end = (text.len() + 1).saturating_sub(self.gram_len);
        for first in (self.stride - 1..places_end).step_by(ROUND * self.stride) {
            let mut kept = 0;
            for place in (first..places_end).step_by(self.stride).take(ROUND) {
                let offsets = self.offsets[self.slot_of_gram(&text[place..place + self.gram_len])];
                passed[kept] = (place, offsets);
                kept += usize::from(offsets != 0);
            }
            for &(place, mut offsets) in &passed[..kept] {
                while offsets != 0 {
                    let offset = offsets.ilog2() as usize;
                    offsets ^= 1 << offset;
                    self.compare_at(text, place - offset, &mut visit)?;
                }
            }
        }
        GO_ON
    }

    #[inline]
    fn compare_at(&self, text: &[u8], start: usize, visit: &mut impl FnMut(usize, usize) -> Flow) -> Flow {
        let Some(prefix) = text.get(start..start + self.prefix_len) else { return GO_ON };
        for number in self.chain(self.slot_of_prefix(prefix)) {
            if text[start..].starts_with(self.strings[number]) {
                visit(number, start)?;
            }
        }
        GO_ON
    }

    fn chain(&self, slot: usize) -> impl Iterator<Item = usize> {
        let linked = |number: u32| (number != NO_STRING).then_some(number as usize);
        std::iter::successors(linked(self.heads[slot]), move |&number| linked(self.links[number]))
    }

    #[inline(always)]
    fn slot_of_gram(&self, gram: &[u8]) -> usize {
        xxh3_64_with_seed(gram, self.seed) as usize & (self.offsets.len() - 1)
    }

    #[inline(always)]
    fn slot_of_prefix(&self, prefix: &[u8]) -> usize {
        xxh3_64_with_seed(prefix, self.seed) as usize & (self.heads.len() - 1)
    }
}
