//! Parsing ahead, so that cache misses overlap.
//!
//! Where a phrase starts depends on the one before, so the parse waits for memory once a phrase. *Scouts*
//! parse several stretches of the coming text side by side, and add nothing to the dictionary. A parse
//! soon meets the boundaries of another, and a phrase that a scout has seen is still there later, so the
//! real parse can mostly go on from what they found. Its result does not depend on them. Without them
//! a build of English is at least 12% slower.

use std::ops::Range;

use lzindex_common::map_parts;
use lzindex_succinct::PREFETCH_DISTANCE;

use super::dictionary::{Dictionary, Prefix};

/// So many scouts take turns on a thread, and each fetches the slots of so many letters a turn.
const SCOUTS: usize = 8;
const LETTERS_PER_TURN: usize = 4;
/// A longer stretch has more phrases that its scout cannot know, and a shorter one ends before it is met.
const STRETCH_LEN: usize = 4096;
/// Starting a thread takes as long as scouting a tenth of so many letters.
const SHARE_OF_THREAD: usize = 128 << 10;
/// Scouting pays if the parse uses this share of what was found. In text with many near repeats it does not.
const MIN_USED_PERCENT: usize = 60;
/// The rounds without scouts after one in which they did not pay.
const PAUSE: usize = 15;
/// A dictionary of fewer phrases is in the cache.
const MIN_PHRASES: usize = 1 << 16;

/// The longest phrase that the letters from `start` on began with, when a scout was there.
#[derive(Clone, Copy)]
struct Sighting {
    start: usize,
    prefix: Prefix,
}

pub(super) struct Scouts {
    threads: usize,
    /// Those of this round, in order.
    sightings: Vec<Sighting>,
    passed: usize,
    used: usize,
    left_of_pause: usize,
}

impl Scouts {
    pub(super) fn new(threads: usize) -> Self {
        Scouts { threads, sightings: Vec::new(), passed: 0, used: 0, left_of_pause: 0 }
    }

    /// The most letters of one round.
    pub(super) fn round_len(&self) -> usize {
        if self.threads == 1 { SCOUTS * STRETCH_LEN } else { self.threads * SHARE_OF_THREAD }
    }

    /// Begins a round over these `starts` of `letters`, when `dictionary` has so many `phrases`.
    pub(super) fn survey(
        &mut self,
        dictionary: &Dictionary,
        phrases: usize,
        letters: &[u16],
        starts: Range<usize>,
    ) {
        if 100 * self.used < MIN_USED_PERCENT * self.sightings.len() {
            self.left_of_pause = PAUSE;
        }
        self.sightings.clear();
        self.passed = 0;
        self.used = 0;
        if phrases < MIN_PHRASES || self.left_of_pause > 0 {
            self.left_of_pause = self.left_of_pause.saturating_sub(1);
            return;
        }
        let threads = starts.len().div_ceil(SHARE_OF_THREAD);
        let by_thread = map_parts(threads, cut(starts, threads), |part| scout(dictionary, letters, part));
        for sightings in by_thread.iter().flatten() {
            self.sightings.extend_from_slice(sightings);
        }
    }

    /// What was found at `start`, which is beyond any that was asked about before.
    #[inline(always)]
    pub(super) fn prefix_at(&mut self, dictionary: &Dictionary, start: usize) -> Option<Prefix> {
        while let Some(sighting) = self.sightings.get(self.passed)
            && sighting.start <= start
        {
            if let Some(later) = self.sightings.get(self.passed + PREFETCH_DISTANCE) {
                dictionary.prefetch(later.prefix.next_hash);
            }
            self.passed += 1;
            if sighting.start == start {
                self.used += 1;
                return Some(sighting.prefix);
            }
        }
        None
    }
}

/// `starts` in at most so many `parts` of about one length.
fn cut(starts: Range<usize>, parts: usize) -> impl Iterator<Item = Range<usize>> {
    let len = starts.len().div_ceil(parts).max(1);
    starts.clone().step_by(len).map(move |start| start..starts.end.min(start + len))
}

/// The sightings of each scout.
fn scout(dictionary: &Dictionary, letters: &[u16], starts: Range<usize>) -> Vec<Vec<Sighting>> {
    let mut scouts: Vec<_> =
        cut(starts, SCOUTS).map(|stretch| Scout::new(dictionary, letters, stretch)).collect();
    let mut is_any_left = true;
    while is_any_left {
        is_any_left = false;
        for scout in scouts.iter_mut().filter(|scout| !scout.starts.is_empty()) {
            scout.take_turn(dictionary, letters);
            is_any_left = true;
        }
    }
    scouts.into_iter().map(|scout| scout.sightings).collect()
}

struct Scout {
    /// From the start of its current phrase to the end of its stretch.
    starts: Range<usize>,
    /// The letters from that start up to `next` are `phrase`.
    next: usize,
    phrase: u32,
    /// With each of the next letters. Their slots are on their way.
    hashes: [u64; LETTERS_PER_TURN],
    sightings: Vec<Sighting>,
}

impl Scout {
    fn new(dictionary: &Dictionary, letters: &[u16], starts: Range<usize>) -> Self {
        Scout {
            next: starts.start,
            phrase: 0,
            hashes: dictionary.fetch(dictionary.seed, turn_from(letters, starts.start)),
            sightings: Vec::with_capacity(starts.len() / LETTERS_PER_TURN),
            starts,
        }
    }

    #[inline(always)]
    fn take_turn(&mut self, dictionary: &Dictionary, letters: &[u16]) {
        let mut last_hash = self.hashes[LETTERS_PER_TURN - 1];
        for (&letter, hash) in turn_from(letters, self.next).iter().zip(self.hashes) {
            self.next += 1;
            if let Ok(child) = dictionary.find(hash, self.phrase, letter) {
                self.phrase = child;
                continue;
            }
            let start = self.starts.start;
            let prefix = Prefix { phrase: self.phrase, len: (self.next - 1 - start) as u32, next_hash: hash };
            self.sightings.push(Sighting { start, prefix });
            self.starts.start = self.next;
            self.phrase = 0;
            last_hash = dictionary.seed;
            break;
        }
        self.hashes = dictionary.fetch(last_hash, turn_from(letters, self.next));
    }
}

#[inline(always)]
fn turn_from(letters: &[u16], start: usize) -> &[u16; LETTERS_PER_TURN] {
    letters[start..].first_chunk().expect("the window ends in END letters")
}
