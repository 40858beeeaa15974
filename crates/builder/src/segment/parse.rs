//! The LZ78 parse.
//!
//! The dictionary is an open-addressed table keyed by (parent, letter), but a phrase's slot comes from
//! a hash of its letters. The slots of all its prefixes are so known beforehand and are fetched
//! together, and a phrase costs about one cache miss rather than one a letter.

use std::hash::{BuildHasher, RandomState};

use lzindex_format::Alphabet;
use lzindex_format::limits::MAX_PHRASES;
use lzindex_succinct::{MAX_DEPTH, Pages, prefetch_at};

use super::Chunk;

const ID_BITS: u32 = MAX_PHRASES.ilog2();
const LETTER_BITS: u32 = 9;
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
pub(super) fn parse(chunk: &Chunk, start: usize, max_phrases: usize, parsed_more: &dyn Fn(usize)) -> Parse {
    // Only so many phrases are shorter than three letters.
    let len = chunk.text.len() - start;
    let capacity = max_phrases.min(len + 2).min(258 * 259 + len / 3);
    let mut table = Pages::zeroed(capacity + capacity / 2);
    // The result does not depend on the seed, and no input can be made to collide under all seeds.
    let mut dictionary = Dictionary { slots: &mut table, seed: RandomState::new().hash_one(0) };
    let mut parse = Parse {
        parents: Pages::zeroed(capacity),
        letters: Pages::zeroed(capacity),
        ends: Pages::zeroed(capacity),
    };
    let (parents, letters, ends) = (&mut *parse.parents, &mut *parse.letters, &mut *parse.ends);

    let (mut window, mut phrase, mut parsed) = (Vec::new(), 1, 0);
    'text: loop {
        let safe_len = widen(chunk, start + parsed, &mut window);
        let mut used = 0;
        while used <= safe_len {
            let (parent, len) = match phrase + 1 < max_phrases {
                true => dictionary.insert(&window[used..], phrase as u32),
                false => (0, 0),
            };
            letters[phrase] = if len == 0 { Alphabet::END } else { window[used + len - 1] };
            used += len.max(1);
            (parents[phrase], ends[phrase]) = (parent, (parsed + used) as u32);
            phrase += 1;
            if letters[phrase - 1] == Alphabet::END {
                parsed_more(used - 1);
                break 'text;
            }
        }
        parsed += used;
        parsed_more(used);
    }
    parse.parents.truncate(phrase);
    parse.letters.truncate(phrase);
    parse.ends.truncate(phrase);
    parse
}

/// Fills `window` with the letters from `start` on. Returns the last place in it at which a phrase
/// can start and be sure to end within it.
fn widen(chunk: &Chunk, start: usize, window: &mut Vec<u16>) -> usize {
    let end = chunk.text.len().min(start + WINDOW);
    window.clear();
    window.extend(chunk.text[start..end].iter().map(|&byte| letter_of(byte)));
    let first = chunk.separators.partition_point(|&offset| (offset as usize) < start);
    for &offset in chunk.separators[first..].iter().take_while(|&&offset| (offset as usize) < end) {
        window[offset as usize - start] = Alphabet::SEPARATOR;
    }
    window.extend([Alphabet::END; LOOKAHEAD]);
    if end == chunk.text.len() { end - start } else { WINDOW - MAX_DEPTH }
}

struct Dictionary<'a> {
    /// `(parent << LETTER_BITS | letter) << ID_BITS | phrase`, or 0.
    slots: &'a mut [u64],
    seed: u64,
}

impl Dictionary<'_> {
    /// Adds the shortest prefix of `letters` that is new, as `phrase`. Returns its parent and length.
    #[inline]
    fn insert(&mut self, letters: &[u16], phrase: u32) -> (u32, usize) {
        let (mut hash, mut parent, mut len) = (self.seed, 0, 0);
        loop {
            let ahead: &[u16; LOOKAHEAD] =
                letters[len..].first_chunk().expect("the window ends in END letters");
            let homes = ahead.map(|letter| {
                hash = (hash.rotate_left(29) ^ u64::from(letter)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                let home = (((hash >> 32) * self.slots.len() as u64) >> 32) as usize;
                prefetch_at(self.slots, home);
                home
            });
            for (&letter, mut slot) in ahead.iter().zip(homes) {
                let key = u64::from(parent) << LETTER_BITS | u64::from(letter);
                len += 1;
                loop {
                    let entry = self.slots[slot];
                    if entry == 0 {
                        self.slots[slot] = key << ID_BITS | u64::from(phrase);
                        return (parent, len);
                    } else if entry >> ID_BITS == key {
                        parent = (entry % (1 << ID_BITS)) as u32;
                        break;
                    }
                    slot = if slot + 1 == self.slots.len() { 0 } else { slot + 1 };
                }
            }
        }
    }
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
