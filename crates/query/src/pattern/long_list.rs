//! A long list of literals that must be whole words or lines, or may have any case.
//!
//! As one regular expression such a list would be too large. Here an automaton finds every literal at
//! every place, in text whose case is folded as it is read, and the edges are tested afterwards.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use aho_corasick::automaton::{Automaton, StateID};
use aho_corasick::nfa::contiguous::NFA;
use aho_corasick::{Anchored, MatchKind};
use regex_automata::util::look::{Look, LookMatcher};

use super::options::Edges;
use super::syntax::{cases_of, characters_of};

/// The most bytes of one character.
const MAX_CHAR_LEN: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct LongList {
    automaton: NFA,
    start: StateID,
    /// How many of the automaton's literals come before the empty one, if the list has that.
    empty_after: Option<usize>,
    /// For each character beyond ASCII that is a case of one in the list: the least of its cases.
    /// The automaton itself ignores the case of ASCII letters.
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
    /// `None` if the automaton would be too large.
    pub(super) fn new(literals: &[&[u8]], ignores_case: bool, edges: Option<Edges>) -> Option<Self> {
        let folds = if ignores_case { folds_for(literals) } else { HashMap::new() };
        let mut distinct = HashSet::new();
        let mut folded = Vec::new();
        let mut empty_after = None;
        for literal in literals {
            let literal = if ignores_case { fold(literal, &folds) } else { literal.to_vec() };
            if literal.is_empty() {
                empty_after.get_or_insert(folded.len());
            } else if distinct.insert(literal.clone()) {
                folded.push(literal);
            }
        }
        drop(distinct);
        let mut builder = NFA::builder();
        builder.match_kind(MatchKind::Standard).ascii_case_insensitive(ignores_case).prefilter(false);
        let automaton = builder.build(&folded).ok()?;
        let start = automaton.start_state(Anchored::No).ok()?;
        Some(LongList { automaton, start, empty_after, folds, edges, looks: LookMatcher::new() })
    }

    /// The leftmost match from `from` on, and of several there, the first in the list.
    pub(super) fn find(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        self.search(text, from, false)
    }

    /// A match that ends before all others.
    pub(super) fn find_earliest(&self, text: &[u8]) -> Option<Range<usize>> {
        self.search(text, 0, true)
    }

    fn search(&self, text: &[u8], from: usize, takes_earliest: bool) -> Option<Range<usize>> {
        let longest_match = MAX_CHAR_LEN * self.automaton.max_pattern_len();
        let mut best: Option<Match> = None;
        let mut state = self.start;
        let mut at = from;
        loop {
            let may_match_here = self.empty_after.is_some() || self.automaton.is_match(state);
            if may_match_here && let Some(found) = self.best_ending_at(text, at, state) {
                keep_better(&mut best, found);
            }
            if let Some(best) = best {
                // In the start state no literal is under way, so none can start before the best.
                let is_between_literals = state == self.start && at > best.start;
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
                    state = self.automaton.next_state(Anchored::No, state, byte);
                }
                at += len;
            } else {
                state = self.automaton.next_state(Anchored::No, state, text[at]);
                at += 1;
            }
        }
        best.map(|best| best.start..best.end)
    }

    fn best_ending_at(&self, text: &[u8], end: usize, state: StateID) -> Option<Match> {
        if !self.may_end_at(text, end) {
            return None;
        }
        let mut best = None;
        let literals = if self.automaton.is_match(state) { self.automaton.match_len(state) } else { 0 };
        for number in 0..literals {
            let literal = self.automaton.match_pattern(state, number);
            let start = self.start_before(text, end, self.automaton.pattern_len(literal));
            if self.may_start_at(text, start) {
                let place_in_list = self.place_in_list(literal.as_usize());
                keep_better(&mut best, Match { start, place_in_list, end });
            }
        }
        if let Some(place_in_list) = self.empty_after
            && self.may_start_at(text, end)
        {
            keep_better(&mut best, Match { start: end, place_in_list, end });
        }
        best
    }

    /// The automaton numbers its literals without the empty one.
    fn place_in_list(&self, literal: usize) -> usize {
        match self.empty_after {
            Some(before_empty) if literal >= before_empty => literal + 1,
            _ => literal,
        }
    }

    fn may_start_at(&self, text: &[u8], at: usize) -> bool {
        match self.edges {
            None => true,
            Some(Edges::Line) => self.looks.matches(Look::StartLF, text, at),
            Some(Edges::Word) => self.looks.matches(Look::WordStartHalfUnicode, text, at),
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

fn keep_better(best: &mut Option<Match>, found: Match) {
    if best.is_none_or(|best| found < best) {
        *best = Some(found);
    }
}

fn folds_for(literals: &[&[u8]]) -> HashMap<char, char> {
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
