//! Dictionary matching and the parse with the fewest references (Farach and Muthukrishnan, sections 3 and 5).
//!
//! As in the paper, the text is cut into windows that are matched independently. Each runs Aho and
//! Corasick's automaton, from one word's length outside the window.

use std::collections::HashMap;
use std::sync::OnceLock;

use aho_corasick::Anchored;
use aho_corasick::automaton::{Automaton, StateID};
use aho_corasick::nfa::contiguous::NFA;

use crate::error::{at_most, room_for};
use crate::parallel::for_each_part;
use crate::parse::Parse;
use crate::{Error, Result};

const MAX_BYTES: u64 = 1 << 26;

/// A list of words to be matched all at once.
///
/// ```
/// let dictionary = lzindex_archive::Dictionary::new(["he", "hers", "she"])?;
/// assert_eq!(dictionary.longest_words(b"shers", 0)?, [Some(2), Some(1), None, None, None]);
/// # Ok::<(), lzindex_archive::Error>(())
/// ```
#[derive(Debug)]
pub struct Dictionary {
    words: Vec<Vec<u8>>,
    /// Reads the text from its end, so that words are found where they start.
    backwards: OnceLock<NFA>,
}

impl Dictionary {
    /// Takes up to 64 MiB of `words`. An empty one matches nowhere.
    pub fn new(words: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Self> {
        let words: Vec<_> = words.into_iter().map(|word| word.as_ref().to_vec()).collect();
        at_most(words.iter().map(|word| word.len() as u64 + 1).sum(), MAX_BYTES, "bytes of words")?;
        Ok(Dictionary { words, backwards: OnceLock::new() })
    }

    /// For each position of `text`, the number of the longest word that starts there: the first, if it is
    /// listed twice. The time is linear, and shared among `threads`; 0 means one for each core.
    pub fn longest_words(&self, text: &[u8], threads: usize) -> Result<Vec<Option<u32>>> {
        let numbers: Vec<u32> =
            (0..).zip(&self.words).filter(|word| !word.1.is_empty()).map(|word| word.0).collect();
        let reversed = |&number: &u32| self.words[number as usize].iter().rev().copied().collect::<Vec<_>>();
        let automaton = match self.backwards.get() {
            Some(automaton) => automaton,
            None => {
                automaton(numbers.iter().map(reversed)).map(|built| self.backwards.get_or_init(|| built))?
            }
        };
        let mut words = room_for(text.len())?;
        words.resize(text.len(), None);
        let overlap = automaton.max_pattern_len();
        for_each_part(&mut words, threads, least_window(overlap), |first, words| {
            let window = &text[first..text.len().min(first + words.len() + overlap)];
            let states = states(automaton, window.iter().rev()).skip(window.len() - words.len());
            for (word, state) in words.iter_mut().rev().zip(states) {
                // A state lists its own word before those that it inherits, which are shorter.
                *word =
                    automaton.is_match(state).then(|| numbers[automaton.match_pattern(state, 0).as_usize()]);
            }
        });
        Ok(words)
    }

    /// Cuts `text` into the fewest phrases, each a prefix of a word or a single byte.
    ///
    /// Of all such phrases that end at some place, the longest *dominates*: no shorter one starts at a
    /// place that takes fewer phrases to reach. The automaton's state is that longest one, so following
    /// the states back from the end is a shortest path.
    pub(crate) fn parse(&self, text: &[u8], threads: usize) -> Result<Parse> {
        let automaton = automaton(self.words.iter().filter(|word| !word.is_empty()))?;
        let mut lengths = HashMap::new();
        self.words.iter().for_each(|word| lengths.extend(states(&automaton, word.iter()).zip(1..)));

        let (mut ending, overlap) = (room_for(text.len())?, automaton.max_pattern_len());
        ending.resize(text.len(), StateID::ZERO);
        for_each_part(&mut ending, threads, least_window(overlap), |first, ending| {
            let states = states(&automaton, text[first.saturating_sub(overlap)..].iter());
            ending.iter_mut().zip(states.skip(first.min(overlap))).for_each(|(slot, state)| *slot = state);
        });
        let before = |&end: &usize| Some(end - lengths.get(ending.get(end.checked_sub(1)?)?).unwrap_or(&1));
        let ends: Vec<usize> = std::iter::successors(Some(text.len()), before).collect();

        // A phrase is spelled out once and copied from then on, so the archive needs no dictionary.
        let (mut parse, mut last_use) = (Parse::default(), HashMap::new());
        for bounds in ends.windows(2).rev() {
            let (start, end) = (bounds[1], bounds[0]);
            parse.push_found(&text[start..end], last_use.insert(ending[end - 1], start));
        }
        Ok(parse)
    }
}

/// Keeps the overlaps a small part of the work.
fn least_window(overlap: usize) -> usize {
    4 * overlap + 1024
}

fn automaton(words: impl Iterator<Item: AsRef<[u8]>>) -> Result<NFA> {
    NFA::builder()
        .prefilter(false)
        .build(words)
        .map_err(|_| Error::TooMany { what: "bytes of words", limit: MAX_BYTES })
}

/// The state after each of `bytes`.
fn states<'a>(automaton: &NFA, bytes: impl Iterator<Item = &'a u8>) -> impl Iterator<Item = StateID> {
    let start = automaton.start_state(Anchored::No).expect("every NFA has an unanchored start");
    bytes.scan(start, |state, &byte| {
        *state = automaton.next_state(Anchored::No, *state, byte);
        Some(*state)
    })
}
