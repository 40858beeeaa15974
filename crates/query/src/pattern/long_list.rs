//! A long list of literals, which may have to be whole words or lines, or may have any case.
//!
//! An automaton finds every literal at every place, in text whose case is folded as it is read, and the edges
//! are tested afterwards.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use regex_automata::util::look::{Look, LookMatcher};

use super::automaton::{Automaton, START};
use super::list::PatternList;
use super::options::Edges;
use super::syntax::{cases_of, characters_of};
use super::words::follows_stray_byte;
use crate::Result;

/// The most bytes of one character.
const MAX_CHAR_LEN: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct LongList {
    automaton: Automaton,
    /// The place in the list of the first empty literal.
    empty: Option<usize>,
    ignores_case: bool,
    /// For each character beyond ASCII that is a case of one in the list: the least of its cases.
    folds: HashMap<char, char>,
    edges: Option<Edges>,
    looks: LookMatcher,
}

/// Of two matches, the lesser wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Match {
    start: usize,
    place_in_list: usize,
    end: usize,
}

impl LongList {
    pub(super) fn new(literals: &PatternList, ignores_case: bool, edges: Option<Edges>) -> Result<Self> {
        let mut folds = HashMap::new();
        let automaton = if ignores_case {
            folds = folds_for(literals);
            Automaton::new(&PatternList::of(literals.iter().map(|literal| fold(literal, &folds)))?)?
        } else {
            Automaton::new(literals)?
        };
        let empty = literals.iter().position(<[u8]>::is_empty);
        Ok(LongList { automaton, empty, ignores_case, folds, edges, looks: LookMatcher::new() })
    }

    /// The leftmost match from `from` on, and of several there, the first in the list.
    pub(super) fn find(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        self.search(text, from, false)
    }

    /// Whether a match can depend on where the line ends.
    pub(super) fn has_edges(&self) -> bool {
        self.edges.is_some()
    }

    /// A match that ends before all others.
    pub(super) fn find_earliest(&self, text: &[u8]) -> Option<Range<usize>> {
        self.search(text, 0, true)
    }

    fn search(&self, text: &[u8], from: usize, takes_earliest: bool) -> Option<Range<usize>> {
        let longest_match = self.automaton.longest() * if self.folds.is_empty() { 1 } else { MAX_CHAR_LEN };
        let mut best: Option<Match> = None;
        let mut state = START;
        let mut at = from;
        loop {
            let may_match_here = self.empty.is_some() || self.automaton.ends_a_string(state);
            if may_match_here
                && let Some(found) = self.best_ending_at(text, at, state)
                && best.is_none_or(|best| found < best)
            {
                best = Some(found);
            }
            if let Some(best) = best {
                // In the start state no literal is under way, so none can start before the best.
                let is_between_literals = state == START && at > best.start;
                let is_past_longest = at > best.start + longest_match;
                if takes_earliest || is_between_literals || is_past_longest {
                    break;
                }
            }
            if at == text.len() {
                break;
            }
            if let Some((len, folded)) = self.folded_char_at(text, at) {
                for &byte in folded.encode_utf8(&mut [0; MAX_CHAR_LEN]).as_bytes() {
                    state = self.automaton.step(state, byte);
                }
                at += len;
            } else {
                let byte = if self.ignores_case { text[at].to_ascii_uppercase() } else { text[at] };
                state = self.automaton.step(state, byte);
                at += 1;
            }
        }
        best.map(|best| best.start..best.end)
    }

    fn best_ending_at(&self, text: &[u8], end: usize, state: u32) -> Option<Match> {
        if !self.may_end_at(text, end) {
            return None;
        }
        // The longest starts furthest to the left.
        for literal in self.automaton.endings(state) {
            let start = self.start_before(text, end, literal.len as usize);
            if self.may_start_at(text, start) {
                return Some(Match { start, place_in_list: literal.number as usize, end });
            }
        }
        let place_in_list = self.empty.filter(|_| self.may_start_at(text, end))?;
        Some(Match { start: end, place_in_list, end })
    }

    fn may_start_at(&self, text: &[u8], at: usize) -> bool {
        match self.edges {
            None => true,
            Some(Edges::Line) => self.looks.matches(Look::StartLF, text, at),
            Some(Edges::Word) => {
                self.looks.matches(Look::WordStartHalfUnicode, text, at) && !follows_stray_byte(text, at)
            }
        }
    }

    fn may_end_at(&self, text: &[u8], at: usize) -> bool {
        match self.edges {
            None => true,
            Some(Edges::Line) => self.looks.matches(Look::EndLF, text, at),
            Some(Edges::Word) => self.looks.matches(Look::WordEndHalfUnicode, text, at),
        }
    }

    /// The length of the character at `at`, and what it folds to, if that is in the list.
    #[inline]
    fn folded_char_at(&self, text: &[u8], at: usize) -> Option<(usize, char)> {
        if text[at].is_ascii() || self.folds.is_empty() {
            return None;
        }
        let bytes = &text[at..text.len().min(at + MAX_CHAR_LEN)];
        let character = bytes.utf8_chunks().next()?.valid().chars().next()?;
        Some((character.len_utf8(), *self.folds.get(&character)?))
    }

    /// Where the text starts that ends at `end` and has `folded_len` bytes once it is folded.
    fn start_before(&self, text: &[u8], end: usize, mut folded_len: usize) -> usize {
        let plain_start = end.saturating_sub(folded_len);
        if self.folds.is_empty() || text[plain_start..end].is_ascii() {
            return plain_start;
        }
        let mut start = end;
        while folded_len > 0 && start > 0 {
            if let Some((len, folded)) = self.folded_char_before(text, start) {
                start -= len;
                folded_len = folded_len.saturating_sub(folded.len_utf8());
            } else {
                start -= 1;
                folded_len -= 1;
            }
        }
        start
    }

    /// As `folded_char_at`, for the character that ends at `end`. One of a single byte never folds.
    fn folded_char_before(&self, text: &[u8], end: usize) -> Option<(usize, char)> {
        for distance in 2..=MAX_CHAR_LEN.min(end) {
            if let Some((len, folded)) = self.folded_char_at(text, end - distance)
                && len == distance
            {
                return Some((len, folded));
            }
        }
        None
    }
}

fn folds_for(literals: &PatternList) -> HashMap<char, char> {
    let characters: HashSet<char> = characters_of(literals).collect();
    let mut folds = HashMap::new();
    for character in characters {
        let cases: Vec<char> =
            cases_of(character).iter().flat_map(|range| range.start()..=range.end()).collect();
        let least = cases[0];
        for &case in &cases[1..] {
            if !case.is_ascii() {
                folds.insert(case, least);
            }
        }
    }
    folds
}

fn fold(literal: &[u8], folds: &HashMap<char, char>) -> Vec<u8> {
    let mut folded = Vec::with_capacity(literal.len());
    for chunk in literal.utf8_chunks() {
        for character in chunk.valid().chars() {
            let least = folds.get(&character).unwrap_or(&character).to_ascii_uppercase();
            folded.extend(least.encode_utf8(&mut [0; MAX_CHAR_LEN]).bytes());
        }
        folded.extend(chunk.invalid());
    }
    folded
}
