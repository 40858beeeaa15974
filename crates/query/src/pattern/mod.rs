//! What a line must match.

mod builder;
mod long_list;
mod requirement;
mod syntax;

use std::ops::Range;

use aho_corasick::AhoCorasick;
use memchr::memmem::Finder;
use memchr::{memchr, memrchr};
use regex_automata::{Input, meta::Regex};

use crate::Result;
use crate::search::Requirement;
pub use builder::{Case, PatternBuilder};
use long_list::LongList;

/// The longest pattern, in bytes: 64 MiB. The patterns of a list count together.
pub const MAX_PATTERN_LEN: usize = 64 << 20;

/// What a line must match. Compile it once, and use it on any index and from any thread.
///
/// ```
/// use lzindex_query::{Case, Pattern};
///
/// let pattern = Pattern::builder().regex(true).case(Case::Insensitive).build(r"colou?r\b")?;
/// assert_eq!(pattern.find_iter(b"COLOR, colours").collect::<Vec<_>>(), [0..5]);
/// # Ok::<(), lzindex_query::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pattern {
    /// Never matches a line feed, so it can run over many lines at once.
    matcher: Matcher,
    invert: bool,
    crlf: bool,
    /// What every matching line contains, as far as the index can look it up.
    pub(crate) requirement: Requirement,
}

#[derive(Clone, Debug)]
enum Matcher {
    Literal(Box<Finder<'static>>),
    Literals(AhoCorasick),
    /// These, or else the empty string. An automaton that holds the empty string skips some matches of it.
    LiteralsOrNothing(AhoCorasick),
    LongList(Box<LongList>),
    Regex(Regex),
}

impl Pattern {
    /// Matches the lines that contain `bytes`. The empty pattern matches every line.
    pub fn literal(bytes: impl AsRef<[u8]>) -> Result<Pattern> {
        Self::builder().build(bytes)
    }

    /// Matches the lines in which a regular expression matches.
    pub fn regex(regex: &str) -> Result<Pattern> {
        Self::builder().regex(true).build(regex)
    }

    /// For case, words, whole lines, inversion and lists.
    pub fn builder() -> PatternBuilder {
        PatternBuilder::default()
    }

    /// The matches within one line, from left to right and without overlaps. Inversion does not affect them.
    pub fn find_iter<'a>(&'a self, line: &'a [u8]) -> impl Iterator<Item = Range<usize>> + 'a {
        let line = self.content(line);
        let (mut from, mut last_end) = (0, None);
        std::iter::from_fn(move || {
            loop {
                let found = (from <= line.len()).then(|| self.matcher.find(line, from))??;
                from = found.end + usize::from(found.is_empty());
                // An empty match that touches the one before it does not count.
                if last_end.replace(found.end) != Some(found.end) {
                    return Some(found);
                }
            }
        })
    }

    /// Whether one line is selected.
    pub(crate) fn selects(&self, line: &[u8]) -> bool {
        self.matcher.end_of_any_match(self.content(line)).is_some() != self.invert
    }

    /// The first of these whole lines that is selected.
    #[inline]
    pub(crate) fn first_selected(&self, lines: &[u8]) -> Option<Range<usize>> {
        // A test for the end of a line must not see the CR of a CR LF, so it then gets one line at a time.
        if self.invert || (self.crlf && matches!(self.matcher, Matcher::Regex(_) | Matcher::LongList(_))) {
            let line_from = |start: usize| {
                (start < lines.len()).then(|| start..start + line_around(&lines[start..], 0).end)
            };
            return std::iter::successors(line_from(0), |line| line_from(line.end))
                .find(|line| self.selects(&lines[line.clone()]));
        }
        // Without the last line feed, nothing can match on the line after the last.
        let end = self.matcher.end_of_any_match(lines.strip_suffix(b"\n").unwrap_or(lines));
        end.filter(|_| !lines.is_empty()).map(|end| line_around(lines, end))
    }

    fn content<'a>(&self, line: &'a [u8]) -> &'a [u8] {
        match line {
            [content @ .., b'\r', b'\n'] if self.crlf => content,
            [content @ .., b'\n'] => content,
            content => content,
        }
    }
}

impl Matcher {
    fn find(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        match self {
            Matcher::Literal(finder) => {
                finder.find(&text[from..]).map(|at| from + at..from + at + finder.needle().len())
            }
            Matcher::Literals(automaton) => {
                automaton.find(aho_corasick::Input::new(text).range(from..)).map(|found| found.range())
            }
            Matcher::LiteralsOrNothing(automaton) => {
                let here = aho_corasick::Input::new(text).range(from..).anchored(aho_corasick::Anchored::Yes);
                Some(automaton.find(here).map_or(from..from, |found| found.range()))
            }
            Matcher::LongList(list) => list.find(text, from),
            Matcher::Regex(regex) => regex.search(&Input::new(text).range(from..)).map(|found| found.range()),
        }
    }

    /// Where a match on the first line that has one ends.
    #[inline]
    fn end_of_any_match(&self, text: &[u8]) -> Option<usize> {
        match self {
            Matcher::Regex(regex) => {
                regex.search_half(&Input::new(text).earliest(true)).map(|half| half.offset())
            }
            Matcher::LongList(list) => list.find_earliest(text).map(|found| found.end),
            _ => self.find(text, 0).map(|found| found.end),
        }
    }
}

/// The line of `lines` that holds `place`, with its line feed.
#[inline]
pub(crate) fn line_around(lines: &[u8], place: usize) -> Range<usize> {
    let start = memrchr(b'\n', &lines[..place]).map_or(0, |newline| newline + 1);
    start..memchr(b'\n', &lines[place..]).map_or(lines.len(), |newline| place + newline + 1)
}
