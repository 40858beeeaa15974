//! The LZ78 parse.
//!
//! The dictionary is an open-addressed table keyed by (parent, letter), but a phrase's slot comes from
//! a hash of its letters. The slots of all its prefixes are so known beforehand and are fetched
//! together, and a phrase costs about one cache miss rather than one a letter.

use std::hash::{BuildHasher, RandomState};

use lzindex_format::Alphabet;
use lzindex_format::limits::MAX_PHRASES;
use lzindex_succinct::{MAX_DEPTH, Pages, prefetch_at};

use super::chunk::Chunk;

/// The size of the alphabet of all bytes, in which the text is parsed.
pub(super) const LETTERS: usize = Alphabet::FIRST_BYTE as usize + 256;
const LETTER_BITS: u32 = LETTERS.next_power_of_two().ilog2();
const ID_BITS: u32 = MAX_PHRASES.ilog2();
/// Prefixes whose slots are fetched together.
const LOOKAHEAD: usize = 14;
/// Letters are widened from bytes this many at a time.
const WINDOW: usize = 1 << 18;

/// The phrases of a segment, from the empty one to the one that ends in [`Alphabet::END`].
pub(super) struct Parse {
    pub(super) parents: Pages<u32>,
    /// Each phrase's last letter, in the alphabet of all bytes.
    pub(super) letters: Pages<u16>,
    /// The offset just past each phrase.
    pub(super) ends: Pages<u32>,
}

impl Parse {
    pub(super) fn text_len(&self) -> usize {
        self.ends[self.ends.len() - 1] as usize - 1
    }
}

pub(super) fn letter_of(byte: u8) -> u16 {
    u16::from(byte) + Alphabet::FIRST_BYTE
}

/// Parses `chunk` from `start` to its end, or until there are `max_phrases` phrases.
/// `report_parsed` is told of each further stretch of text.
pub(super) fn parse(chunk: &Chunk, start: usize, max_phrases: usize, report_parsed: &dyn Fn(usize)) -> Parse {
    let capacity = max_phrases.min(most_phrases_in(chunk.text.len() - start));
    // At most two thirds full, which keeps the probes short.
    let mut slots = Pages::zeroed(capacity + capacity / 2);
    // The result does not depend on the seed, and no input can be made to collide under all seeds.
    let mut dictionary = Dictionary { slots: &mut slots, seed: RandomState::new().hash_one(0) };
    let mut parse = Parse {
        parents: Pages::zeroed(capacity),
        letters: Pages::zeroed(capacity),
        ends: Pages::zeroed(capacity),
    };
    let parents = &mut *parse.parents;
    let letters = &mut *parse.letters;
    let ends = &mut *parse.ends;

    let mut window = Vec::new();
    let mut before_window = 0;
    // Phrase 0 is the empty one.
    let mut phrase = 1;
    'text: loop {
        let last_start = fill_window(chunk, start + before_window, &mut window);
        let mut used = 0;
        while used <= last_start {
            let has_room = phrase + 1 < max_phrases;
            let new = if has_room {
                dictionary.insert(&window[used..], phrase as u32)
            } else {
                NewPhrase::END_ALONE
            };
            used += new.len;
            parents[phrase] = new.parent;
            letters[phrase] = new.letter;
            ends[phrase] = (before_window + used) as u32;
            phrase += 1;
            if new.letter == Alphabet::END {
                // The end letter is not of the text.
                report_parsed(used - 1);
                break 'text;
            }
        }
        before_window += used;
        report_parsed(used);
    }
    parse.parents.truncate(phrase);
    parse.letters.truncate(phrase);
    parse.ends.truncate(phrase);
    parse
}

/// A bound on the phrases of a text of `len` letters.
fn most_phrases_in(len: usize) -> usize {
    /// Phrases are distinct, so only so many have one or two letters.
    const SHORT_PHRASES: usize = LETTERS + LETTERS * LETTERS;
    // The empty phrase and the end letter are not of the text.
    let one_a_letter = len + 2;
    one_a_letter.min(SHORT_PHRASES + len / 3)
}

/// Fills `window` with the letters from `start` on. Returns the last index in it at which a phrase
/// can start and be sure to end within it.
fn fill_window(chunk: &Chunk, start: usize, window: &mut Vec<u16>) -> usize {
    let end = chunk.text.len().min(start + WINDOW);
    window.clear();
    window.extend(chunk.text[start..end].iter().map(|&byte| letter_of(byte)));
    let separators_before = |bound| chunk.separators.partition_point(|&offset| (offset as usize) < bound);
    for &offset in &chunk.separators[separators_before(start)..separators_before(end)] {
        window[offset as usize - start] = Alphabet::SEPARATOR;
    }
    window.extend([Alphabet::END; LOOKAHEAD]);
    if end == chunk.text.len() { end - start } else { WINDOW - MAX_DEPTH }
}

struct NewPhrase {
    parent: u32,
    letter: u16,
    len: usize,
}

impl NewPhrase {
    /// The last phrase of a segment that is cut short.
    const END_ALONE: NewPhrase = NewPhrase { parent: 0, letter: Alphabet::END, len: 1 };
}

struct Dictionary<'a> {
    /// `(parent << LETTER_BITS | letter) << ID_BITS | phrase`, or [`Dictionary::EMPTY`].
    slots: &'a mut [u64],
    seed: u64,
}

impl Dictionary<'_> {
    const EMPTY: u64 = 0;

    /// Adds the shortest prefix of `letters` that is new, as `phrase`.
    #[inline]
    fn insert(&mut self, letters: &[u16], phrase: u32) -> NewPhrase {
        let mut hash = self.seed;
        let mut parent = 0;
        let mut len = 0;
        loop {
            let ahead: &[u16; LOOKAHEAD] =
                letters[len..].first_chunk().expect("the window ends in END letters");
            let home_slots = ahead.map(|letter| {
                hash = extend_hash(hash, letter);
                let slot = self.home_slot(hash);
                prefetch_at(self.slots, slot);
                slot
            });
            for (&letter, slot) in ahead.iter().zip(home_slots) {
                len += 1;
                match self.find_or_insert(slot, parent, letter, phrase) {
                    Some(child) => parent = child,
                    None => return NewPhrase { parent, letter, len },
                }
            }
        }
    }

    /// Scales the hash's upper half to the table, which is cheaper than a division.
    #[inline(always)]
    fn home_slot(&self, hash: u64) -> usize {
        (((hash >> 32) * self.slots.len() as u64) >> 32) as usize
    }

    /// Probes from `slot` for the child of `parent` with `letter`. If there is none, `phrase` becomes it.
    #[inline(always)]
    fn find_or_insert(&mut self, mut slot: usize, parent: u32, letter: u16, phrase: u32) -> Option<u32> {
        let key = (u64::from(parent) << LETTER_BITS) | u64::from(letter);
        loop {
            let entry = self.slots[slot];
            if entry == Self::EMPTY {
                self.slots[slot] = (key << ID_BITS) | u64::from(phrase);
                return None;
            }
            if entry >> ID_BITS == key {
                return Some((entry % (1 << ID_BITS)) as u32);
            }
            slot = if slot + 1 == self.slots.len() { 0 } else { slot + 1 };
        }
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    fn chunk(text: &[u8]) -> Chunk {
        let mut chunk = Chunk { text: text.to_vec(), ..Chunk::default() };
        chunk.push_separator();
        chunk
    }

    #[test]
    fn ananas_parses_as_in_the_paper() {
        let parse = parse(&chunk(b"ananas"), 0, 100, &drop);
        let [a, n, s] = [b'a', b'n', b's'].map(letter_of);
        assert_eq!(*parse.parents, [0, 0, 0, 1, 1, 0, 0]);
        assert_eq!(*parse.letters, [0, a, n, n, s, Alphabet::SEPARATOR, Alphabet::END]);
        assert_eq!(*parse.ends, [0, 1, 2, 4, 6, 7, 8]);
    }

    #[test]
    fn the_cap_on_phrases_ends_a_segment_and_the_next_resumes() {
        let chunk = chunk(b"ananas");
        let first = parse(&chunk, 0, 5, &drop);
        assert_eq!((first.text_len(), first.letters[4]), (4, Alphabet::END));
        assert_eq!(
            *parse(&chunk, 4, 5, &drop).letters,
            [0, letter_of(b'a'), letter_of(b's'), Alphabet::SEPARATOR, 0]
        );
    }
}
