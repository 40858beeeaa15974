//! The splits of a pattern that are searched together.
//!
//! If a prefix of the pattern ends no phrase then no longer prefix does, since phrases are closed under
//! prefixes. So splits are tried a window at a time until that happens, however long the pattern is.

use std::ops::Range;

use crate::segment::lz::{AllPaths, Ending, LzIndex, Paths};

const WINDOW: usize = 32;
/// Paths from so far beyond a window spare spelling the phrases that follow a candidate.
const PATHS_BEYOND_WINDOW: usize = 8;
const _: () = assert!(WINDOW + PATHS_BEYOND_WINDOW < u64::BITS as usize, "a word has a bit for each start");

/// Patterns in the letters of an index.
pub(super) struct Patterns {
    /// End to end, each followed by its reversal.
    letters: Vec<u16>,
    /// The number and the letters of each that may occur.
    possible: Vec<(usize, Range<usize>)>,
}

impl Patterns {
    pub(super) fn new(index: &LzIndex, patterns: &[&[u8]]) -> Self {
        let mut letters = Vec::with_capacity(patterns.iter().map(|pattern| 2 * pattern.len()).sum());
        let mut possible = Vec::with_capacity(patterns.len());
        for (number, pattern) in patterns.iter().enumerate() {
            let start = letters.len();
            letters.extend(pattern.iter().map_while(|&byte| index.alphabet.letter(byte)));
            let end = letters.len();
            if end - start == pattern.len() && (1..=index.text_len()).contains(&pattern.len()) {
                letters.extend_from_within(start..);
                letters[end..].reverse();
                possible.push((number, start..letters.len()));
            }
        }
        Patterns { letters, possible }
    }

    pub(super) fn first_windows(&self) -> Vec<Window<'_>> {
        let first_window = |(number, letters): &(usize, Range<usize>)| {
            let (pattern, reversed) = self.letters[letters.clone()].split_at(letters.len() / 2);
            Window::new(*number, pattern, reversed, 1)
        };
        self.possible.iter().map(first_window).collect()
    }
}

pub(super) struct Window<'p> {
    /// That of its pattern.
    pub(super) number: usize,
    pub(super) pattern: &'p [u16],
    reversed: &'p [u16],
    /// A split at the pattern's very end stands for the occurrences inside a phrase.
    pub(super) splits: Range<usize>,
    /// Which of the paths of all windows are its own.
    pub(super) path_numbers: Range<usize>,
    /// From this split on, none ends a phrase.
    pub(super) splits_end: usize,
    /// That of the last split, if that may end a phrase.
    pub(super) longest_ending: Option<Ending>,
}

impl<'p> Window<'p> {
    fn new(number: usize, pattern: &'p [u16], reversed: &'p [u16], first_split: usize) -> Self {
        let end = (first_split + WINDOW).min(pattern.len() + 1);
        Window {
            number,
            pattern,
            reversed,
            splits: first_split..end,
            path_numbers: 0..0,
            splits_end: end,
            longest_ending: None,
        }
    }

    pub(super) fn next(&self) -> Self {
        Window::new(self.number, self.pattern, self.reversed, self.splits.end)
    }

    pub(super) fn longest(&self) -> usize {
        self.splits.end - 1
    }

    /// The pattern from each start that needs a path.
    pub(super) fn rests(&self) -> impl ExactSizeIterator<Item = &'p [u16]> + use<'p> {
        let pattern = self.pattern;
        let end = pattern.len().min(self.longest() + PATHS_BEYOND_WINDOW);
        (self.splits.start..end).map(move |start| &pattern[start..])
    }

    pub(super) fn reversed_prefix(&self, len: usize) -> &'p [u16] {
        &self.reversed[self.reversed.len() - len..]
    }

    pub(super) fn paths<'a>(&self, all: &'a AllPaths) -> Paths<'a> {
        all.of_pattern(self.path_numbers.clone(), self.splits.start)
    }
}
