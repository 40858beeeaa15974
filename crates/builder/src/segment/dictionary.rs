//! The phrases so far.
//!
//! They are in an open-addressed table keyed by (parent, letter), but a phrase's slot comes from a hash
//! of its letters. The slots of all its prefixes are so known beforehand and are fetched together, and a
//! phrase costs about one cache miss rather than one a letter.

use std::hash::{BuildHasher, RandomState};

use lzindex_format::Alphabet;
use lzindex_format::limits::MAX_PHRASES;
use lzindex_succinct::{Pages, prefetch_at};

/// The size of the alphabet of all bytes, in which the text is parsed.
pub(super) const LETTERS: usize = Alphabet::FIRST_BYTE as usize + 256;
const LETTER_BITS: u32 = LETTERS.next_power_of_two().ilog2();
const ID_BITS: u32 = MAX_PHRASES.ilog2();
/// Prefixes whose slots are fetched together. So many letters must follow any phrase.
pub(super) const LOOKAHEAD: usize = 14;
const SLOTS_PER_LINE: usize = 8;
const EMPTY: u64 = 0;

pub(super) struct NewPhrase {
    pub(super) parent: u32,
    pub(super) letter: u16,
    pub(super) len: usize,
}

/// A phrase that some letters start with.
#[derive(Clone, Copy)]
pub(super) struct Prefix {
    pub(super) phrase: u32,
    pub(super) len: u32,
    /// That of the phrase and the next letter.
    pub(super) next_hash: u64,
}

/// The memory of a [`Dictionary`].
pub(super) struct Slots(Pages<u64>);

impl Slots {
    /// At most two thirds full with so many `phrases`, which keeps the probes short.
    pub(super) fn new(phrases: usize) -> Self {
        Slots(Pages::zeroed((phrases + phrases / 2).next_multiple_of(SLOTS_PER_LINE)))
    }
}

pub(super) struct Dictionary<'a> {
    /// `(parent << LETTER_BITS | letter) << ID_BITS | phrase`, or [`EMPTY`].
    slots: &'a mut [u64],
    /// The hash of the empty phrase.
    pub(super) seed: u64,
}

impl<'a> Dictionary<'a> {
    pub(super) fn new(Slots(slots): &'a mut Slots) -> Self {
        // The result does not depend on the seed, and no input can be made to collide under all seeds.
        Dictionary { slots, seed: RandomState::new().hash_one(0) }
    }

    /// Adds the shortest prefix of `letters` that is new, as `phrase`.
    #[inline(always)]
    pub(super) fn insert(&mut self, letters: &[u16], phrase: u32) -> NewPhrase {
        let mut hashes = [self.seed; LOOKAHEAD];
        let mut parent = 0;
        let mut len = 0;
        loop {
            let ahead = letters[len..].first_chunk().expect("the window ends in END letters");
            hashes = self.fetch(hashes[LOOKAHEAD - 1], ahead);
            for (&letter, hash) in ahead.iter().zip(hashes) {
                len += 1;
                match self.find_or_insert(hash, parent, letter, phrase) {
                    Some(child) => parent = child,
                    None => return NewPhrase { parent, letter, len },
                }
            }
        }
    }

    /// [`Dictionary::insert`], where `letters` are known to start with `prefix`. Mostly that is the parent.
    #[inline(always)]
    pub(super) fn insert_after(&mut self, prefix: Prefix, letters: &[u16], phrase: u32) -> NewPhrase {
        let mut hash = prefix.next_hash;
        let mut parent = prefix.phrase;
        let mut len = prefix.len as usize;
        while let Some(child) = self.find_or_insert(hash, parent, letters[len], phrase) {
            parent = child;
            len += 1;
            hash = extend_hash(hash, letters[len]);
        }
        NewPhrase { parent, letter: letters[len], len: len + 1 }
    }

    /// Extends `hash` by each of `letters` in turn, and starts loading the slots of those strings.
    #[inline(always)]
    pub(super) fn fetch<const N: usize>(&self, mut hash: u64, letters: &[u16; N]) -> [u64; N] {
        let mut hashes = [0; N];
        for (extended, &letter) in hashes.iter_mut().zip(letters) {
            hash = extend_hash(hash, letter);
            self.prefetch(hash);
            *extended = hash;
        }
        hashes
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, hash: u64) {
        prefetch_at(self.slots, self.home_slot(hash));
    }

    /// The child of `parent` with `letter`, whose string has this `hash`. If there is none, the slot for it.
    #[inline(always)]
    pub(super) fn find(&self, hash: u64, parent: u32, letter: u16) -> Result<u32, usize> {
        let mut home = self.home_slot(hash);
        let mut step = 0;
        loop {
            // Probes stay in the cache line that was fetched, until that is full.
            let slot = home ^ step;
            let entry = self.slots[slot];
            if entry == EMPTY {
                return Err(slot);
            }
            if entry >> ID_BITS == key(parent, letter) {
                return Ok((entry % (1 << ID_BITS)) as u32);
            }
            step += 1;
            if step == SLOTS_PER_LINE {
                step = 0;
                home = (home + SLOTS_PER_LINE) % self.slots.len();
            }
        }
    }

    /// If there is no such child, `phrase` becomes it.
    #[inline(always)]
    fn find_or_insert(&mut self, hash: u64, parent: u32, letter: u16, phrase: u32) -> Option<u32> {
        match self.find(hash, parent, letter) {
            Ok(child) => Some(child),
            Err(slot) => {
                self.slots[slot] = (key(parent, letter) << ID_BITS) | u64::from(phrase);
                None
            }
        }
    }

    /// Scales the hash's upper half to the table, which is cheaper than a division.
    #[inline(always)]
    fn home_slot(&self, hash: u64) -> usize {
        (((hash >> 32) * self.slots.len() as u64) >> 32) as usize
    }
}

#[inline(always)]
fn key(parent: u32, letter: u16) -> u64 {
    (u64::from(parent) << LETTER_BITS) | u64::from(letter)
}

/// The hash of a string, from that of all but its last letter.
#[inline(always)]
fn extend_hash(hash: u64, letter: u16) -> u64 {
    /// 2^64 over the golden ratio: the multiplier of Fibonacci hashing.
    const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    /// A product is best mixed in its high bits. This brings them down for the next one.
    const ROTATION: u32 = 29;
    (hash.rotate_left(ROTATION) ^ u64::from(letter)).wrapping_mul(MULTIPLIER)
}
