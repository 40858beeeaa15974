//! The LZ78 parse.

use lzindex_format::Alphabet;
use lzindex_succinct::{MAX_DEPTH, Pages};

use super::chunk::Chunk;
use super::dictionary::{Dictionary, LETTERS, LOOKAHEAD, NewPhrase, Slots};
use super::scouts::Scouts;

/// The last phrase of a segment that is cut short.
const END_ALONE: NewPhrase = NewPhrase { parent: 0, letter: Alphabet::END, len: 1 };
/// Letters are widened from bytes this many at a time.
const WINDOW: usize = 1 << 20;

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
pub(super) fn parse(
    chunk: &Chunk,
    start: usize,
    max_phrases: usize,
    threads: usize,
    report_parsed: &dyn Fn(usize),
) -> Parse {
    let capacity = max_phrases.min(most_phrases_in(chunk.text.len() - start));
    let mut slots = Slots::new(capacity);
    let mut dictionary = Dictionary::new(&mut slots);
    let mut scouts = Scouts::new(threads);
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
        let mut round_end = 0;
        while used <= last_start {
            if used >= round_end {
                round_end = (used + scouts.round_len()).min(last_start + 1);
                scouts.survey(&dictionary, phrase, &window, used..round_end);
            }
            let new = if phrase + 1 >= max_phrases {
                END_ALONE
            } else if let Some(prefix) = scouts.prefix_at(&dictionary, used) {
                dictionary.insert_after(prefix, &window[used..], phrase as u32)
            } else {
                dictionary.insert(&window[used..], phrase as u32)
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

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;

    fn chunk(text: &[u8]) -> Chunk {
        let mut chunk = Chunk { text: text.to_vec(), ..Chunk::default() };
        chunk.push_separator();
        chunk
    }

    #[test]
    fn ananas_parses_as_in_the_paper() {
        let parse = parse(&chunk(b"ananas"), 0, 100, 1, &drop);
        let [a, n, s] = [b'a', b'n', b's'].map(letter_of);
        assert_eq!(*parse.parents, [0, 0, 0, 1, 1, 0, 0]);
        assert_eq!(*parse.letters, [0, a, n, n, s, Alphabet::SEPARATOR, Alphabet::END]);
        assert_eq!(*parse.ends, [0, 1, 2, 4, 6, 7, 8]);
    }

    #[test]
    fn scouts_on_any_threads_give_the_naive_parse() {
        let mut rng = SmallRng::seed_from_u64(3);
        let mut text: Vec<u8> = (0..1_500_000).map(|_| b"acgt"[rng.random_range(0..4)]).collect();
        // Near repeats, whose phrases no scout can know.
        text.extend_from_within(text.len() - 3000..);
        text.extend([b'a'; 20_000]);

        let mut known = HashSet::new();
        let mut ends = vec![0];
        for end in 1..=text.len() {
            if known.insert(&text[ends[ends.len() - 1] as usize..end]) {
                ends.push(end as u32);
            }
        }
        for threads in [1, 3] {
            let parse = parse(&chunk(&text), 0, usize::MAX, threads, &drop);
            assert_eq!(parse.ends[..ends.len()], ends);
        }
    }

    #[test]
    fn the_cap_on_phrases_ends_a_segment_and_the_next_resumes() {
        let chunk = chunk(b"ananas");
        let first = parse(&chunk, 0, 5, 1, &drop);
        assert_eq!((first.text_len(), first.letters[4]), (4, Alphabet::END));
        assert_eq!(
            *parse(&chunk, 4, 5, 1, &drop).letters,
            [0, letter_of(b'a'), letter_of(b's'), Alphabet::SEPARATOR, 0]
        );
    }
}
