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

use super::syntax::cases_of;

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
    /// What must hold at the start and at the end of a match.
    edges: Option<[Look; 2]>,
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
    pub(super) fn new(literals: &[&[u8]], ignores_case: bool, edges: Option<[Look; 2]>) -> Option<Self> {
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
            if self.empty_after.is_some() || self.automaton.is_match(state) {
                best = best.into_iter().chain(self.best_ending_at(text, at, state)).min();
            }
            // In the start state no literal is under way, so none can start before the best.
            let is_settled = |best: Match| {
                takes_earliest || (state == self.start && at > best.start) || at > best.start + longest_match
            };
            if at == text.len() || best.is_some_and(is_settled) {
                return best.map(|best| best.start..best.end);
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
    }

    fn best_ending_at(&self, text: &[u8], end: usize, state: StateID) -> Option<Match> {
        if self.edges.is_some_and(|[_, end_edge]| !self.looks.matches(end_edge, text, end)) {
            return None;
        }
        let literals = if self.automaton.is_match(state) { self.automaton.match_len(state) } else { 0 };
        let matches = (0..literals).map(|number| {
            let literal = self.automaton.match_pattern(state, number);
            let is_after_empty = self.empty_after.is_some_and(|before| literal.as_usize() >= before);
            Match {
                start: self.start_before(text, end, self.automaton.pattern_len(literal)),
                place_in_list: literal.as_usize() + usize::from(is_after_empty),
                end,
            }
        });
        let empty = self.empty_after.map(|place_in_list| Match { start: end, place_in_list, end });
        let starts_at_edge =
            |found: &Match| self.edges.is_none_or(|[edge, _]| self.looks.matches(edge, text, found.start));
        matches.chain(empty).filter(starts_at_edge).min()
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
        if self.folds.is_empty() || text[end.saturating_sub(folded_len)..end].is_ascii() {
            return end.saturating_sub(folded_len);
        }
        let mut start = end;
        while folded_len > 0 && start > 0 {
            let ends_here =
                |len: usize| self.folded_char_at(text, start - len).filter(|found| found.0 == len);
            let (len, len_when_folded) = match (2..=MAX_CHAR_LEN.min(start)).find_map(ends_here) {
                Some((len, folded)) => (len, folded.len_utf8()),
                None => (1, 1),
            };
            start -= len;
            folded_len = folded_len.saturating_sub(len_when_folded);
        }
        start
    }
}

fn folds_for(literals: &[&[u8]]) -> HashMap<char, char> {
    let chunks = literals.iter().flat_map(|literal| literal.utf8_chunks());
    let characters: HashSet<char> = chunks.flat_map(|chunk| chunk.valid().chars()).collect();
    let mut folds = HashMap::new();
    for character in characters {
        let cases: Vec<char> =
            cases_of(character).iter().flat_map(|range| range.start()..=range.end()).collect();
        for &case in cases[1..].iter().filter(|case| !case.is_ascii()) {
            folds.insert(case, cases[0]);
        }
    }
    folds
}

fn fold(literal: &[u8], folds: &HashMap<char, char>) -> Vec<u8> {
    let mut folded = Vec::with_capacity(literal.len());
    for chunk in literal.utf8_chunks() {
        let characters = chunk.valid().chars().map(|character| *folds.get(&character).unwrap_or(&character));
        folded.extend(String::from_iter(characters).to_ascii_uppercase().bytes());
        folded.extend(chunk.invalid());
    }
    folded
}
