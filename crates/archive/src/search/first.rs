//! The first match, by the fastest way for the text and the pattern.
//!
//! Most of a search is making the grammar. For a plain pattern its first 64 bytes are sought while the grammar
//! grows, which stops at the match and needs no table. If the rest of the pattern is not there, the grammar is
//! finished and searched, so none of that work is lost.
//!
//! Winding takes more work than that on short phrases and on long ones, so it is kept for a parse whose
//! grammar would be too large.

use super::matches::Match;
use super::pattern::{Pattern, Source, Unknown};
use super::shift_and::ShiftAnd;
use crate::grammar::growing::GrowingGrammar;
use crate::limits::{MAX_PLAIN_PATTERN_LEN, MAX_UNKNOWNS};
use crate::parse::Phrase;
use crate::table::MAX_SHORT_LEN;
use crate::{Archive, Error, Result};

impl Archive {
    /// The match of `pattern` that starts first.
    ///
    /// For a plain pattern with no unknowns, or of up to 64 bytes with unnamed holes, this mostly reads no further
    /// than the match. At worst it does the work of [`Archive::search`].
    pub fn first_match(&self, pattern: &Pattern) -> Result<Option<Match>> {
        let Source::Plain(bytes) = pattern.source else { return self.first_of_all(pattern) };
        let meanings = pattern.meanings()?;
        let unknowns = || bytes.iter().filter_map(|&byte| meanings[usize::from(byte)]);
        // The search has the errors for any other.
        let is_within_limits = (1..=MAX_PLAIN_PATTERN_LEN).contains(&(bytes.len() as u64))
            && unknowns().count() as u64 <= MAX_UNKNOWNS;
        let has_only_holes = unknowns().all(|unknown| unknown == Unknown::Hole);
        let is_solid = unknowns().next().is_none();
        // Holes make each phrase slower to watch, which pays only if no search can follow.
        let is_worth_watching = is_solid || (has_only_holes && bytes.len() as u64 <= MAX_SHORT_LEN);
        if self.has_grammar() || !is_within_limits || !is_worth_watching {
            return self.first_of_all(pattern);
        }

        let at = |start| Match { start, end: start + bytes.len() as u64, holes: Vec::new() };
        match self.grow_to_first(bytes, |byte| meanings[usize::from(byte)].is_some()) {
            Ok(Growth::Found(start)) => Ok(Some(at(start))),
            Ok(Growth::Absent) => Ok(None),
            Ok(Growth::Undecided) => self.first_of_all(pattern),
            Err(Error::TooMany { .. }) if is_solid => Ok(self.find_first(bytes)?.map(at)),
            Err(error) => Err(error),
        }
    }

    fn first_of_all(&self, pattern: &Pattern) -> Result<Option<Match>> {
        Ok(self.search(pattern)?.iter().next())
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
