//! Chooses the matcher for a list of patterns, and finds what the index can look up for them.

use aho_corasick::{AhoCorasick, MatchKind};
use memchr::memmem::Finder;
use regex_automata::meta::Regex;
use regex_syntax::hir::{Hir, Look};

use super::list::PatternList;
use super::long_list::LongList;
use super::matcher::Matcher;
use super::options::{Edges, Options};
use super::requirement::Requirement;
use super::words::WordRegex;
use super::{literals, syntax};
use crate::{Error, Result};

/// The most source text that is compiled as a regular expression, and the most memory that may take.
const MAX_REGEX_LEN: usize = 1 << 20;
const MAX_COMPILED_BYTES: usize = 100 << 20;
/// Literals up to this long in all go into a regular expression for words, lines or case, which is faster.
const MAX_SHORT_LIST_LEN: usize = 4 << 10;
/// Plain literals up to this long in all go to the `aho-corasick` crate, whose DFA takes up to 1 KiB for each byte.
const MAX_PLAIN_LIST_LEN: usize = 16 << 10;
/// Looking up more literals than this would cost more than a scan of the largest segment.
const MAX_LOOKED_UP_LITERALS: usize = 1 << 16;
/// In a long list that ignores case, only so many bytes of each literal are looked up in the index.
const LOOKED_UP_LEN: usize = 32;
/// For each thread's cache of automaton states.
const CACHE_BYTES: usize = 32 << 20;
/// Each byte or range of an expression compiles to at least so many bytes.
const MIN_COMPILED_BYTES_PER_ITEM: usize = 8;

pub(super) struct Compiled {
    pub(super) matcher: Matcher,
    pub(super) requirement: Requirement,
}

pub(super) fn compile(options: &Options, patterns: &PatternList) -> Result<Compiled> {
    // Empty patterns take memory too.
    let len = patterns.bytes().len().max(patterns.len());
    let mut compiled =
        if options.regex { as_regex(options, patterns, len)? } else { as_literals(options, patterns, len)? };
    if options.invert {
        compiled.requirement = Requirement::Nothing;
    }
    Ok(compiled)
}

fn as_literals(options: &Options, patterns: &PatternList, len: usize) -> Result<Compiled> {
    syntax::refuse_line_breaks(options, patterns.bytes())?;
    let ignores_case = syntax::literals_ignore_case(options, patterns);
    let is_plain = options.edges().is_none() && !ignores_case;
    if !is_plain && len <= MAX_SHORT_LIST_LEN {
        return as_regex(options, patterns, len);
    }
    let matcher = if is_plain && patterns.len() == 1 {
        Matcher::Literal(Box::new(Finder::new(&patterns[0]).into_owned()))
    } else if is_plain && len <= MAX_PLAIN_LIST_LEN && !patterns.iter().any(<[u8]>::is_empty) {
        // The crate would skip some matches of an empty string.
        let automaton = AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(patterns.iter());
        Matcher::Literals(automaton.map_err(|_| too_large())?)
    } else {
        Matcher::LongList(Box::new(LongList::new(patterns, ignores_case, options.edges())?))
    };
    let requirement = if patterns.len() > MAX_LOOKED_UP_LITERALS {
        Requirement::Nothing
    } else if ignores_case {
        literals::of_any(patterns.iter().map(|pattern| syntax::in_any_case(start_of(pattern))))
    } else {
        Requirement::one_of(patterns.iter().map(Requirement::literal).collect())
    };
    Ok(Compiled { matcher, requirement })
}

fn as_regex(options: &Options, patterns: &PatternList, len: usize) -> Result<Compiled> {
    if len > MAX_REGEX_LEN {
        return Err(Error::PatternTooLong { len, limit: MAX_REGEX_LEN });
    }
    let alternatives = syntax::parse(options, patterns)?;
    let requirement = literals::of_any(alternatives.iter());
    let mut hir = Hir::alternation(alternatives);
    let limit = options.size_limit.unwrap_or(MAX_COMPILED_BYTES).min(MAX_COMPILED_BYTES);
    // The compiler would take seconds to find this out.
    if syntax::unrolled_len(&hir) > limit / MIN_COMPILED_BYTES_PER_ITEM {
        return Err(Error::RegexTooLarge { limit });
    }
    if let Some(edges) = options.edges() {
        let (start, end) = match edges {
            Edges::Line => (Look::StartLF, Look::EndLF),
            Edges::Word => (Look::WordStartHalfUnicode, Look::WordEndHalfUnicode),
        };
        hir = Hir::concat(vec![Hir::look(start), hir, Hir::look(end)]);
    }
    let config = Regex::config()
        .utf8_empty(false)
        .nfa_size_limit(Some(limit))
        .hybrid_cache_capacity(options.cache_limit.unwrap_or(CACHE_BYTES))
        // No setting limits the backtracker's stack.
        .backtrack(options.cache_limit.is_none());
    let regex = Regex::builder()
        .configure(config)
        .build_from_hir(&hir)
        .map_err(|_| Error::RegexTooLarge { limit })?;
    let matcher = if hir.properties().look_set().contains_word_unicode() {
        Matcher::WordRegex(WordRegex { regex, is_whole_words: matches!(options.edges(), Some(Edges::Word)) })
    } else {
        Matcher::Regex(regex)
    };
    Ok(Compiled { matcher, requirement })
}

fn too_large() -> Error {
    Error::RegexTooLarge { limit: MAX_COMPILED_BYTES }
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
