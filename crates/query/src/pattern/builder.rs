use aho_corasick::{MatchKind, StartKind};
use memchr::memmem::Finder;
use regex_automata::meta::Regex;
use regex_syntax::hir::{Hir, Look};

use super::long_list::LongList;
use super::{MAX_PATTERN_LEN, Matcher, Pattern, requirement, syntax};
use crate::search::Requirement;
use crate::{Error, Result};

/// The most source text that is compiled as a regular expression, and the most memory that may take.
const MAX_REGEX_LEN: usize = 1 << 20;
const MAX_COMPILED_BYTES: usize = 100 << 20;
/// Literals up to this long in all go into a regular expression for words, lines or case, which is faster.
const MAX_SHORT_LIST_LEN: usize = 4 << 10;
/// In a long list that ignores case, only so many bytes of each literal are looked up in the index.
const LOOKED_UP_LEN: usize = 32;
/// For each thread's cache of automaton states.
const CACHE_BYTES: usize = 32 << 20;

/// Whether case matters. Letters are compared by Unicode simple case folding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Case {
    /// It does.
    #[default]
    Sensitive,
    /// It does not.
    Insensitive,
    /// It does only if a literal character of a pattern is upper case.
    Smart,
}

/// Compiles a [`Pattern`]. The options mean what ripgrep's do, except that patterns are literal unless
/// [`regex`](PatternBuilder::regex) is set.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct PatternBuilder {
    pub(super) regex: bool,
    pub(super) case: Case,
    whole_words: bool,
    whole_lines: bool,
    invert: bool,
    pub(super) crlf: bool,
}

impl PatternBuilder {
    /// Takes patterns as regular expressions, in the syntax of the `regex` crate.
    pub fn regex(self, regex: bool) -> Self {
        Self { regex, ..self }
    }

    /// Sets whether case matters.
    pub fn case(self, case: Case) -> Self {
        Self { case, ..self }
    }

    /// Requires that no word character touches a match.
    pub fn whole_words(self, whole_words: bool) -> Self {
        Self { whole_words, ..self }
    }

    /// Requires a match to be the whole line. This wins over [`whole_words`](Self::whole_words).
    pub fn whole_lines(self, whole_lines: bool) -> Self {
        Self { whole_lines, ..self }
    }

    /// Selects the lines that have no match.
    pub fn invert(self, invert: bool) -> Self {
        Self { invert, ..self }
    }

    /// Takes a carriage return before a line feed as part of the line's end, for `$` and whole lines.
    pub fn crlf(self, crlf: bool) -> Self {
        Self { crlf, ..self }
    }

    /// Compiles one pattern.
    pub fn build(&self, pattern: impl AsRef<[u8]>) -> Result<Pattern> {
        self.build_many([pattern])
    }

    /// Compiles a pattern that matches wherever one of `patterns` does. Of two that match at one place,
    /// the earlier counts. With no patterns, nothing matches.
    pub fn build_many(&self, patterns: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Pattern> {
        let patterns: Vec<_> = patterns.into_iter().collect();
        let patterns: Vec<&[u8]> = patterns.iter().map(AsRef::as_ref).collect();
        let len = patterns.iter().map(|pattern| pattern.len()).sum();
        if len > MAX_PATTERN_LEN {
            return Err(Error::PatternTooLong { len, limit: MAX_PATTERN_LEN });
        }
        let ignores_case = syntax::folds_literals(self, &patterns);
        let (matcher, requirement) = if self.regex {
            self.compile(&patterns, len)?
        } else if !self.whole_words && !self.whole_lines && !ignores_case {
            self.compile_plain(&patterns, len)?
        } else if len > MAX_SHORT_LIST_LEN {
            self.compile_long_list(&patterns, len, ignores_case)?
        } else {
            self.compile(&patterns, len)?
        };
        let requirement = if self.invert { Requirement::Nothing } else { requirement };
        Ok(Pattern { matcher, invert: self.invert, crlf: self.crlf, requirement })
    }

    fn compile_plain(&self, patterns: &[&[u8]], len: usize) -> Result<(Matcher, Requirement)> {
        patterns.iter().try_for_each(|pattern| syntax::refuse_line_breaks(self, pattern))?;
        let automaton = |patterns: &[&[u8]], start: StartKind| {
            let automaton = crate::automaton::builder(len)
                .match_kind(MatchKind::LeftmostFirst)
                .start_kind(start)
                .build(patterns);
            automaton.map_err(|_| Error::RegexTooLarge { limit: MAX_COMPILED_BYTES })
        };
        let matcher = match (patterns, patterns.iter().position(|pattern| pattern.is_empty())) {
            ([only], _) => Matcher::Literal(Box::new(Finder::new(only).into_owned())),
            (_, None) => Matcher::Literals(automaton(patterns, StartKind::Unanchored)?),
            (_, Some(empty)) => {
                Matcher::LiteralsOrNothing(automaton(&patterns[..empty], StartKind::Anchored)?)
            }
        };
        Ok((
            matcher,
            Requirement::one_of(patterns.iter().map(|pattern| Requirement::literal(pattern)).collect()),
        ))
    }

    fn compile_long_list(
        &self,
        patterns: &[&[u8]],
        len: usize,
        ignores_case: bool,
    ) -> Result<(Matcher, Requirement)> {
        use regex_automata::util::look::Look;

        patterns.iter().try_for_each(|pattern| syntax::refuse_line_breaks(self, pattern))?;
        let edges = match (self.whole_lines, self.whole_words) {
            (true, _) => Some([Look::StartLF, Look::EndLF]),
            (_, true) => Some([Look::WordStartHalfUnicode, Look::WordEndHalfUnicode]),
            _ => None,
        };
        let list = LongList::new(patterns, ignores_case, edges);
        let matcher =
            Matcher::LongList(Box::new(list.ok_or(Error::RegexTooLarge { limit: MAX_COMPILED_BYTES })?));
        let requirement = if !ignores_case {
            Requirement::one_of(patterns.iter().map(|pattern| Requirement::literal(pattern)).collect())
        } else if len.min(patterns.len() * LOOKED_UP_LEN) <= MAX_REGEX_LEN {
            let of_start = |pattern: &&[u8]| requirement::of(&syntax::literal(start_of(pattern), true));
            Requirement::one_of(patterns.iter().map(of_start).collect())
        } else {
            // A scan is cheaper than looking up so many variants.
            Requirement::Nothing
        };
        Ok((matcher, requirement))
    }

    fn compile(&self, patterns: &[&[u8]], len: usize) -> Result<(Matcher, Requirement)> {
        if len > MAX_REGEX_LEN {
            return Err(Error::PatternTooLong { len, limit: MAX_REGEX_LEN });
        }
        let alternatives = syntax::parse(self, patterns)?;
        let requirement = Requirement::one_of(alternatives.iter().map(requirement::of).collect());
        let mut hir = Hir::alternation(alternatives);
        // The compiler would take seconds to find this out.
        if syntax::unrolled_len(&hir) > MAX_COMPILED_BYTES / 8 {
            return Err(Error::RegexTooLarge { limit: MAX_COMPILED_BYTES });
        }
        let edges = match (self.whole_lines, self.whole_words) {
            (true, _) => Some([Look::StartLF, Look::EndLF]),
            (_, true) => Some([Look::WordStartHalfUnicode, Look::WordEndHalfUnicode]),
            _ => None,
        };
        if let Some([start, end]) = edges {
            hir = Hir::concat(vec![Hir::look(start), hir, Hir::look(end)]);
        }
        let config = Regex::config().utf8_empty(false).nfa_size_limit(Some(MAX_COMPILED_BYTES));
        let regex =
            Regex::builder().configure(config.hybrid_cache_capacity(CACHE_BYTES)).build_from_hir(&hir);
        Ok((
            Matcher::Regex(regex.map_err(|_| Error::RegexTooLarge { limit: MAX_COMPILED_BYTES })?),
            requirement,
        ))
    }
}

/// The first [`LOOKED_UP_LEN`] bytes or so. Half a character would lose its other cases.
fn start_of(literal: &[u8]) -> &[u8] {
    let is_continuation = |byte: &u8| (0x80..0xC0).contains(byte);
    let mut len = literal.len().min(LOOKED_UP_LEN);
    while len > 0 && literal.get(len).is_some_and(is_continuation) {
        len -= 1;
    }
    &literal[..len]
}
