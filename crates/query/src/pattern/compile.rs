//! Chooses the matcher for a list of patterns, and finds what the index can look up for them.

use aho_corasick::{MatchKind, StartKind};
use memchr::memmem::Finder;
use regex_automata::meta::Regex;
use regex_syntax::hir::{Hir, Look};

use super::long_list::LongList;
use super::matcher::Matcher;
use super::options::{Edges, Options};
use super::{requirement, syntax};
use crate::search::Requirement;
use crate::{Error, Result};

/// The longest pattern, in bytes: 64 MiB. The patterns of a list count together.
pub const MAX_PATTERN_LEN: usize = 64 << 20;

/// The most source text that is compiled as a regular expression, and the most memory that may take.
const MAX_REGEX_LEN: usize = 1 << 20;
const MAX_COMPILED_BYTES: usize = 100 << 20;
/// Literals up to this long in all go into a regular expression for words, lines or case, which is faster.
const MAX_SHORT_LIST_LEN: usize = 4 << 10;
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

pub(super) fn compile(options: &Options, patterns: &[&[u8]]) -> Result<Compiled> {
    let len = patterns.iter().map(|pattern| pattern.len()).sum();
    if len > MAX_PATTERN_LEN {
        return Err(Error::PatternTooLong { len, limit: MAX_PATTERN_LEN });
    }
    let ignores_case = syntax::literals_ignore_case(options, patterns);
    let mut compiled = if options.regex {
        as_regex(options, patterns, len)?
    } else if options.edges().is_none() && !ignores_case {
        as_plain_literals(options, patterns, len)?
    } else if len > MAX_SHORT_LIST_LEN {
        as_long_list(options, patterns, len, ignores_case)?
    } else {
        as_regex(options, patterns, len)?
    };
    if options.invert {
        compiled.requirement = Requirement::Nothing;
    }
    Ok(compiled)
}

fn as_plain_literals(options: &Options, patterns: &[&[u8]], len: usize) -> Result<Compiled> {
    for pattern in patterns {
        syntax::refuse_line_breaks(options, pattern)?;
    }
    let automaton = |patterns: &[&[u8]], start: StartKind| {
        crate::automaton::builder(len)
            .match_kind(MatchKind::LeftmostFirst)
            .start_kind(start)
            .build(patterns)
            .map_err(|_| too_large())
    };
    let matcher = if let [only] = patterns {
        Matcher::Literal(Box::new(Finder::new(only).into_owned()))
    } else if let Some(empty) = patterns.iter().position(|pattern| pattern.is_empty()) {
        // The empty pattern matches everywhere, so those after it never count.
        Matcher::LiteralsOrNothing(automaton(&patterns[..empty], StartKind::Anchored)?)
    } else {
        Matcher::Literals(automaton(patterns, StartKind::Unanchored)?)
    };
    Ok(Compiled { matcher, requirement: one_of_literals(patterns) })
}

fn as_long_list(options: &Options, patterns: &[&[u8]], len: usize, ignores_case: bool) -> Result<Compiled> {
    for pattern in patterns {
        syntax::refuse_line_breaks(options, pattern)?;
    }
    let list = LongList::new(patterns, ignores_case, options.edges()).ok_or_else(too_large)?;
    let looked_up_len = len.min(patterns.len() * LOOKED_UP_LEN);
    let requirement = if !ignores_case {
        one_of_literals(patterns)
    } else if looked_up_len <= MAX_REGEX_LEN {
        let of_start = |pattern: &&[u8]| requirement::of(&syntax::in_any_case(start_of(pattern)));
        Requirement::one_of(patterns.iter().map(of_start).collect())
    } else {
        // A scan is cheaper than looking up so many variants.
        Requirement::Nothing
    };
    Ok(Compiled { matcher: Matcher::LongList(Box::new(list)), requirement })
}

fn as_regex(options: &Options, patterns: &[&[u8]], len: usize) -> Result<Compiled> {
    if len > MAX_REGEX_LEN {
        return Err(Error::PatternTooLong { len, limit: MAX_REGEX_LEN });
    }
    let alternatives = syntax::parse(options, patterns)?;
    let requirement = Requirement::one_of(alternatives.iter().map(requirement::of).collect());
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
    Ok(Compiled { matcher: Matcher::Regex(regex), requirement })
}

fn one_of_literals(literals: &[&[u8]]) -> Requirement {
    Requirement::one_of(literals.iter().map(|literal| Requirement::literal(literal)).collect())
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
