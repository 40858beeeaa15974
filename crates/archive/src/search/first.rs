//! The first match, by the fastest way for the text and the pattern.
//!
//! Most of a search is making the grammar. For a plain pattern its first 64 bytes are sought while the grammar
//! grows, which stops at the match and needs no table. If the rest of the pattern is not there, the grammar is
//! finished and searched, so none of that work is lost.

use super::matches::Match;
use super::pattern::{Pattern, Source, Unknown};
use super::shift_and::ShiftAnd;
use crate::grammar::growing::GrowingGrammar;
use crate::limits::{MAX_PLAIN_PATTERN_LEN, MAX_UNKNOWNS};
use crate::parse::Phrase;
use crate::{Archive, Result};

/// A phrase takes rules for each bit of its length, and winding hardly minds the length. From about this
/// mean on, winding is the faster.
const MIN_MEAN_PHRASE_LEN_TO_WIND: u64 = 1 << 32;

impl Archive {
    /// The match of `pattern` that starts first. This takes no longer than [`Archive::search`], and for a plain
    /// pattern without gaps and named holes it mostly reads no further than the match.
    pub fn first_match(&self, pattern: &Pattern) -> Result<Option<Match>> {
        let Source::Plain(bytes) = pattern.source else { return self.first_of_all(pattern) };
        let meanings = pattern.meanings()?;
        let unknowns = || bytes.iter().filter_map(|&byte| meanings[usize::from(byte)]);
        // The search has the errors for any other.
        let is_within_limits = (1..=MAX_PLAIN_PATTERN_LEN).contains(&(bytes.len() as u64))
            && unknowns().count() as u64 <= MAX_UNKNOWNS;
        let has_only_holes = unknowns().all(|unknown| unknown == Unknown::Hole);
        if self.has_grammar() || !is_within_limits || !has_only_holes {
            return self.first_of_all(pattern);
        }

        let is_solid = unknowns().next().is_none();
        let start = if is_solid && self.is_faster_to_wind(bytes.len() as u64) {
            self.find_first(bytes)?
        } else {
            match self.grow_to_first(bytes, |byte| meanings[usize::from(byte)].is_some())? {
                Growth::Found(start) => Some(start),
                Growth::Absent => None,
                Growth::Undecided => return self.first_of_all(pattern),
            }
        };
        Ok(start.map(|start| Match { start, end: start + bytes.len() as u64, holes: Vec::new() }))
    }

    fn first_of_all(&self, pattern: &Pattern) -> Result<Option<Match>> {
        Ok(self.search(pattern)?.iter().next())
    }

    fn is_faster_to_wind(&self, pattern_len: u64) -> bool {
        // Winding starts by sorting the pattern's suffixes, which must be a small part of the work.
        pattern_len <= self.phrases() && self.len() / self.phrases() >= MIN_MEAN_PHRASE_LEN_TO_WIND
    }

    /// Makes the grammar as far as the first place where the first 64 bytes of `word` occur, and tries it there.
    fn grow_to_first(&self, word: &[u8], is_hole: impl Fn(u8) -> bool) -> Result<Growth> {
        let mut automaton = ShiftAnd::new(word, &is_hole);
        let mut grammar = GrowingGrammar::new();
        let mut phrases = self.parse().phrases();
        let mut candidate = None;
        while candidate.is_none()
            && let Some(phrase) = phrases.next()
        {
            candidate = match phrase {
                Phrase::Literal(bytes) => {
                    grammar.push(phrase)?;
                    automaton.push_literal(bytes)
                }
                Phrase::Copy { len, distance } => {
                    let copy = grammar.push_copy(len, distance)?;
                    automaton.push_copy(grammar.rules(), copy)
                }
            };
        }
        let Some(start) = candidate else { return Ok(Growth::Absent) };
        let end = start + word.len() as u64;
        if end > self.len() {
            return Ok(Growth::Absent);
        }

        while grammar.text_len() < end
            && let Some(phrase) = phrases.next()
        {
            grammar.push(phrase)?;
        }
        let mut wanted = word.iter();
        let mut agrees = |byte| wanted.next().is_some_and(|&own| own == byte || is_hole(own));
        if let Some(under) = grammar.slice(start..end)
            && grammar.rules().read_forwards(under, &mut agrees)
        {
            return Ok(Growth::Found(start));
        }

        for phrase in phrases {
            grammar.push(phrase)?;
        }
        self.keep_grammar(grammar.finish());
        Ok(Growth::Undecided)
    }
}

/// What growing the grammar showed about a word.
enum Growth {
    /// It first occurs at this offset.
    Found(u64),
    Absent,
    /// Its start first occurs without the rest. The archive now has its grammar.
    Undecided,
}
