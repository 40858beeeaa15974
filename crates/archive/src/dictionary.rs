//! Dictionary matching and the parse with the fewest references (Farach and Muthukrishnan, sections 3 and 5).
//!
//! As in the paper, the text is cut into windows that are matched independently. Each runs Aho and
//! Corasick's automaton, from one word's length outside the window.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use aho_corasick::Anchored;
use aho_corasick::automaton::{Automaton, StateID};
use aho_corasick::nfa::contiguous::NFA;

use crate::error::{at_most, room_for};
use crate::parallel::for_each_part;
use crate::parse::Parse;
use crate::{Error, Result};

/// The most bytes of words, with one more for each word.
const MAX_BYTES: u64 = 1 << 26;
/// A window is so many times as long as what is read outside it, which keeps that a small part of the work.
const WINDOW_PER_OVERLAP: usize = 4;
/// Added to that, so that short words do not give a thread only a few bytes.
const MIN_WINDOW_LEN: usize = 1024;

/// A list of words to be matched all at once.
///
/// ```
/// let dictionary = lzindex_archive::Dictionary::new(["he", "hers", "she"])?;
/// assert_eq!(dictionary.longest_words(b"shers", 0)?, [Some(2), Some(1), None, None, None]);
/// # Ok::<(), lzindex_archive::Error>(())
/// ```
#[derive(Debug)]
pub struct Dictionary {
    /// Each once, and none empty. The automaton takes quadratic time over repeats.
    words: Vec<Vec<u8>>,
    /// By word: its number among all that were given.
    numbers: Vec<u32>,
    /// Reads the text from its end, so that words are found where they start.
    backwards: OnceLock<NFA>,
}

impl Dictionary {
    /// Takes up to 64 MiB of `words`, counting a byte more for each. An empty one matches nowhere.
    pub fn new(words: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Self> {
        let given: Vec<_> = words.into_iter().collect();
        at_most(given.iter().map(|word| word.as_ref().len() as u64 + 1).sum(), MAX_BYTES, "bytes of words")?;
        let mut dictionary =
            Dictionary { words: Vec::new(), numbers: Vec::new(), backwards: OnceLock::new() };
        let mut seen = HashSet::new();
        for (number, word) in given.iter().enumerate() {
            let word = word.as_ref();
            if !word.is_empty() && seen.insert(word) {
                dictionary.words.push(word.to_vec());
                dictionary.numbers.push(number as u32);
            }
        }
        Ok(dictionary)
    }

    /// For each position of `text`, the number of the longest word that starts there: the first, if it is
    /// listed twice. The time is linear, and shared among `threads`; 0 means one for each core.
    pub fn longest_words(&self, text: &[u8], threads: usize) -> Result<Vec<Option<u32>>> {
        let automaton = self.backwards()?;
        let overlap = automaton.max_pattern_len();
        let mut longest = room_for(text.len())?;
        longest.resize(text.len(), None);
        for_each_part(&mut longest, threads, min_window_len(overlap), |start, longest| {
            let end = start + longest.len();
            let read_from = text.len().min(end + overlap);
            let states = states(automaton, text[start..read_from].iter().rev()).skip(read_from - end);
            for (word, state) in longest.iter_mut().rev().zip(states) {
                if automaton.is_match(state) {
                    // A state lists its own word before those that it inherits, which are shorter.
                    *word = Some(self.numbers[automaton.match_pattern(state, 0).as_usize()]);
                }
            }
        });
        Ok(longest)
    }

    /// Cuts `text` into the fewest phrases, each a prefix of a word or a single byte.
    ///
    /// Of all such phrases that end at some place, the longest *dominates*: no shorter one starts at a
    /// place that takes fewer phrases to reach. The automaton's state is that longest one, so following
    /// the states back from the end is a shortest path.
    pub(crate) fn parse(&self, text: &[u8], threads: usize) -> Result<Parse> {
        let automaton = automaton(self.words.iter())?;
        // By state: the length of the prefix that leads to it.
        let mut prefix_lens: HashMap<StateID, usize> = HashMap::new();
        for word in &self.words {
            prefix_lens.extend(states(&automaton, word.iter()).zip(1..));
        }
        let state_after = state_after_each_byte(&automaton, text, threads)?;

        let mut phrase_ends = Vec::new();
        let mut end = text.len();
        while end > 0 {
            phrase_ends.push(end);
            end -= prefix_lens.get(&state_after[end - 1]).unwrap_or(&1);
        }

        // A phrase is spelled out once and copied from then on, so the archive needs no dictionary.
        let mut parse = Parse::default();
        let mut last_use = HashMap::new();
        let mut start = 0;
        for end in phrase_ends.into_iter().rev() {
            let source = last_use.insert(state_after[end - 1], start);
            parse.push_found(&text[start..end], source);
            start = end;
        }
        Ok(parse)
    }

    /// Makes the automaton for [`Dictionary::longest_words`], and fails if that does.
    pub(crate) fn max_word_len(&self) -> Result<usize> {
        Ok(self.backwards()?.max_pattern_len())
    }

    fn backwards(&self) -> Result<&NFA> {
        if let Some(automaton) = self.backwards.get() {
            return Ok(automaton);
        }
        let reversed = self.words.iter().map(|word| word.iter().rev().copied().collect::<Vec<u8>>());
        let automaton = automaton(reversed)?;
        Ok(self.backwards.get_or_init(|| automaton))
    }
}

fn state_after_each_byte(automaton: &NFA, text: &[u8], threads: usize) -> Result<Vec<StateID>> {
    let overlap = automaton.max_pattern_len();
    let mut state_after = room_for(text.len())?;
    state_after.resize(text.len(), StateID::ZERO);
    for_each_part(&mut state_after, threads, min_window_len(overlap), |start, slots| {
        let read_from = start.saturating_sub(overlap);
        let states = states(automaton, text[read_from..].iter()).skip(start - read_from);
        for (slot, state) in slots.iter_mut().zip(states) {
            *slot = state;
        }
    });
    Ok(state_after)
}

fn min_window_len(overlap: usize) -> usize {
    WINDOW_PER_OVERLAP * overlap + MIN_WINDOW_LEN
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
